package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// An operator may remove a person's last way in, which may be the stolen one:
// recovery by mail gives them another. Each removal ends their flows, so that a
// sign-in that has used what was removed cannot go on to finish.

func userLacks(what string) error {
	return fault.New(fault.NotFound, "This user has no such "+what+".")
}

// RemoveIdentifier removes an identifier of any type.
func (s *Service) RemoveIdentifier(ctx context.Context, userID, id uuid.UUID) (*User, error) {
	return s.change(ctx, userID, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		found, err := person.LoginID(id)
		if err != nil {
			found, err = person.Linked(id)
		}
		if err != nil {
			return audit.Event{}, userLacks("identifier")
		}
		if person.IsPending(id) {
			return audit.AboutIdentifier(audit.IdentifierRemoved, "", found), person.RemoveIdentifier(ctx, tx, id)
		}
		if err := person.RemoveIdentifier(ctx, tx, id); err != nil {
			return audit.Event{}, err
		}
		return audit.AboutIdentifier(audit.IdentifierRemoved, mail.IdentifierRemoved, found), person.EndFlows(ctx, tx)
	})
}

// RemoveStrategy removes one of a person's strategies.
func (s *Service) RemoveStrategy(ctx context.Context, userID, id uuid.UUID) (*User, error) {
	return s.change(ctx, userID, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		row, err := person.Strategy(id)
		if err != nil {
			return audit.Event{}, userLacks("strategy")
		}
		return audit.Event{}, s.removeStrategies(ctx, tx, person, row)
	})
}

func (s *Service) removeStrategies(ctx context.Context, tx *store.Tx, person *identities.Person, rows ...*ent.AuthStrategy) error {
	if len(rows) == 0 {
		return nil
	}
	for _, row := range rows {
		if err := person.RemoveStrategy(ctx, tx, row); err != nil {
			return err
		}
		if err := s.Audit.Record(ctx, tx, person, audit.AboutStrategy(audit.StrategyRemoved, mail.MethodRemoved, row)); err != nil {
			return err
		}
	}
	return person.EndFlows(ctx, tx)
}

// ResetSecondFactor removes all that can pass a person's second step: those strategies, and their mobile devices.
func (s *Service) ResetSecondFactor(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		var second []*ent.AuthStrategy
		for _, row := range person.Strategies {
			if row.Order == 2 {
				second = append(second, row)
			}
		}
		if err := s.removeStrategies(ctx, tx, person, second...); err != nil {
			return audit.Event{}, err
		}
		return audit.Event{}, s.removeMobileDevices(ctx, tx, person)
	})
}

func (s *Service) removeMobileDevices(ctx context.Context, tx *store.Tx, person *identities.Person) error {
	for _, row := range person.Devices {
		if row.Type != device.TypeMOBILE {
			continue
		}
		event, err := RemoveDevice(row.ID)(ctx, tx, devices.Person(person.ID))
		if err != nil {
			return err
		}
		if err := s.Audit.Record(ctx, tx, person, event); err != nil {
			return err
		}
		if err := person.EndFlows(ctx, tx); err != nil {
			return err
		}
	}
	return nil
}

// RevokeSession ends one of a person's sessions.
func (s *Service) RevokeSession(ctx context.Context, userID, id uuid.UUID) (*User, error) {
	return s.change(ctx, userID, func(tx *store.Tx, _ *identities.Person) (audit.Event, error) {
		ended, err := sessions.EndWithApproved(ctx, tx, userID, id)
		if err == nil && !ended {
			err = userLacks("session")
		}
		return sessionsRevoked(audit.Details{"sessionId": id}), err
	})
}

// RevokeSessions ends all of a person's sessions, and any sign-in under way.
func (s *Service) RevokeSessions(ctx context.Context, id uuid.UUID) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := person.EndFlows(ctx, tx); err != nil {
			return audit.Event{}, err
		}
		ended, err := sessions.EndAll(ctx, tx, id)
		if ended == 0 {
			return audit.Event{}, err
		}
		return sessionsRevoked(audit.Details{"count": ended}), err
	})
}

func sessionsRevoked(details audit.Details) audit.Event {
	return audit.Event{Type: audit.SessionRevoked, Details: details, Notice: mail.Message{Template: mail.SessionsRevoked}}
}
