package account

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// PasswordChange sets the password of one kind.
type PasswordChange struct {
	Kind string
	New  secret.Plain
	// Old, if given, may stand in for a recent authentication.
	Old *secret.Plain
}

// ChangePassword sets a password, and ends the other sessions and every pending code.
func (s *Service) ChangePassword(ctx context.Context, caller *sessions.Caller, change PasswordChange) (*identities.User, error) {
	if change.Old == nil || !s.AcceptOldPassword || s.IsShort(change.Kind) {
		if err := caller.RequireRecent(s.Store.Now()); err != nil {
			return nil, err
		}
	}
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return nil, err
	}
	var proved *method.Result
	if change.Old != nil {
		if proved, err = s.checkOldPassword(ctx, person, change); err != nil {
			return nil, blame(err, "oldPassword")
		}
	}
	choice := method.Choice{Type: method.Password, Body: method.PasswordBody(change.Kind, change.New)}
	strategy, err := s.Methods.Enroll(ctx, choice, method.Enrollment{Person: person.ForMethods(), Expired: person.ExpiredPassword(s.Store.Now(), s.Store.PasswordMaxAge)})
	if err != nil {
		return nil, blame(err, "newPassword")
	}
	return s.change(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if proved != nil {
			if err := person.Use(ctx, tx, *proved); err != nil {
				return audit.Event{}, blame(err, "oldPassword")
			}
		}
		return audit.AboutPassword(strategy.Kind), s.replacePassword(ctx, tx, caller, person, strategy)
	})
}

// IsShort reports whether a kind of password is too weak to stand in for a recent authentication.
func (s *Service) IsShort(name string) bool {
	m, _ := s.Methods.Get(method.Password) // Enroll refuses where passwords are off.
	kinded, ok := m.(method.Kinded)
	if !ok {
		return false
	}
	kind, err := kinded.Kind(name)
	return err == nil && kind.Short
}

func (s *Service) checkOldPassword(ctx context.Context, person *identities.Person, change PasswordChange) (*method.Result, error) {
	m, err := s.Methods.Get(method.Password)
	if err != nil {
		return nil, err
	}
	var result method.Result
	guess := limits.Guess{Guard: m.Spec().Guard, Method: method.Password, IdentityID: person.ID, Audience: limits.SignedIn}
	attempt := method.Attempt{Proof: method.PasswordBody(change.Kind, *change.Old), Strategies: person.StrategiesOf(method.Password), SignedIn: true}
	if kinded, ok := m.(method.Kinded); ok {
		if guess.Kind, err = kinded.Screen(attempt); err != nil {
			return nil, err
		}
	}
	err = s.Limits.Try(ctx, guess, func() (err error) {
		result, err = m.Verify(ctx, attempt)
		return err
	}, func(*store.Tx) error { return nil })
	return &result, err
}

func (s *Service) replacePassword(ctx context.Context, tx *store.Tx, caller *sessions.Caller, person *identities.Person, strategy method.Strategy) error {
	if err := person.PutStrategies(ctx, tx, strategy); err != nil {
		return err
	}
	if _, err := sessions.EndAll(ctx, tx, person.ID, caller.Session.ID); err != nil {
		return err
	}
	if err := person.EndFlows(ctx, tx); err != nil {
		return err
	}
	return s.Limits.UnlockKind(ctx, tx, person.ID, strategy.Kind)
}

// blame points a refusal of a password at the argument that held it.
func blame(err error, argument string) error {
	if refusal := fault.As(err); refusal != nil && (refusal.Field == "password" || refusal.Code == fault.InvalidCredentials) {
		return refusal.At(argument)
	}
	return err
}
