package app

import (
	"errors"
	"fmt"

	"github.com/selfsame-id/selfsame/internal/pages"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (a *App) site(edge *web.Edge) (*pages.Site, error) {
	cfg := a.config
	theme := pages.Theme{Color: cfg.Theme.Color, LogoURL: cfg.Theme.LogoURL}
	if cfg.Theme.LogoFile != "" {
		if theme.LogoURL != "" {
			return nil, errors.New("set theme.logoFile or theme.logoUrl, not both")
		}
		var err error
		if theme.Logo, err = pages.ReadLogo(cfg.Theme.LogoFile); err != nil {
			return nil, fmt.Errorf("theme.logoFile: %w", err)
		}
	}
	return &pages.Site{
		Edge: edge, AppName: cfg.AppName, Theme: theme, Languages: a.languages, Inbox: a.inbox,
		SignIn: a.signIn, SignUp: a.signUp, Recovery: a.recovery, Account: a.account, Options: a.account.Options, Gallery: a.account.Gallery,
	}, nil
}
