// Package account is what a signed-in person may read and change about
// themselves. It holds the guard that demands a recent authentication.
package account

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/sms"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/erasure"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Service manages the caller's own account.
type Service struct {
	Store     *store.Store
	Methods   *method.Registry
	Sessions  *sessions.Manager
	Limits    *limits.Limiter
	Audit     *audit.Log
	Directory *identities.Directory
	Mail      *mail.Mailer
	SMS       *sms.Sender
	Eraser    *erasure.Eraser
	Options   Options
	Asker     method.Asker
	Gallery   securityimage.Gallery
	// UndoPage is what the link that undoes a change of email opens.
	UndoPage string
	// AcceptOldPassword lets it stand in for a recent authentication when a password is changed.
	AcceptOldPassword bool

	watches watches
}

// Options is what a deployment offers. Anyone may read it.
type Options struct {
	Methods              []method.Type          `json:"methods"`
	PasswordKinds        []PasswordKind         `json:"passwordKinds"`
	Providers            []Provider             `json:"providers"`
	LoginIDKeys          []string               `json:"loginIDKeys"`
	Realms               []string               `json:"realms"`
	UpdateLoginIDEnabled bool                   `json:"updateLoginIDEnabled"`
	SecurityImages       []*securityimage.Image `json:"securityImages"`
	SecurityQuestions    []method.Question      `json:"securityQuestions"`
}

// Provider is an outside party that people can sign in with.
type Provider struct {
	ID   string `json:"id"`
	Name string `json:"name"`
}

// PasswordKind is the policy for one kind of password.
type PasswordKind struct {
	Kind       string `json:"kind"`
	MinLength  int    `json:"minLength"`
	MaxLength  int    `json:"maxLength"`
	DigitsOnly bool   `json:"digitsOnly"`
}

// edit changes a person who is under lock, and returns the event to record.
// An event with no type means that nothing changed.
type edit func(tx *store.Tx, person *identities.Person) (audit.Event, error)

// change makes an edit and records it, in one transaction.
func (s *Service) change(ctx context.Context, caller *sessions.Caller, fn edit) (*identities.User, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*identities.User, error) { return s.changeIn(ctx, tx, caller, fn) })
}

func (s *Service) changeIn(ctx context.Context, tx *store.Tx, caller *sessions.Caller, fn edit) (*identities.User, error) {
	person, err := sessions.Hold(ctx, tx, caller)
	if err != nil {
		return nil, err
	}
	hadTwoSteps := person.CheckTwoSteps(s.Methods) == nil
	event, err := fn(tx, person)
	if err == nil && hadTwoSteps {
		err = person.CheckTwoSteps(s.Methods)
	}
	if err == nil && event.Type != "" {
		event.SessionID = &caller.Session.ID
		err = s.Audit.Record(ctx, tx, person, event)
	}
	return person.User(tx.Now, s.Store.PasswordMaxAge), err
}

// criticalChange is change for a caller who has authenticated recently.
func (s *Service) criticalChange(ctx context.Context, caller *sessions.Caller, fn edit) (*identities.User, error) {
	if err := caller.RequireRecent(s.Store.Now()); err != nil {
		return nil, err
	}
	return s.change(ctx, caller, fn)
}

// UpdateProfile changes how the caller is described.
func (s *Service) UpdateProfile(ctx context.Context, caller *sessions.Caller, change identities.ProfileChange) (*identities.User, error) {
	return s.change(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		fields := change.Fields()
		if len(fields) == 0 {
			return audit.Event{}, nil
		}
		return audit.Event{Type: audit.ProfileUpdated, Details: audit.Details{"fields": fields}}, person.UpdateProfile(ctx, tx, change)
	})
}

// Activity returns a page of what has happened to the caller's account.
func (s *Service) Activity(ctx context.Context, caller *sessions.Caller, first int, after *string) (audit.Page, error) {
	return audit.List(ctx, s.Store.Read, caller.User.ID, first, after)
}
