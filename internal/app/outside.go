package app

import (
	"fmt"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/customtoken"
	"github.com/selfsame-id/selfsame/internal/method/did"
)

func (a *App) customTokenMethod() (method.Method, error) {
	cfg := a.config.CustomToken
	if cfg.Secret == "" && cfg.PublicKey == "" {
		return method.Off(customtoken.Type), nil
	}
	keys, err := customtoken.ParseKeys(cfg.Secret, cfg.PublicKey.Reveal())
	if err != nil {
		return nil, fmt.Errorf("customToken.publicKey %w", err)
	}
	return &customtoken.Method{Keys: keys, Audience: a.config.PublicURL, MaxLifetime: cfg.MaxLifetime, AutoLink: cfg.AutoLink}, nil
}

func (a *App) didMethod() method.Method {
	if !a.config.DID.Enabled {
		return method.Off(did.Type)
	}
	m := &did.Method{Audience: a.config.PublicURL}
	if a.config.DID.Web {
		m.Web = did.NewFetcher(a.options.Log)
	}
	return m
}
