// Package oauth signs people in through OAuth 2 and OpenID Connect providers.
//
// A sign-in has two challenges. The first travels to the provider as state. The
// second, a one-time code, travels to returnTo and holds what the provider said.
// Only the flow that began the trip can spend that code, so no cookie is needed.
package oauth

import (
	"context"
	"encoding/json"
	"errors"
	"net/url"
	"time"

	"golang.org/x/oauth2"

	"github.com/selfsame-id/selfsame/internal/allowlist"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type names the method.
const Type method.Type = "oauth"

const (
	// tripLifetime leaves time to sign in, or even sign up, at the provider.
	tripLifetime = 15 * time.Minute
	codeLifetime = 2 * time.Minute
)

var (
	errNoTrip = fault.New(fault.FlowExpired, "This sign-in has expired. Start again.")
	errDown   = fault.New(fault.Unavailable, "This provider cannot be reached. Try again soon.").After(retryDiscovery)
)

// Preparation chooses a provider.
type Preparation struct {
	ProviderID string `json:"providerId" doc:"The id of one of the providers in /api/config."`
	ReturnTo   string `json:"returnTo" doc:"Where the browser goes afterwards, with code or error added to the query."`
}

// Proof is what the browser brought back.
type Proof struct {
	Code secret.Plain `json:"code" doc:"The one-time value that was added to returnTo."`
}

// trip is one visit to a provider.
type trip struct {
	Provider string    `json:"provider"`
	ReturnTo string    `json:"returnTo"`
	Nonce    string    `json:"nonce"`
	Verifier string    `json:"verifier"`
	Began    time.Time `json:"began"`
	// Fresh asks that the person sign in to the provider anew.
	Fresh bool `json:"fresh,omitempty"`
}

// kept is the State of either challenge. Just one field is set, so neither passes as the other.
type kept struct {
	Trip    *trip           `json:"trip,omitempty"`
	Subject *method.Subject `json:"subject,omitempty"`
}

// Method is sign-in through any of a deployment's providers.
type Method struct {
	allowed   allowlist.List
	providers map[string]*Provider
}

// New offers providers, and sends browsers back only to where allowed permits.
func New(allowed allowlist.List, providers ...*Provider) *Method {
	m := &Method{allowed: allowed, providers: map[string]*Provider{}}
	for _, p := range providers {
		m.providers[p.ID] = p
	}
	return m
}

// Spec describes the method. It has no AMR, since we cannot know what the provider asked for.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type: Type, Summary: "an outside provider", Channel: "provider", Steps: []int{1}, Unnamed: true,
		Preparation: Preparation{}, Proof: Proof{},
	}
}

// Prepare returns the URL at which the provider asks the person who they are.
func (m *Method) Prepare(ctx context.Context, in method.Preparation) (method.Challenge, error) {
	body, err := method.Decode[Preparation](in.Body)
	if err != nil {
		return method.Challenge{}, err
	}
	p, ok := m.providers[body.ProviderID]
	if !ok {
		return method.Challenge{}, fault.Invalid("providerId", "This service has no such provider.")
	}
	if !m.allowed.ReturnTo(body.ReturnTo) {
		return method.Challenge{}, fault.Invalid("returnTo", "returnTo is not among the allowed return URLs.")
	}
	at, err := p.locate(ctx, in.Now)
	if err != nil {
		return method.Challenge{}, errDown
	}
	state, t := secret.NewToken(), trip{
		Provider: p.ID, ReturnTo: body.ReturnTo, Nonce: secret.NewToken().Reveal(), Verifier: oauth2.GenerateVerifier(),
		Began: in.Now, Fresh: in.Purpose == method.Reauthenticating,
	}
	encoded, err := json.Marshal(kept{Trip: &t})
	return method.Challenge{
		Secret: state, Link: true, Lifetime: tripLifetime, State: encoded,
		Public: map[string]any{"url": p.authorizationURL(at, state, t)},
	}, err
}

// Return asks the provider who came back, and keeps its answer under a one-time code.
func (m *Method) Return(ctx context.Context, in method.Callback) (string, *method.Challenge, error) {
	var state kept
	if err := json.Unmarshal(in.State, &state); err != nil {
		return "", nil, err
	}
	// The settings may have changed since the trip began.
	if state.Trip == nil || m.providers[state.Trip.Provider] == nil || !m.allowed.ReturnTo(state.Trip.ReturnTo) {
		return "", nil, errNoTrip
	}
	t, p := *state.Trip, m.providers[state.Trip.Provider]
	subject, err := p.identify(ctx, in, t)
	if err != nil {
		if !errors.Is(err, errDeclined) {
			p.log.WarnContext(ctx, "a sign-in through a provider failed", "error", err)
		}
		location, err := withResult(t.ReturnTo, "error", errorName(err))
		return location, nil, err
	}
	encoded, err := json.Marshal(kept{Subject: &subject})
	if err != nil {
		return "", nil, err
	}
	code := secret.NewToken()
	location, err := withResult(t.ReturnTo, "code", code.Reveal())
	return location, &method.Challenge{Secret: code, Link: true, Lifetime: codeLifetime, State: encoded}, err
}

// errorName is one of a few fixed words, so that nobody's text reaches the product's page.
func errorName(err error) string {
	switch {
	case errors.Is(err, errDeclined):
		return "access_denied"
	case errors.Is(err, errStaleLogin):
		return "login_required"
	}
	return "provider_error"
}

// withResult also drops the result of an earlier trip, as a page may give its own address.
func withResult(returnTo, name, value string) (string, error) {
	u, err := url.Parse(returnTo)
	if err != nil {
		return "", err
	}
	query := u.Query()
	query.Del("code")
	query.Del("error")
	query.Set(name, value)
	u.RawQuery = query.Encode()
	return u.String(), nil
}

// Verify trades the one-time code for the subject that the provider named.
func (*Method) Verify(_ context.Context, attempt method.Attempt) (method.Result, error) {
	proof, err := method.Decode[Proof](attempt.Proof)
	if err != nil {
		return method.Result{}, err
	}
	encoded, ok := attempt.Challenges.Find(proof.Code)
	if !ok {
		return method.Result{}, method.ErrWrong
	}
	var state kept
	if err := json.Unmarshal(encoded, &state); err != nil {
		return method.Result{}, err
	}
	if state.Subject == nil {
		return method.Result{}, method.ErrWrong
	}
	return method.Result{Subject: state.Subject}, nil
}
