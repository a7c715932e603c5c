package signin

import (
	"cmp"
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Enroll gives a second step to someone who must have one, and goes on with their flow.
func (s *Service) Enroll(ctx context.Context, token secret.Plain, choices []method.Choice) (Outcome, error) {
	f, person, err := s.open(ctx, token, flows.Enroll)
	if err != nil {
		return Outcome{}, err
	}
	chosen, err := s.Choose(ctx, f, person, choices)
	if err != nil {
		return Outcome{}, err
	}
	return s.Settle(ctx, f, func(tx *store.Tx, person *identities.Person) (flows.Flow, error) {
		if err := person.PutStrategies(ctx, tx, chosen.Strategies...); err != nil {
			return f, err
		}
		if err := person.CheckPassable(s.Methods); err != nil && f.Subject == nil {
			return f, fault.Invalid("methods", "%s", err)
		}
		for _, strategy := range chosen.Strategies {
			if err := s.Audit.Record(ctx, tx, person, audit.AboutStrategy(audit.StrategyAdded, mail.MethodAdded, person.Newest(strategy))); err != nil {
				return f, err
			}
		}
		return f.With(chosen.Proved...), nil
	})
}

// SetPassword sets the password that a flow is waiting for, and goes on with it.
func (s *Service) SetPassword(ctx context.Context, token, password secret.Plain) (Outcome, error) {
	f, person, err := s.open(ctx, token, flows.SetPassword)
	if err != nil {
		return Outcome{}, err
	}
	choice := method.Choice{Type: method.Password, Body: method.PasswordBody(f.MustSet, password)}
	strategy, err := s.Methods.Enroll(ctx, choice, method.Enrollment{Person: person.ForMethods(), Expired: person.ExpiredPassword(s.Store.Now(), s.Store.PasswordMaxAge)})
	if err != nil {
		return Outcome{}, err
	}
	return s.Settle(ctx, f, func(tx *store.Tx, person *identities.Person) (flows.Flow, error) {
		if err := person.PutStrategies(ctx, tx, strategy); err != nil {
			return f, err
		}
		if _, err := sessions.EndAll(ctx, tx, person.ID, *cmp.Or(f.SessionID, &uuid.Nil)); err != nil {
			return f, err
		}
		if err := flows.EndAll(ctx, tx, person.ID, f.ID); err != nil {
			return f, err
		}
		if err := s.Limits.UnlockKind(ctx, tx, person.ID, strategy.Kind); err != nil {
			return f, err
		}
		settled := f
		settled.MustSet = ""
		return settled, s.Audit.Record(ctx, tx, person, audit.AboutPassword(strategy.Kind))
	})
}

func (s *Service) open(ctx context.Context, token secret.Plain, next flows.Next) (flows.Flow, *identities.Person, error) {
	f, err := flows.Open(ctx, s.Store, token, next, waysIn...)
	if err != nil {
		return f, nil, err
	}
	person, err := identities.Load(ctx, s.Store.Read, f.IdentityID)
	return f, person, err
}

// Settle makes the change that a flow was waiting for, and advances the flow that change returns.
func (s *Service) Settle(ctx context.Context, f flows.Flow, change func(*store.Tx, *identities.Person) (flows.Flow, error)) (Outcome, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (Outcome, error) {
		person, err := identities.Lock(ctx, tx, f.IdentityID)
		if err != nil {
			return Outcome{}, err
		}
		// A second step may have been added while the flow waited, and it has not passed that one.
		if s.OwesProof(f, person) || (f.Next == flows.Enroll && !s.lacksSecondStep(f, person)) {
			return Outcome{}, flows.ErrExpired
		}
		person.ActingSession = new(sessionID(f))
		changed, err := change(tx, person)
		if err != nil {
			return Outcome{}, err
		}
		return s.Advance(ctx, tx, changed, person)
	})
}
