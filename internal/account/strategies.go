package account

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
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
		if err := person.PutStrategies(ctx, tx, strategy); err != nil {
			return audit.Event{}, err
		}
		event := strategyEvent(audit.StrategyAdded, mail.MethodAdded, person.Twin(strategy))
		return event, fault.At(person.CheckPassable(s.Methods), "order")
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
			return strategyEvent(audit.StrategyUpdated, "", row), person.ChangeStrategy(ctx, tx, row, name, row.Order)
		}
		if err := s.Methods.CheckOrder(method.Type(row.Type), *order); err != nil {
			return audit.Event{}, err
		}
		if err := person.ChangeStrategy(ctx, tx, row, name, *order); err != nil {
			return audit.Event{}, err
		}
		row.Order = *order
		return strategyEvent(audit.StrategyUpdated, mail.MethodChanged, row), fault.At(person.CheckPassable(s.Methods), "order")
	})
}

// RemoveStrategy removes a strategy, unless that would leave no way to sign in.
func (s *Service) RemoveStrategy(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		row, err := person.Strategy(id)
		if err != nil {
			return audit.Event{}, err
		}
		if err := person.RemoveStrategy(ctx, tx, row); err != nil {
			return audit.Event{}, err
		}
		return strategyEvent(audit.StrategyRemoved, mail.MethodRemoved, row), s.afterRemoval(ctx, tx, person)
	})
}

// afterRemoval refuses the loss of the last way in. It also ends pending flows,
// so that a sign-in that has used what was removed cannot go on to finish.
func (s *Service) afterRemoval(ctx context.Context, tx *store.Tx, person *identities.Person) error {
	if person.CheckPassable(s.Methods) != nil {
		return method.ErrNoFirstStep
	}
	return person.EndFlows(ctx, tx)
}

func strategyEvent(t audit.Type, notice mail.Template, row *ent.AuthStrategy) audit.Event {
	return audit.Event{
		Type:    t,
		Details: audit.Details{"strategyId": row.ID, "method": row.Type, "order": row.Order},
		Notice:  mail.Message{Template: notice, Method: row.Type, Step: row.Order},
	}
}
