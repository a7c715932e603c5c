package identities

import (
	"context"
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/ent/identifier"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

const maxStrategies = 30

var errNoStrategy = fault.New(fault.NotFound, "You have no such sign-in method.")

// Strategy is an AuthStrategy as the APIs show it.
type Strategy struct {
	ID          uuid.UUID   `json:"id"`
	Type        method.Type `json:"type"`
	Order       int         `json:"order"`
	Name        *string     `json:"name"`
	Kind        *string     `json:"kind"`
	Destination *string     `json:"destination"`
	CreatedAt   time.Time   `json:"createdAt"`
	UpdatedAt   time.Time   `json:"updatedAt"`
	LastUsedAt  *time.Time  `json:"lastUsedAt"`
}

// ListStrategies returns a person's strategies, oldest first.
func (p *Person) ListStrategies(registry *method.Registry) []*Strategy {
	list := []*Strategy{}
	for _, row := range p.Strategies {
		if row.Order == 0 {
			continue // Security questions are no way in.
		}
		destination := row.Destination
		if registry.Spec(method.Type(row.Type)).Channel == method.Mailbox {
			destination = p.Profile.Email
		}
		list = append(list, &Strategy{
			ID: row.ID, Type: method.Type(row.Type), Order: row.Order,
			Name: row.Name, Kind: unlessEmpty(row.Kind), Destination: unlessEmpty(destination),
			CreatedAt: row.CreatedAt, UpdatedAt: row.UpdatedAt, LastUsedAt: row.LastUsedAt,
		})
	}
	return list
}

func unlessEmpty(text string) *string {
	if text == "" {
		return nil
	}
	return &text
}

// ways returns what a sign-in could be checked against: the strategies that can
// be reached, and each outside identifier as a strategy of step 1.
func (p *Person) ways(registry *method.Registry) []*ent.AuthStrategy {
	var ways []*ent.AuthStrategy
	named := len(p.ForMethods().LoginIDs) > 0
	for _, row := range p.Strategies {
		if row.Order == 2 || (row.Order == 1 && (named || registry.Spec(method.Type(row.Type)).Unnamed)) {
			ways = append(ways, row)
		}
	}
	for _, row := range p.Identifiers {
		if row.Type != identifier.TypeLoginID {
			ways = append(ways, &ent.AuthStrategy{Type: string(row.Type), Order: 1})
		}
	}
	return ways
}

// CheckPassable refuses a state in which no sign-in could succeed.
func (p *Person) CheckPassable(registry *method.Registry) error {
	return registry.CheckPassable(p.ways(registry))
}

// CheckTwoSteps refuses a state with a way in of one step, where two are required.
func (p *Person) CheckTwoSteps(registry *method.Registry) error {
	return registry.CheckTwoSteps(p.ways(registry))
}

// WaysIn names each method that the person has.
func (p *Person) WaysIn(registry *method.Registry) []string {
	var names []string
	for _, way := range p.ways(registry) {
		if !slices.Contains(names, way.Type) {
			names = append(names, way.Type)
		}
	}
	return names
}

// StrategiesOf returns those of one method that serve a step, or with none named any.
func (p *Person) StrategiesOf(t method.Type, step ...int) []*ent.AuthStrategy {
	return slices.DeleteFunc(slices.Clone(p.Strategies), func(row *ent.AuthStrategy) bool {
		return row.Type != string(t) || (len(step) > 0 && !slices.Contains(step, row.Order))
	})
}

// Password returns the person's password of a kind, or nil.
func (p *Person) Password(kind string) *ent.AuthStrategy {
	return p.Twin(method.Strategy{Type: method.Password, Order: 1, Kind: kind})
}

// Strategy returns one of the person's own.
func (p *Person) Strategy(id uuid.UUID) (*ent.AuthStrategy, error) {
	for _, row := range p.Strategies {
		if row.ID == id {
			return row, nil
		}
	}
	return nil, errNoStrategy
}

// Twin returns the strategy that s would replace, or nil.
func (p *Person) Twin(s method.Strategy) *ent.AuthStrategy {
	for _, row := range p.StrategiesOf(s.Type, s.Order) {
		if row.Kind == s.Kind && !s.Several {
			return row
		}
	}
	return nil
}

// Newest returns the row that s was just stored as.
func (p *Person) Newest(s method.Strategy) *ent.AuthStrategy {
	rows := slices.DeleteFunc(p.StrategiesOf(s.Type, s.Order), func(row *ent.AuthStrategy) bool { return row.Kind != s.Kind })
	return rows[len(rows)-1]
}

// PutStrategies stores each strategy in place of its twin, or as a new one.
func (p *Person) PutStrategies(ctx context.Context, tx *store.Tx, strategies ...method.Strategy) error {
	for _, s := range strategies {
		if err := p.putStrategy(ctx, tx, s); err != nil {
			return err
		}
	}
	if err := p.reloadStrategies(ctx, tx); err != nil {
		return err
	}
	if len(p.Strategies) > maxStrategies {
		return fault.New(fault.LimitReached, "An account holds at most 30 sign-in methods. Remove one first.")
	}
	return nil
}

func (p *Person) putStrategy(ctx context.Context, tx *store.Tx, s method.Strategy) error {
	if s.Type == method.Password && s.Kind == method.DefaultKind {
		err := p.update(ctx, tx.Identity.UpdateOneID(p.ID).
			SetPasswordChangedAt(tx.Now).ClearPasswordExpiredAt().ClearPasswordResetAt().ClearLockoutExpiresAt())
		if err != nil {
			return err
		}
	}
	twin := p.Twin(s)
	if twin != nil && s.Type == method.Password {
		return tx.AuthStrategy.UpdateOneID(twin.ID).SetState(s.State).AddVersion(1).SetUpdatedAt(tx.Now).Exec(ctx)
	}
	// Any other successor is a row of its own, so that an undo knows who added it.
	if twin != nil {
		if err := tx.AuthStrategy.DeleteOneID(twin.ID).Exec(ctx); err != nil {
			return err
		}
	}
	create := tx.AuthStrategy.Create().SetIdentityID(p.ID).SetType(string(s.Type)).SetOrder(s.Order).SetKind(s.Kind).
		SetDestination(s.Destination).SetState(s.State).SetNillableAddedBy(p.ActingSession).SetCreatedAt(tx.Now).SetUpdatedAt(tx.Now)
	if s.Name != nil {
		name, err := CleanName("name", *s.Name)
		if err != nil {
			return err
		}
		create.SetName(name)
	}
	return create.Exec(ctx)
}

// ChangeStrategy renames a strategy and moves it to a step.
func (p *Person) ChangeStrategy(ctx context.Context, tx *store.Tx, row *ent.AuthStrategy, name Edit, order int) error {
	update := tx.AuthStrategy.UpdateOneID(row.ID).SetUpdatedAt(tx.Now)
	if order != row.Order {
		update.SetOrder(order).AddVersion(1)
	}
	switch {
	case name.Value != nil:
		clean, err := CleanName("name", *name.Value)
		if err != nil {
			return err
		}
		update.SetName(clean)
	case name.Set:
		update.ClearName()
	}
	if err := update.Exec(ctx); err != nil {
		return err
	}
	return p.reloadStrategies(ctx, tx)
}

// RemoveStrategy deletes a strategy.
func (p *Person) RemoveStrategy(ctx context.Context, tx *store.Tx, row *ent.AuthStrategy) error {
	if err := tx.AuthStrategy.DeleteOneID(row.ID).Exec(ctx); err != nil {
		return err
	}
	return p.reloadStrategies(ctx, tx)
}

// Use records a proof that was checked before tx began. It fails if what was
// proved has been replaced, spent or removed since.
func (p *Person) Use(ctx context.Context, tx *store.Tx, result method.Result) error {
	if result.Device != uuid.Nil {
		if err := devices.Use(ctx, tx, p.ID, result.Device); err != nil || result.Strategy == nil {
			return err
		}
	}
	update := tx.AuthStrategy.Update().SetLastUsedAt(tx.Now).Where(
		authstrategy.ID(result.Strategy.ID), authstrategy.IdentityID(p.ID), authstrategy.Version(result.Strategy.Version),
	)
	if result.State != "" {
		update.SetState(result.State)
	}
	if result.Spends {
		update.AddVersion(1)
	}
	used, err := update.Save(ctx)
	if err == nil && used == 0 {
		return method.ErrWrong
	}
	return err
}

func (p *Person) reloadStrategies(ctx context.Context, tx *store.Tx) (err error) {
	if p.Strategies, err = strategyRows(ctx, tx.Client, p.ID); err != nil {
		return err
	}
	// The status is computed from the identity's row alone, and a password that is gone must not expire there.
	if p.Password(method.DefaultKind) == nil && (p.PasswordChangedAt != nil || p.PasswordExpiredAt != nil) {
		return p.update(ctx, tx.Identity.UpdateOneID(p.ID).ClearPasswordChangedAt().ClearPasswordExpiredAt())
	}
	return nil
}
