package pages

import (
	"html/template"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/securityimage"
)

// screen is the data of every page of a flow.
type screen struct {
	// Action is where its forms post, and the rest lead to other pages on the same errand.
	Action, Overview, SignIn, SignUp, Recovery, Restart, SignOut string

	Name, Mailed string
	Next         flows.Next
	// Method is the one being asked for, and Ways are all that could be.
	Method                      method.Type
	Ways                        []method.Type
	Sent, Resent, Again, Proved bool
	Providers                   []account.Provider
	Typed                       map[string]string
	// Problem stands above the forms, and Errors at the fields that they name. Both are translated.
	Problem string
	Errors  map[string]string

	Picture   *securityimage.Image
	Pictures  []*securityimage.Image
	MinLength int
	Questions []method.Question
	App       *authenticator
}

// authenticator is what an app is set up from. We made the URLs, whose schemes templates otherwise refuse.
type authenticator struct {
	Key         string
	URI, QRCode template.URL
}

// Offers reports whether a method is among the ways.
func (s screen) Offers(t method.Type) bool { return slices.Contains(s.Ways, t) }

// Others are the ways but for the one being asked for.
func (s screen) Others() []method.Type {
	return slices.DeleteFunc(slices.Clone(s.Ways), func(t method.Type) bool { return t == s.Method })
}

// resume shows where a journey stands.
func (v *visit) resume() error {
	if v.id == "" || v.Done {
		return v.over()
	}
	if v.Flash != (flash{}) {
		seen := v.journey
		seen.Flash = flash{}
		v.site.saveJourney(v.w, v.r, seen)
	}
	return v.show()
}

func (v *visit) show() error {
	s := v.screen()
	name, err := v.fill(&s)
	if fault.Has(err, fault.FlowExpired) {
		return v.over()
	}
	if err == nil {
		v.site.Render(v.w, v.r, http.StatusOK, name, s)
	}
	return err
}

func (v *visit) screen() screen {
	s := screen{
		Action: v.here("step", strconv.Itoa(v.Step)), Overview: v.at(v.page+"/continue", "flow", v.id),
		SignIn: v.at(signInPage), SignUp: v.at(signUpPage), Recovery: v.at(recoveryPage, "login_hint", v.Name),
		Restart: v.at(v.page), SignOut: errand{returnTo: v.at(signInPage)}.at("/signout"),
		Name: v.Name, Mailed: v.Mailed, Next: v.Next, Ways: v.ways(), Typed: v.Typed,
		Resent: v.Flash.Resent, Again: v.Again, Proved: v.proved(), Picture: v.site.Gallery.Find(v.Picture),
	}
	if !v.site.Edge.Allowed.ReturnTo(v.site.Edge.Allowed.PublicURL + s.SignIn) {
		s.SignOut = "/signout" // The errand is too long to be wrapped in another.
	}
	if v.Flash.Field == "" {
		s.Problem = v.Flash.Problem
	} else {
		s.Errors = map[string]string{v.Flash.Field: v.Flash.Problem}
	}
	for _, kind := range v.site.Options.PasswordKinds {
		if kind.Kind == method.DefaultKind {
			s.MinLength = kind.MinLength
		}
	}
	return s
}

// fill adds what the journey's current page needs, and names that page.
func (v *visit) fill(s *screen) (name string, err error) {
	switch v.Next {
	case flows.Email:
		return "email", nil
	case flows.Create, flows.Reset, flows.SetPassword:
		s.Pictures = v.site.Gallery.All()
		return "choose", nil
	case flows.Enroll:
		return "enroll", v.fillEnrollment(s)
	case flows.Verify:
		if v.Name != "" || v.proved() {
			return "prove", v.fillProof(s)
		}
	}
	s.Action, s.Ways, s.Providers = s.Restart, v.site.Options.Methods, v.site.Options.Providers
	return strings.TrimPrefix(v.page, "/"), nil
}

func (v *visit) fillProof(s *screen) error {
	s.Method = v.way(v.picked)
	s.Sent = v.Mailed != "" || slices.Contains(v.Sent, s.Method)
	// In a sign-in, the first page has offered them.
	if v.Again && slices.Contains(v.Methods, oauth.Type) {
		s.Providers = v.site.Options.Providers
	}
	if s.Method != method.SecurityQuestions {
		return nil
	}
	// The questions could outgrow the cookie, and asking for them changes nothing.
	if err := v.site.Edge.Throttle.Take(v.r.Context()); err != nil {
		return err
	}
	challenge, err := v.prepare(s.Method, nil)
	s.Questions, _ = challenge["questions"].([]method.Question)
	return err
}

func (v *visit) fillEnrollment(s *screen) (err error) {
	switch {
	case v.picked == smsotp.Type && s.Offers(v.picked):
		s.Method, s.Sent = v.picked, slices.Contains(v.Sent, v.picked)
	case v.picked == totp.Type && v.AppURI != "":
		s.Method = v.picked
		s.App, err = describeApp(v.AppURI)
	}
	return err
}

func describeApp(uri secret.Plain) (*authenticator, error) {
	seed, picture, err := totp.Describe(uri)
	if err != nil {
		return nil, err
	}
	var groups []string
	for group := range slices.Chunk([]byte(seed), 4) {
		groups = append(groups, string(group))
	}
	return &authenticator{strings.Join(groups, " "), template.URL(uri), template.URL(picture)}, nil //nolint:gosec // See authenticator.
}
