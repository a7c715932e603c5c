package app

import (
	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/allowlist"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
)

func (a *App) oauthMethod(allowed allowlist.List) (method.Method, []account.Provider, error) {
	if len(a.config.Providers) == 0 {
		return method.Off(oauth.Type), nil, nil
	}
	var providers []*oauth.Provider
	var offered []account.Provider
	for _, p := range a.config.Providers {
		provider, err := oauth.NewProvider(oauth.Settings{
			ID: p.ID, Name: p.Name, Preset: p.Preset, ClientID: p.ClientID, ClientSecret: p.ClientSecret,
			Scopes: p.Scopes, AutoLink: p.AutoLink, Claims: oauth.Claims(p.Claims),
			CallbackURL: a.config.PublicURL + "/api/oauth/callback/" + p.ID,
			Issuer:      p.Issuer, AuthorizationURL: p.AuthorizationURL, TokenURL: p.TokenURL, UserInfoURL: p.UserInfoURL,
			Tenant: p.Tenant, TeamID: p.TeamID, KeyID: p.KeyID, PrivateKey: p.PrivateKey,
		}, a.options.Log)
		if err != nil {
			return nil, nil, err
		}
		providers, offered = append(providers, provider), append(offered, account.Provider{ID: provider.ID, Name: provider.Name})
	}
	return oauth.New(allowed, providers...), offered, nil
}
