package pages

import (
	"bytes"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/method/recoverycode"
	"github.com/selfsame-id/selfsame/internal/method/smsotp"
	"github.com/selfsame-id/selfsame/internal/method/totp"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/web"
)

const (
	// journeyCookie is followed by a journey's id.
	journeyCookie   web.Cookie = "selfsame_flow_"
	journeyLifetime            = time.Hour
	// journeyBudget keeps the Cookie header within the 8 KiB that proxies commonly allow.
	journeyBudget = 5000
	maxKept       = 256
)

// journey is what the pages remember of one flow. Each has a sealed cookie of its own, which
// the URL names: so tabs do not disturb each other, and a URL is of no use to another browser.
type journey struct {
	id string

	Flow    secret.Plain  `json:"flow,omitempty"`
	Next    flows.Next    `json:"next,omitempty"`
	Methods []method.Type `json:"methods,omitempty"`
	// Step counts the flow's tokens, and so tells a form that is out of date.
	Step int `json:"step,omitempty"`
	// Mailed is signUpPage or recoveryPage while the flow waits for that mailed code.
	Mailed string `json:"mailed,omitempty"`
	// Sent are the methods that have sent a code or link in this step.
	Sent []method.Type `json:"sent,omitempty"`
	// Again marks a re-authentication.
	Again   bool   `json:"again,omitempty"`
	Done    bool   `json:"done,omitempty"`
	Picture string `json:"picture,omitempty"`
	// Name is whom the person said that they are.
	Name string `json:"name,omitempty"`
	// Typed holds the fields that are shown again. No secret is among them.
	Typed map[string]string `json:"typed,omitempty"`
	// AppURI is the otpauth: URI that is being enrolled.
	AppURI secret.Plain `json:"appUri,omitempty"`
	Away   *away        `json:"away,omitempty"`
	Flash  flash        `json:"flash,omitzero"`
}

// away is the errand, kept while the browser is at a provider.
type away struct {
	ReturnTo string `json:"returnTo,omitempty"`
	Realm    string `json:"realm,omitempty"`
	Fresh    bool   `json:"fresh,omitempty"`
}

// flash is shown once, by the page that follows a POST.
type flash struct {
	Problem string `json:"problem,omitempty"`
	// Field is where the problem stands, if not above the form.
	Field  string `json:"field,omitempty"`
	Resent bool   `json:"resent,omitempty"`
}

func newJourney() journey { return journey{id: rand.Text()[:10]} }

// loadJourney returns the zero journey where this browser has none by that id.
func (s *Site) loadJourney(r *http.Request, id string) journey {
	name := journeyCookie + web.Cookie(id)
	cookie, err := r.Cookie(s.Edge.CookieName(name))
	if err != nil {
		return journey{}
	}
	sealed, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // What is cut short does not open.
	plain, err := s.SignIn.Store.Keys.Open(string(name), sealed)
	j := journey{id: id}
	if err != nil || json.Unmarshal(plain, &j) != nil {
		return journey{}
	}
	return j
}

func (s *Site) saveJourney(w http.ResponseWriter, r *http.Request, j journey) {
	var plain bytes.Buffer
	encoder := json.NewEncoder(&plain)
	encoder.SetEscapeHTML(false) // Room is short.
	_ = encoder.Encode(j)        // Text and numbers always encode.
	name := journeyCookie + web.Cookie(j.id)
	value := base64.RawURLEncoding.EncodeToString(s.SignIn.Store.Keys.Seal(string(name), plain.Bytes()))
	s.dropJourneys(w, r, j.id, journeyBudget-len(value))
	s.Edge.SetCookie(w, name, secret.Plain(value), journeyLifetime)
}

// dropJourneys removes the oldest journeys but one, until the rest fit in room. Browsers list older cookies first.
func (s *Site) dropJourneys(w http.ResponseWriter, r *http.Request, except string, room int) {
	for _, cookie := range slices.Backward(r.Cookies()) {
		id, ours := strings.CutPrefix(cookie.Name, s.Edge.CookieName(journeyCookie))
		if !ours || id == except {
			continue
		}
		if room -= len(cookie.Name) + len(cookie.Value); room < 0 {
			s.Edge.SetCookie(w, journeyCookie+web.Cookie(id), "", 0)
		}
	}
}

// clip bounds typed text, so that its cookie stays small enough to be kept.
func clip(text string) string { return strings.ToValidUTF8(text[:min(len(text), maxKept)], "") }

// proved reports whether the flow is past its first proof.
func (j journey) proved() bool { return j.Step > 1 }

// ways lists the flow's methods that have a page, the handiest first.
func (j journey) ways() []method.Type {
	order := []method.Type{method.Password, totp.Type, webauthn.Type, method.EmailOTP, smsotp.Type, magiclink.Type, recoverycode.Type, method.SecurityQuestions}
	if j.Next == flows.Verify && !j.proved() && !j.Again {
		// These are the deployment's methods, and whoever has a passkey was offered it already.
		order = []method.Type{method.Password, method.EmailOTP, magiclink.Type, smsotp.Type, webauthn.Type}
	}
	return slices.DeleteFunc(order, func(t method.Type) bool { return !slices.Contains(j.Methods, t) })
}

// way is the method to ask for: the one that was picked, or else the handiest.
func (j journey) way(picked method.Type) method.Type {
	ways := j.ways()
	switch {
	case slices.Contains(ways, picked):
		return picked
	case len(ways) > 0:
		return ways[0]
	}
	return ""
}

func sends(t method.Type) bool {
	return t == method.EmailOTP || t == smsotp.Type || t == magiclink.Type
}
