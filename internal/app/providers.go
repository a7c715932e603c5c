package app

import (
	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/allowlist"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
)

func (a *App) oauthMethod(allowlist.List) (method.Method, []account.Provider, error) {
	return method.Off(oauth.Type), nil, nil
}
