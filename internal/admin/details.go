package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

// Identifiers lists the names by which the user is found, oldest first.
func (u *User) Identifiers(ctx context.Context) ([]*identities.Identifier, error) {
	return batched(u, "identifiers", func(ids []uuid.UUID) (map[uuid.UUID][]*identities.Identifier, error) {
		return identities.IdentifiersOf(ctx, u.service.Store.Read, ids)
	})
}

// Devices lists the user's devices, oldest first.
func (u *User) Devices(ctx context.Context) ([]*devices.Device, error) {
	return batched(u, "devices", func(ids []uuid.UUID) (map[uuid.UUID][]*devices.Device, error) {
		return devices.OfPeople(ctx, u.service.Store.Read, ids)
	})
}

// Sessions lists where the user is signed in, most recently used first.
func (u *User) Sessions(ctx context.Context) ([]*sessions.Session, error) {
	return batched(u, "sessions", func(ids []uuid.UUID) (map[uuid.UUID][]*sessions.Session, error) {
		return u.service.Sessions.OfPeople(ctx, ids)
	})
}

// withStrategies returns as much of the person as their strategies are shown from.
func (u *User) withStrategies(ctx context.Context) (*identities.Person, error) {
	rows, err := batched(u, "strategies", func(ids []uuid.UUID) (map[uuid.UUID][]*ent.AuthStrategy, error) {
		rows, err := u.service.Store.Read.AuthStrategy.Query().Where(authstrategy.IdentityIDIn(ids...)).
			Order(authstrategy.ByCreatedAt(), authstrategy.ByID()).All(ctx)
		lists := map[uuid.UUID][]*ent.AuthStrategy{}
		for _, row := range rows {
			lists[row.IdentityID] = append(lists[row.IdentityID], row)
		}
		return lists, err
	})
	person := &identities.Person{Profile: &ent.Profile{}, Strategies: rows}
	if u.Email != nil {
		person.Profile.Email = *u.Email
	}
	return person, err
}

// AuthStrategies lists the user's ways of proving who they are, oldest first.
func (u *User) AuthStrategies(ctx context.Context) ([]*identities.Strategy, error) {
	person, err := u.withStrategies(ctx)
	return person.ListStrategies(u.service.Methods), err
}

// PasswordAlgorithm names how the password of the default kind is hashed, or is nil.
func (u *User) PasswordAlgorithm(ctx context.Context) (*string, error) {
	person, err := u.withStrategies(ctx)
	if row := person.Password(method.DefaultKind); row != nil {
		return new(passhash.Algorithm(row.State)), nil
	}
	return nil, err
}

// SecurityQuestions lists what recovery would ask the user.
func (u *User) SecurityQuestions(ctx context.Context) ([]method.Question, error) {
	person, err := u.withStrategies(ctx)
	if rows := person.StrategiesOf(method.SecurityQuestions); len(rows) > 0 {
		return u.service.Questions.Questions(rows[0])
	}
	return []method.Question{}, err
}
