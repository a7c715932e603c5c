// Package admin is what an operator may read and change, through the admin API
// or the commands. Whoever calls it has been let in already: see Authorize.
package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/erasure"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/recovery"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/signup"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/webhooks"
)

// Service acts for operators.
type Service struct {
	Store     *store.Store
	Directory *identities.Directory
	Methods   *method.Registry
	Sessions  *sessions.Manager
	Audit     *audit.Log
	Mail      *mail.Mailer
	Eraser    *erasure.Eraser
	Questions Questions
	Gate      clients.Gate
	// SignUp and Recovery make the links that an operator has sent.
	SignUp   *signup.Service
	Recovery *recovery.Service
	Webhooks *webhooks.Service
	// EndOnSuspension keeps sessions from coming back when a suspension is lifted.
	EndOnSuspension bool
}

// Authorize lets in a client with the scope admin. What is done with the context is recorded as its doing.
func (s *Service) Authorize(ctx context.Context, credentials clients.Credentials) (context.Context, error) {
	id, err := s.Gate.Authorize(ctx, credentials, clients.ScopeAdmin)
	if err != nil {
		return nil, err
	}
	return audit.ByClient(ctx, id), nil
}

// edit changes a person who is under lock, and returns the event to record.
// An event with no type means that nothing changed.
type edit func(tx *store.Tx, person *identities.Person) (audit.Event, error)

var errAnonymized = fault.New(fault.InvalidTransition, "This user is anonymized, and cannot be changed.")

// change makes an edit and records it, in one transaction.
func (s *Service) change(ctx context.Context, id uuid.UUID, fn edit) (*User, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*User, error) {
		person, err := identities.Lock(ctx, tx, id)
		if err != nil {
			return nil, err
		}
		if person.AnonymizedAt != nil {
			return nil, errAnonymized
		}
		wasSuspended := s.suspended(tx, person)
		event, err := fn(tx, person)
		// A suspension by the dates begins unseen, but only a change can lift it.
		if err == nil && s.EndOnSuspension && (wasSuspended || s.suspended(tx, person)) {
			_, err = sessions.EndAll(ctx, tx, person.ID)
		}
		if err == nil && event.Type != "" {
			err = s.Audit.Record(ctx, tx, person, event)
		}
		if err != nil {
			return nil, err
		}
		return s.reload(ctx, tx.Client, id, tx.Now)
	})
}

func (s *Service) suspended(tx *store.Tx, person *identities.Person) bool {
	return identities.Status(person.Identity, tx.Now, s.Store.PasswordMaxAge) == activation.Suspended
}

// Anonymize erases a person's data for good. With blockReturn their address cannot sign up again.
func (s *Service) Anonymize(ctx context.Context, id uuid.UUID, blockReturn bool) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		return audit.Event{}, s.Eraser.Erase(ctx, tx, person, audit.Event{}, blockReturn)
	})
}
