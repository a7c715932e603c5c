package pages

import (
	"cmp"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/web"
)

// keptFields are shown again after a refusal.
var keptFields = []string{"fullName", "phoneNumber", "securityImage"}

// visit is one request within a journey. Every POST ends in a redirect, so
// that going back or reloading repeats nothing.
type visit struct {
	site *Site
	w    http.ResponseWriter
	r    *http.Request
	// page is where the journey begins, and begins again.
	page string
	errand
	journey
	// picked is the method that the person turned to.
	picked method.Type
	// leaving, once set, is where the browser goes in place of the journey's next page.
	leaving string
}

func (s *Site) visiting(page string, handler func(*visit) error) http.Handler {
	return s.Handle(func(w http.ResponseWriter, r *http.Request) error {
		e, err := s.readErrand(r)
		if err != nil {
			return err
		}
		query := r.URL.Query()
		return handler(&visit{
			site: s, w: w, r: r, page: page, errand: e,
			journey: s.loadJourney(r, query.Get("flow")), picked: method.Type(query.Get("method")),
		})
	})
}

func (v *visit) field(name string) string {
	return strings.ToValidUTF8(v.r.PostForm.Get(name), "\uFFFD")
}

func (v *visit) secret(name string) secret.Plain { return secret.Plain(v.field(name)) }

// order reads the field do, such as prove:password.
func (v *visit) order() (verb, object string) {
	verb, object, _ = strings.Cut(v.field("do"), ":")
	return verb, object
}

func (v *visit) options() flows.Options {
	return flows.Options{Cookie: true, ReturnTo: v.returnTo, BrowserToken: v.site.Edge.ReadCookie(v.r, web.BrowserCookie)}
}

func (v *visit) signedIn() bool {
	_, err := v.site.Caller(v.r)
	return err == nil
}

func (v *visit) redirect(location string) error {
	http.Redirect(v.w, v.r, location, http.StatusSeeOther) //nolint:gosec // It is ours, a provider's, or on the allowed list.
	return nil
}

// here is the URL of the journey's current page.
func (v *visit) here(pairs ...string) string {
	return v.at(v.page+"/continue", append(pairs, "flow", v.id, "method", string(v.picked))...)
}

// act makes one move, throttled as a call over REST is.
func (v *visit) act(move func() error) error {
	if err := v.site.Edge.Throttle.Take(v.r.Context()); err != nil {
		return v.conclude(err)
	}
	return v.conclude(move())
}

// conclude sends the browser to the page that shows what came of a move.
func (v *visit) conclude(err error) error {
	if fault.Has(err, fault.FlowExpired) || fault.Has(err, fault.Unauthenticated) {
		return v.over()
	}
	if err != nil {
		v.blame(v.site.Edge.Present(v.r.Context(), err))
	}
	v.site.saveJourney(v.w, v.r, v.journey)
	return v.redirect(cmp.Or(v.leaving, v.here()))
}

// blame puts a refusal at its field, and keeps what was typed.
func (v *visit) blame(refusal *fault.Error) {
	field := refusal.Field[strings.LastIndexByte(refusal.Field, '.')+1:]
	if field == "" && refusal.Code == fault.InvalidCredentials {
		if field = "password"; v.r.PostForm.Has("code") {
			field = "code"
		}
	}
	if !v.r.PostForm.Has(field) || !slices.Contains([]string{"identifier", "email", "password", "code", "fullName", "phoneNumber"}, field) {
		field = ""
	}
	v.Flash = flash{Problem: v.site.Printer(v.r).Refusal(refusal), Field: field}
	v.keep()
}

func (v *visit) keep() {
	for _, name := range keptFields {
		if v.r.PostForm.Has(name) {
			if v.Typed == nil {
				v.Typed = map[string]string{}
			}
			v.Typed[name] = clip(v.field(name))
		}
	}
}

// over answers for a flow that is spent or lost. It leaves the cookie alone,
// which the other half of a double click may just have moved on.
func (v *visit) over() error {
	if (v.Done || (!v.fresh && v.page != recoveryPage)) && v.signedIn() {
		return v.redirect(v.destination())
	}
	if v.Done {
		return v.redirect(v.at(v.page))
	}
	return v.redirect(v.at(v.page, "expired", "1", "login_hint", v.Name))
}

// take follows the answer of a use case.
func (v *visit) take(outcome signin.Outcome, err error) error {
	if err != nil {
		return err
	}
	if c := outcome.Complete; c != nil {
		v.site.Edge.SetSession(v.w, c.Credentials, c.BrowserToken)
		v.journey, v.leaving = journey{id: v.id, Done: true}, cmp.Or(c.ReturnTo, v.destination())
		return nil
	}
	if p := outcome.Pending; p.Flow != v.Flow {
		v.picked, v.journey = "", journey{
			id: v.id, Name: v.Name, Again: v.Again, Step: v.Step + 1,
			Flow: p.Flow, Next: p.Next, Methods: p.Methods, Picture: p.SecurityImage,
		}
	}
	return nil
}

// advance is take, and then sends the code or link if that is the handiest way on.
func (v *visit) advance(outcome signin.Outcome, err error) error {
	if err := v.take(outcome, err); err != nil {
		return err
	}
	if t := v.way(""); v.Next == flows.Verify && sends(t) {
		return v.send(t)
	}
	return nil
}

func (v *visit) prepare(t method.Type, fields map[string]any) (challenge map[string]any, err error) {
	outcome, err := v.site.SignIn.Prepare(v.r.Context(), v.Flow, t, body(fields))
	if err != nil {
		return nil, err
	}
	return outcome.Pending.Challenge, nil
}

// body is what a method would be sent over REST.
func body(fields map[string]any) json.RawMessage {
	encoded, _ := json.Marshal(fields) // Callers pass only what encodes.
	return encoded
}
