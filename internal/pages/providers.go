package pages

import (
	"strconv"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
)

// depart sends the browser to a provider. The errand waits in the cookie, as
// the URL to come back to could not hold a long one.
func (v *visit) depart(providerID string) error {
	back := v.site.Edge.Allowed.PublicURL + errand{}.at(v.page+"/provider", "flow", v.id, "step", strconv.Itoa(v.Step))
	challenge, err := v.prepare(oauth.Type, map[string]any{"providerId": providerID, "returnTo": back})
	if err != nil {
		return err
	}
	v.leaving, _ = challenge["url"].(string)
	v.Away = &away{ReturnTo: v.returnTo, Realm: clip(v.realm), Fresh: v.fresh}
	return nil
}

// comeBack spends the code that a provider's callback gave. It fits only the
// flow that began the trip, which only the browser that left holds.
func (v *visit) comeBack() error {
	if a := v.Away; a != nil {
		v.errand = errand{returnTo: a.ReturnTo, realm: a.Realm, fresh: a.Fresh}
	}
	switch {
	case v.Flow == "":
		return v.over()
	case v.stale():
		return v.redirect(v.here())
	}
	return v.act(func() error {
		switch query := v.r.URL.Query(); query.Get("error") {
		case "":
			outcome, err := v.site.SignIn.Verify(v.r.Context(), v.Flow, oauth.Type, body(map[string]any{"code": query.Get("code")}))
			if fault.Has(err, fault.InvalidCredentials) {
				return fault.New(fault.InvalidCredentials, "That account cannot be used here. Try another, or another way.")
			}
			return v.advance(outcome, err)
		case "access_denied":
			return fault.New(fault.Forbidden, "Signing in there was cancelled. Try again, or another way.")
		case "login_required":
			return fault.New(fault.Forbidden, "The provider did not ask you to sign in anew. Sign out there first, or try another way.")
		}
		return fault.New(fault.Unavailable, "The provider could not sign you in. Try again, or another way.")
	})
}
