package admin

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errRoleTaken = fault.New(fault.IdentifierTaken, "There is a role of this name already.").At("name")

// Role is a role as operators see it.
type Role struct {
	ID         uuid.UUID        `json:"id"`
	Name       string           `json:"name"`
	Activation *activation.View `json:"activation"`
	CreatedAt  time.Time        `json:"createdAt"`
}

func viewRole(row *ent.Role, now time.Time) *Role {
	return &Role{ID: row.ID, Name: row.Name, Activation: store.ReadActivation(row).View(now), CreatedAt: row.CreatedAt}
}

// Role returns a role, or NOT_FOUND.
func (s *Service) Role(ctx context.Context, id uuid.UUID) (*Role, error) {
	row, err := s.Store.Read.Role.Get(ctx, id)
	if err != nil {
		return nil, access.OrMissing(err, access.ErrNoRole)
	}
	return viewRole(row, s.Store.Now()), nil
}

// CreateRole adds a role, which is in effect.
func (s *Service) CreateRole(ctx context.Context, name string) (*Role, error) {
	if err := access.CheckRoleName("name", name); err != nil {
		return nil, err
	}
	return s.writeRole(ctx, audit.RoleCreated, func(tx *store.Tx) (*ent.Role, error) {
		return tx.Role.Create().SetName(name).SetCreatedAt(tx.Now).SetEnabledAt(tx.Now).Save(ctx)
	})
}

// RenameRole changes a role's name for all who hold it.
func (s *Service) RenameRole(ctx context.Context, id uuid.UUID, name string) (*Role, error) {
	if err := access.CheckRoleName("name", name); err != nil {
		return nil, err
	}
	return s.changeRole(ctx, id, audit.RoleUpdated, func(_ *store.Tx, row *ent.Role) (*ent.Role, error) {
		return row.Update().SetName(name).Save(ctx)
	})
}

// SetRoleActivation changes whether and when a role is in effect.
func (s *Service) SetRoleActivation(ctx context.Context, id uuid.UUID, change activation.Change) (*Role, error) {
	return s.changeRole(ctx, id, audit.RoleUpdated, func(tx *store.Tx, row *ent.Role) (*ent.Role, error) {
		update := row.Update()
		if err := store.ChangeActivation(update.Mutation(), store.ReadActivation(row), change, tx.Now); err != nil {
			return nil, err
		}
		return update.Save(ctx)
	})
}

// RemoveRole deletes a role with its assignments, and returns it as it was.
func (s *Service) RemoveRole(ctx context.Context, id uuid.UUID) (*Role, error) {
	return s.changeRole(ctx, id, audit.RoleRemoved, func(tx *store.Tx, row *ent.Role) (*ent.Role, error) {
		return row, tx.Role.DeleteOne(row).Exec(ctx)
	})
}

func (s *Service) changeRole(ctx context.Context, id uuid.UUID, event audit.Type, fn func(*store.Tx, *ent.Role) (*ent.Role, error)) (*Role, error) {
	return s.writeRole(ctx, event, func(tx *store.Tx) (*ent.Role, error) {
		row, err := access.LockRole(ctx, tx, id)
		if err != nil {
			return nil, err
		}
		return fn(tx, row)
	})
}

func (s *Service) writeRole(ctx context.Context, event audit.Type, write func(*store.Tx) (*ent.Role, error)) (*Role, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*Role, error) {
		row, err := write(tx)
		if store.IsDuplicate(err) {
			return nil, errRoleTaken
		}
		if err != nil {
			return nil, err
		}
		role := viewRole(row, tx.Now)
		details := audit.Details{"roleId": role.ID, "role": role.Name, "effectiveStatus": role.Activation.EffectiveStatus}
		return role, s.Audit.RecordGeneral(ctx, tx, audit.Event{Type: event, Details: details})
	})
}
