// Package backend answers the questions that other servers ask about people.
package backend

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Service answers clients.
type Service struct {
	Store *store.Store
	Gate  clients.Gate
}

// Record is what a client may know of a person.
type Record struct {
	User             *identities.User
	Tags             []string
	LastLoginMethods []string
	// Assignments are those in effect.
	Assignments  []*access.Assignment
	AnonymizedAt *time.Time
}

// User returns a person to a client that has the userinfo scope.
func (s *Service) User(ctx context.Context, client clients.Credentials, id uuid.UUID) (*Record, error) {
	if _, err := s.Gate.Authorize(ctx, client, clients.ScopeUserinfo); err != nil {
		return nil, err
	}
	person, err := identities.Load(ctx, s.Store.Read, id)
	if err != nil {
		return nil, err
	}
	if !person.Exists() {
		return nil, identities.ErrNotFound
	}
	held, err := access.Load(ctx, s.Store.Read, id)
	if err != nil {
		return nil, err
	}
	now := s.Store.Now()
	return &Record{
		User: person.User(now, s.Store.PasswordMaxAge), Tags: person.Profile.Tags, LastLoginMethods: person.LastLoginMethods,
		Assignments: held.InEffect(now).View(), AnonymizedAt: person.AnonymizedAt,
	}, nil
}
