package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// ListSessions returns where the caller is signed in.
func (s *Service) ListSessions(ctx context.Context, caller *sessions.Caller) ([]*sessions.Session, error) {
	return s.Sessions.List(ctx, caller)
}

// SessionIdentifier returns what one of the caller's sessions signed in with, or nil.
func (s *Service) SessionIdentifier(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.Identifier, error) {
	return identities.OfSession(ctx, s.Store.Read, caller.User.ID, id)
}

// RevokeSession ends one of the caller's sessions, which may be this one.
func (s *Service) RevokeSession(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		ended, err := sessions.EndWithApproved(ctx, tx, person.ID, id, caller.Session.ID)
		if err == nil && !ended {
			err = fault.New(fault.NotFound, "You have no such session.")
		}
		return revoked(audit.Details{"sessionId": id}), err
	})
}

// RevokeOtherSessions ends every session but the caller's own.
func (s *Service) RevokeOtherSessions(ctx context.Context, caller *sessions.Caller) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		ended, err := sessions.EndAll(ctx, tx, person.ID, caller.Session.ID)
		if ended == 0 {
			return audit.Event{}, err
		}
		return revoked(audit.Details{"count": ended}), err
	})
}

func revoked(details audit.Details) audit.Event {
	return audit.Event{Type: audit.SessionRevoked, Details: details, Notice: mail.Message{Template: mail.SessionsRevoked}}
}
