package rest

import (
	"cmp"
	"encoding/json"
	"maps"
	"net/http"
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/web"
)

// The types that bodies embed are exported, because Huma skips the fields of others.

// InFlow is part of each call that continues a flow.
type InFlow struct {
	Flow secret.Plain `json:"flow" doc:"From the newest answer."`
}

// Handover is part of a flow's first call, and of any call that spends a link.
type Handover struct {
	Mode         string       `json:"mode,omitempty" enum:"token,cookie" doc:"How the session is handed over. By default, as tokens."`
	ClientID     string       `json:"clientId,omitempty" doc:"A first-party client. It becomes the tokens' audience."`
	BrowserToken secret.Plain `json:"browserToken,omitempty" maxLength:"512" doc:"From this browser's last sign-in."`
	ReturnTo     string       `json:"returnTo,omitempty" doc:"An allowed URL, repeated when the flow completes."`
}

func (a *API) options(r *http.Request, h Handover) flows.Options {
	return flows.Options{
		Cookie: h.Mode == "cookie", ClientID: h.ClientID, ReturnTo: h.ReturnTo,
		BrowserToken: cmp.Or(h.BrowserToken, a.Edge.ReadCookie(r, web.BrowserCookie)),
	}
}

// methodCall is a body whose other fields only the method understands.
type methodCall struct {
	fields struct {
		InFlow
		Handover
	}
	raw json.RawMessage
}

// UnmarshalJSON keeps the whole body for the method.
func (c *methodCall) UnmarshalJSON(raw []byte) error {
	c.raw = slices.Clone(raw)
	return json.Unmarshal(raw, &c.fields)
}

// prepareRoute adds prepare under prefix for one method. It serves proofs and
// enrollments alike, so the method itself demands what only an enrollment needs.
func (a *API) prepareRoute(prefix string, spec method.Spec) {
	body := a.object(InFlow{}, spec.Preparation)
	maps.Copy(body.Properties, a.object(spec.Invitation).Properties)
	body.PrecomputeMessages()
	step(a, route{path: prefix + "/prepare/" + string(spec.Type), summary: "Prepare for " + spec.Summary, body: body},
		func(r *http.Request, in methodCall) (signin.Outcome, error) {
			return a.SignIn.Prepare(r.Context(), in.fields.Flow, spec.Type, in.raw)
		})
}

// verifyRoute adds verify under prefix for one method, described by that method's own body.
func (a *API) verifyRoute(prefix string, m method.Method) {
	spec := m.Spec()
	verify := route{path: prefix + "/verify/" + string(spec.Type), summary: "Prove with " + spec.Summary}
	if link, ok := m.(method.Link); ok {
		verify.body = a.object(Handover{}, spec.Proof)
		step(a, verify, func(r *http.Request, in methodCall) (signin.Outcome, error) {
			return a.SignIn.VerifyLink(r.Context(), link, in.raw, a.options(r, in.fields.Handover))
		})
		return
	}
	verify.body = a.object(InFlow{}, spec.Proof)
	step(a, verify, func(r *http.Request, in methodCall) (signin.Outcome, error) {
		return a.SignIn.Verify(r.Context(), in.fields.Flow, spec.Type, in.raw)
	})
}

type pending struct {
	Status        string               `json:"status" enum:"pending"`
	Flow          secret.Plain         `json:"flow" doc:"Send it with the next call."`
	ExpiresAt     time.Time            `json:"expiresAt"`
	Next          flows.Next           `json:"next" doc:"The call to make, one of verify, email, create, reset, enroll and set-password. Tolerate new values."`
	Methods       []method.Type        `json:"methods" nullable:"false" doc:"The methods that it can be made with."`
	Challenge     map[string]any       `json:"challenge,omitempty" doc:"What the prepared method needs to make its proof."`
	SecurityImage *securityimage.Image `json:"securityImage,omitempty" doc:"The person's own picture, only for a browser that they have signed in from."`
}

type complete struct {
	Status       string       `json:"status" enum:"complete"`
	User         UserInfo     `json:"user"`
	AccessToken  secret.Plain `json:"accessToken,omitempty"`
	RefreshToken secret.Plain `json:"refreshToken,omitempty"`
	ExpiresIn    int          `json:"expiresIn,omitempty" doc:"The access token's lifetime in seconds."`
	BrowserToken secret.Plain `json:"browserToken,omitempty" doc:"Keep it past sign-out, and send it when a flow begins."`
	ReturnTo     string       `json:"returnTo,omitempty"`
}

func (a *API) writeOutcome(w http.ResponseWriter, outcome signin.Outcome) {
	if p := outcome.Pending; p != nil {
		web.WriteJSON(w, pending{
			Status: "pending", Flow: p.Flow, ExpiresAt: p.ExpiresAt.UTC().Truncate(time.Second), Next: p.Next,
			Methods: append([]method.Type{}, p.Methods...), Challenge: p.Challenge, SecurityImage: a.Gallery.Find(p.SecurityImage),
		})
		return
	}
	c := outcome.Complete
	reply := complete{Status: "complete", User: userInfo(c.User), ReturnTo: c.ReturnTo}
	if c.Cookie != "" {
		a.Edge.SetSession(w, c.Credentials, c.BrowserToken)
	} else {
		reply.AccessToken, reply.RefreshToken, reply.BrowserToken = c.AccessToken, c.RefreshToken, c.BrowserToken
		reply.ExpiresIn = int(c.Lifetime.Seconds())
	}
	web.WriteJSON(w, reply)
}
