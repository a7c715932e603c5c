// Package signin runs sign-in and re-authentication, and holds Advance, the one
// function through which every way in becomes a session.
package signin

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/internal/audit"

	"github.com/selfsame-id/selfsame/internal/allowlist"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Service signs people in.
type Service struct {
	Store     *store.Store
	Methods   *method.Registry
	Directory *identities.Directory
	Sessions  *sessions.Manager
	Limits    *limits.Limiter
	Audit     *audit.Log
	Allowed   allowlist.List
}

// Outcome is the answer to a call in any flow. Exactly one of its fields is set.
type Outcome struct {
	Pending  *Pending
	Complete *Complete
}

// Pending says what the caller must do next.
type Pending struct {
	Flow      secret.Plain
	ExpiresAt time.Time
	Next      flows.Next
	Methods   []method.Type
	// Challenge is what the method just prepared needs the caller to know.
	Challenge map[string]any
	// SecurityImage is the id of the picture to show, if any.
	SecurityImage string
}

// Complete hands over a session.
type Complete struct {
	User *identities.User
	sessions.Credentials
	BrowserToken secret.Plain
	ReturnTo     string
}

// Waiting is the outcome of a flow that waits for one of methods.
func Waiting(f flows.Flow, methods ...method.Type) Outcome {
	return Outcome{Pending: &Pending{Flow: f.Token, ExpiresAt: f.ExpiresAt, Next: f.Next, Methods: methods, SecurityImage: f.SecurityImage}}
}

// imageFor shows a person's picture only to a browser that they have signed in
// from. Otherwise a forged page could ask for it, and it would tell of an account.
func (s *Service) imageFor(options flows.Options, person *identities.Person) string {
	if !s.Sessions.KnowsBrowser(options.BrowserToken, person) {
		return ""
	}
	return person.ImageID()
}

// CheckOptions refuses options that a flow could not honour at its end.
func (s *Service) CheckOptions(ctx context.Context, options flows.Options) error {
	if options.ReturnTo != "" && !s.Allowed.ReturnTo(options.ReturnTo) {
		return fault.Invalid("returnTo", "returnTo is not among the allowed origins or return URLs.")
	}
	_, err := clients.FirstParty(ctx, s.Store.Read, options.ClientID, grantType(options))
	return err
}

// grantType is how a flow began. One that began at /token may be finished over REST.
func grantType(options flows.Options) string {
	if options.Scope != nil {
		return clients.GrantPassword
	}
	return clients.GrantREST
}

// Refresh trades a refresh token for new tokens.
func (s *Service) Refresh(ctx context.Context, refreshToken secret.Plain) (Outcome, error) {
	user, credentials, err := s.Sessions.Refresh(ctx, refreshToken)
	return Outcome{Complete: &Complete{User: user, Credentials: credentials}}, err
}
