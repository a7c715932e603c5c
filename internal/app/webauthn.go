package app

import (
	"errors"
	"slices"

	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
)

func (a *App) webAuthnMethod() (method.Method, error) {
	cfg := a.config
	if a.options.Command || slices.Contains(cfg.DisabledMethods, string(webauthn.Type)) {
		return method.Off(webauthn.Type), nil
	}
	id, err := cfg.RelyingPartyID()
	if err != nil {
		return nil, err
	}
	party := webauthn.RelyingParty{ID: id, Name: cfg.AppName, PublicURL: cfg.PublicURL, Allows: a.signIn.Allowed.Origin}
	m, err := webauthn.New(party)
	if errors.Is(err, webauthn.ErrNoDomain) {
		a.options.Log.Warn("passkeys and security keys are off, since the host of publicUrl is not a domain name", "host", id)
		return method.Off(webauthn.Type), nil
	}
	for _, origin := range cfg.AllowedOrigins {
		if !party.Covers(origin) {
			a.options.Log.Warn("pages of this origin cannot use passkeys, since it is outside webauthn.relyingPartyId", "origin", origin, "relyingPartyId", id)
		}
	}
	return m, err
}
