package account

import (
	"context"
	"encoding/json"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Strategies lists the caller's ways of proving who they are.
func (s *Service) Strategies(ctx context.Context, caller *sessions.Caller) ([]*identities.Strategy, error) {
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return nil, err
	}
	return person.ListStrategies(s.Methods), nil
}

// AddStrategy adds a method that needs no proof. Adding it twice changes nothing.
func (s *Service) AddStrategy(ctx context.Context, caller *sessions.Caller, t method.Type, order int) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := s.Methods.CheckOrder(t, order); err != nil {
			return audit.Event{}, err
		}
		strategy := method.Strategy{Type: t, Order: order}
		if person.Twin(strategy) != nil {
			return audit.Event{}, nil
		}
		return s.put(ctx, tx, person, strategy)
	})
}

// PutStrategy enrolls a method that needs no challenge, in place of any that the
// caller has of it. body is the method's Enrollment. The secrets are shown this once.
func (s *Service) PutStrategy(ctx context.Context, caller *sessions.Caller, t method.Type, body any) (*identities.User, []secret.Plain, error) {
	if err := caller.RequireRecent(s.Store.Now()); err != nil {
		return nil, nil, err
	}
	encoded, err := json.Marshal(body)
	if err != nil {
		return nil, nil, err
	}
	person := method.Person{ID: caller.User.ID, Email: caller.User.Email, Name: caller.User.FullName}
	strategy, err := s.Methods.Enroll(ctx, method.Choice{Type: t, Body: encoded}, method.Enrollment{Person: person, Now: s.Store.Now()})
	if err != nil {
		return nil, nil, err
	}
	user, err := s.change(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		return s.put(ctx, tx, person, strategy)
	})
	if err != nil {
		return nil, nil, err
	}
	return user, strategy.Secrets, nil
}

func (s *Service) put(ctx context.Context, tx *store.Tx, person *identities.Person, strategy method.Strategy) (audit.Event, error) {
	if person.Twin(strategy) != nil {
		// A sign-in that has used what is being replaced must not go on to finish.
		if err := person.EndFlows(ctx, tx); err != nil {
			return audit.Event{}, err
		}
	}
	if err := person.PutStrategies(ctx, tx, strategy); err != nil {
		return audit.Event{}, err
	}
	return audit.AboutStrategy(audit.StrategyAdded, mail.MethodAdded, person.Newest(strategy)), fault.At(person.CheckPassable(s.Methods), "order")
}

// Items names what is left in the caller's strategy of a method, such as unused codes.
func (s *Service) Items(ctx context.Context, caller *sessions.Caller, t method.Type) ([]string, error) {
	m, _ := s.Methods.Get(t) // Nothing is left of a method that is off.
	lister, ok := m.(method.Lister)
	if !ok {
		return nil, nil
	}
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil || len(person.StrategiesOf(t)) == 0 {
		return nil, err
	}
	return lister.List(person.StrategiesOf(t)[0])
}

// RemoveMethod removes the caller's strategy of a method that has at most one.
func (s *Service) RemoveMethod(ctx context.Context, caller *sessions.Caller, t method.Type) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if rows := person.StrategiesOf(t); len(rows) > 0 {
			return s.remove(ctx, tx, person, rows[0])
		}
		return audit.Event{}, nil
	})
}

// UpdateStrategy renames a strategy, or moves it to another step.
func (s *Service) UpdateStrategy(ctx context.Context, caller *sessions.Caller, id uuid.UUID, name identities.Edit, order *int) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		row, err := person.Strategy(id)
		if err != nil {
			return audit.Event{}, err
		}
		if order == nil || *order == row.Order {
			// A new name is no security change, so nobody is mailed.
			return audit.AboutStrategy(audit.StrategyUpdated, "", row), person.ChangeStrategy(ctx, tx, row, name, row.Order)
		}
		if err := s.checkMove(person, row, *order); err != nil {
			return audit.Event{}, err
		}
		if err := person.ChangeStrategy(ctx, tx, row, name, *order); err != nil {
			return audit.Event{}, err
		}
		row.Order = *order
		return audit.AboutStrategy(audit.StrategyUpdated, mail.MethodChanged, row), fault.At(person.CheckPassable(s.Methods), "order")
	})
}

func (s *Service) checkMove(person *identities.Person, row *ent.AuthStrategy, order int) error {
	t := method.Type(row.Type)
	if err := s.Methods.CheckOrder(t, order); err != nil {
		return err
	}
	m, _ := s.Methods.Get(t) // CheckOrder found it.
	if person.Twin(method.Strategy{Type: t, Order: order, Kind: row.Kind, Several: m.Spec().Several}) != nil {
		return fault.Invalid("order", "You already have %s for step %d.", t, order)
	}
	if mover, ok := m.(method.Mover); ok {
		return mover.CheckMove(row, order)
	}
	return nil
}

// RemoveStrategy removes a strategy, unless that would leave no way to sign in.
func (s *Service) RemoveStrategy(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		row, err := person.Strategy(id)
		if err != nil {
			return audit.Event{}, err
		}
		return s.remove(ctx, tx, person, row)
	})
}

func (s *Service) remove(ctx context.Context, tx *store.Tx, person *identities.Person, row *ent.AuthStrategy) (audit.Event, error) {
	if err := person.RemoveStrategy(ctx, tx, row); err != nil {
		return audit.Event{}, err
	}
	return audit.AboutStrategy(audit.StrategyRemoved, mail.MethodRemoved, row), s.afterRemoval(ctx, tx, person)
}

// afterRemoval refuses the loss of the last way in. It also ends pending flows,
// so that a sign-in that has used what was removed cannot go on to finish.
func (s *Service) afterRemoval(ctx context.Context, tx *store.Tx, person *identities.Person) error {
	if person.CheckPassable(s.Methods) != nil {
		return method.ErrNoFirstStep
	}
	return person.EndFlows(ctx, tx)
}
