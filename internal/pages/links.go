package pages

import (
	"net/http"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/signin"
)

// landing is the data of the page that a mailed link opens.
type landing struct {
	Kind string
	// State is expired or done, once its button has been pressed.
	State string
}

// linkRoutes spend a link only at the press of a button: mail scanners open links too.
func (s *Site) linkRoutes(mux *http.ServeMux) {
	for kind, page := range map[string]string{"signin": signInPage, "activate": signInPage, "recovery": recoveryPage, "undo": recoveryPage} {
		mux.HandleFunc("GET /link/"+kind, func(w http.ResponseWriter, r *http.Request) {
			s.Render(w, r, http.StatusOK, "link", landing{Kind: kind, State: r.URL.Query().Get("state")})
		})
		mux.Handle("POST /link/"+kind, s.visiting(page, func(v *visit) error { return v.land(kind) }))
	}
}

func (v *visit) land(kind string) error {
	if err := v.site.Edge.Throttle.Take(v.r.Context()); err != nil {
		return err
	}
	outcome, err := v.spend(kind)
	switch {
	case fault.Has(err, fault.FlowExpired) && kind == "signin" && v.signedIn():
		return v.redirect(v.destination())
	case fault.Has(err, fault.FlowExpired):
		return v.redirect("/link/" + kind + "?state=expired")
	case err != nil:
		return err
	case kind == "undo":
		return v.redirect("/link/undo?state=done")
	}
	v.journey = newJourney()
	v.Step = 1 // The link was the first.
	return v.conclude(v.advance(outcome, nil))
}

func (v *visit) spend(kind string) (signin.Outcome, error) {
	ctx, token := v.r.Context(), v.secret("token")
	switch kind {
	case "activate":
		return v.site.SignUp.Activate(ctx, token, v.options())
	case "recovery":
		return v.site.Recovery.VerifyLink(ctx, token, v.options())
	case "undo":
		return signin.Outcome{}, v.site.Recovery.Undo(ctx, token)
	}
	m, err := v.site.SignIn.Methods.Get(magiclink.Type)
	link, ok := m.(method.Link)
	if !ok {
		return signin.Outcome{}, err
	}
	return v.site.SignIn.VerifyLink(ctx, link, body(map[string]any{"token": token}), v.options())
}
