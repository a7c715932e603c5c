package app

import (
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/customtoken"
	"github.com/selfsame-id/selfsame/internal/method/did"
)

func (a *App) customTokenMethod() (method.Method, error) { return method.Off(customtoken.Type), nil }

func (a *App) didMethod() method.Method { return method.Off(did.Type) }
