package pages

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/web"
)

const maxName = 1024

func (s *Site) flowRoutes(mux *http.ServeMux) {
	for _, page := range []string{signInPage, signUpPage, recoveryPage} {
		mux.Handle("GET "+page, s.visiting(page, (*visit).arrive))
		mux.Handle("POST "+page, s.visiting(page, (*visit).begin))
		mux.Handle("GET "+page+"/continue", s.visiting(page, (*visit).resume))
		mux.Handle("POST "+page+"/continue", s.visiting(page, (*visit).submit))
		mux.Handle("GET "+page+"/provider", s.visiting(page, (*visit).comeBack))
	}
	mux.Handle("GET /signout", s.visiting(signInPage, (*visit).askSignOut))
	mux.Handle("POST /signout", s.visiting(signInPage, (*visit).signOut))
}

// arrive shows a first page, unless the browser's session makes it needless.
func (v *visit) arrive() error {
	query := v.r.URL.Query()
	v.journey = journey{Name: clip(query.Get("login_hint"))}
	var notice flash
	if query.Has("expired") {
		notice.Problem = v.site.Printer(v.r).T("That took too long, or too many tries. Start again.")
	}
	_, err := v.site.Caller(v.r)
	switch {
	case err != nil && fault.As(err) == nil:
		return err
	case err != nil || v.page == recoveryPage || (v.fresh && v.page == signUpPage):
		v.Flash = notice
		return v.show()
	case !v.fresh:
		return v.redirect(v.destination())
	}
	// Nothing is sent yet, since any site can make a browser come here.
	if err := v.site.Edge.Throttle.Take(v.r.Context()); err != nil {
		return err
	}
	v.journey = newJourney()
	v.Again = true
	err = v.take(v.startSignIn())
	if errors.Is(err, signin.ErrSignInAnew) {
		v.journey = journey{Name: v.Name, Flash: notice}
		return v.show()
	}
	if err != nil {
		return err
	}
	v.Flash = notice
	v.site.saveJourney(v.w, v.r, v.journey)
	return v.redirect(v.here())
}

// startSignIn begins a flow for the journey's name, or for the session that it proves again.
func (v *visit) startSignIn() (signin.Outcome, error) {
	if !v.Again {
		return v.site.SignIn.Identify(v.r.Context(), v.identification(v.Name))
	}
	caller, err := v.site.Caller(v.r)
	if err != nil {
		return signin.Outcome{}, err
	}
	v.Name = caller.User.Email
	return v.site.SignIn.Reauthenticate(v.r.Context(), caller, "", v.options())
}

func (v *visit) identification(name string) signin.Identification {
	return signin.Identification{Identifier: name, Realm: v.realm, Options: v.options()}
}

// begin takes the forms of a first page.
func (v *visit) begin() error {
	v.journey = newJourney()
	switch verb, object := v.order(); verb {
	case "key-options":
		return v.keyOptions()
	case "prove":
		// Every view of the page may ask for a passkey, so its script holds that flow and no cookie does.
		v.Flow, v.Step = v.secret("flow"), 1
		return v.act(func() error { return v.prove(webauthn.Type) })
	case "provider":
		return v.act(func() error {
			if err := v.take(v.site.SignIn.Identify(v.r.Context(), signin.Identification{Method: oauth.Type, Options: v.options()})); err != nil {
				return err
			}
			return v.depart(object)
		})
	}
	name := cmp.Or(v.field("identifier"), v.field("email"))
	v.Name = clip(strings.TrimSpace(name))
	return v.act(func() error { return v.identify(name) })
}

func (v *visit) identify(name string) error {
	switch {
	case v.page == signUpPage:
		return v.mailSignUpCode(name)
	case v.Name == "" || len(name) > maxName:
		return fault.Invalid("identifier", "Enter your email address or another name that you sign in with.")
	case v.page == signInPage:
		return v.advance(v.site.SignIn.Identify(v.r.Context(), v.identification(name)))
	}
	err := v.take(v.site.Recovery.Identify(v.r.Context(), v.identification(name)))
	if err == nil {
		v.Mailed = recoveryPage
	}
	return err
}

// mailSignUpCode also serves a flow whose provider gave no verified address.
func (v *visit) mailSignUpCode(email string) error {
	v.Name = clip(strings.TrimSpace(email))
	err := v.take(v.site.SignUp.Identify(v.r.Context(), v.Flow, email, v.options()))
	if err == nil {
		v.Mailed = signUpPage
	}
	return err
}

// keyOptions gives key.js what it asks of the browser.
func (v *visit) keyOptions() error {
	answer, err := v.keyChallenge()
	if err != nil {
		refusal := v.site.Edge.Present(v.r.Context(), err)
		web.WriteProblem(v.w, web.Announce(v.w, refusal), fault.New(refusal.Code, v.site.Printer(v.r).Refusal(refusal)))
		return nil
	}
	web.WriteJSON(v.w, answer)
	return nil
}

func (v *visit) keyChallenge() (map[string]any, error) {
	if err := v.site.Edge.Throttle.Take(v.r.Context()); err != nil {
		return nil, err
	}
	switch {
	case v.Next == flows.Create:
		return v.prepare(webauthn.Type, map[string]any{"order": 1})
	case v.Flow != "":
		return v.prepare(webauthn.Type, nil)
	}
	outcome, err := v.site.SignIn.Identify(v.r.Context(), signin.Identification{Method: webauthn.Type, Options: v.options()})
	if err != nil {
		return nil, err
	}
	return map[string]any{"publicKey": outcome.Pending.Challenge["publicKey"], "flow": outcome.Pending.Flow}, nil
}

func (v *visit) askSignOut() error {
	if v.site.Edge.ReadCookie(v.r, web.SessionCookie) == "" {
		return v.redirect(cmp.Or(v.returnTo, signInPage))
	}
	v.site.Render(v.w, v.r, http.StatusOK, "signout", v.at("/signout"))
	return nil
}

func (v *visit) signOut() error {
	edge := v.site.Edge
	if err := edge.Sessions.SignOut(v.r.Context(), sessions.Credential{Cookie: edge.ReadCookie(v.r, web.SessionCookie)}); err != nil {
		return err
	}
	edge.SetCookie(v.w, web.SessionCookie, "", 0)
	// Whoever uses the browser next must not find a flow that is half way in, or secrets that were never shown.
	edge.SetCookie(v.w, memoCookie, "", 0)
	v.site.dropJourneys(v.w, v.r, "", 0)
	return v.redirect(cmp.Or(v.returnTo, signInPage))
}
