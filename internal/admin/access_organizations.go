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
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Organization is an organization as operators see it.
type Organization struct {
	ID         uuid.UUID        `json:"id"`
	Name       string           `json:"name"`
	Activation *activation.View `json:"activation"`
	CreatedAt  time.Time        `json:"createdAt"`
}

func viewOrganization(row *ent.Organization, now time.Time) *Organization {
	return &Organization{ID: row.ID, Name: row.Name, Activation: store.ReadActivation(row).View(now), CreatedAt: row.CreatedAt}
}

func organizationName(name string) (string, error) {
	name, err := identities.CleanName("name", name)
	if err == nil && name == "" {
		return "", fault.Invalid("name", "An organization needs a name.")
	}
	return name, err
}

// Organization returns an organization, or NOT_FOUND.
func (s *Service) Organization(ctx context.Context, id uuid.UUID) (*Organization, error) {
	row, err := s.Store.Read.Organization.Get(ctx, id)
	if err != nil {
		return nil, access.OrMissing(err, access.ErrNoOrganization)
	}
	return viewOrganization(row, s.Store.Now()), nil
}

// CreateOrganization adds an organization, which is in effect. Two may have one name.
func (s *Service) CreateOrganization(ctx context.Context, name string) (*Organization, error) {
	name, err := organizationName(name)
	if err != nil {
		return nil, err
	}
	return s.writeOrganization(ctx, audit.OrganizationCreated, func(tx *store.Tx) (*ent.Organization, error) {
		return tx.Organization.Create().SetName(name).SetCreatedAt(tx.Now).SetEnabledAt(tx.Now).Save(ctx)
	})
}

// RenameOrganization changes an organization's name.
func (s *Service) RenameOrganization(ctx context.Context, id uuid.UUID, name string) (*Organization, error) {
	name, err := organizationName(name)
	if err != nil {
		return nil, err
	}
	return s.changeOrganization(ctx, id, audit.OrganizationUpdated, func(_ *store.Tx, row *ent.Organization) (*ent.Organization, error) {
		return row.Update().SetName(name).Save(ctx)
	})
}

// SetOrganizationActivation changes whether and when an organization is in effect.
func (s *Service) SetOrganizationActivation(ctx context.Context, id uuid.UUID, change activation.Change) (*Organization, error) {
	return s.changeOrganization(ctx, id, audit.OrganizationUpdated, func(tx *store.Tx, row *ent.Organization) (*ent.Organization, error) {
		update := row.Update()
		if err := store.ChangeActivation(update.Mutation(), store.ReadActivation(row), change, tx.Now); err != nil {
			return nil, err
		}
		return update.Save(ctx)
	})
}

// RemoveOrganization deletes an organization with its assignments, and returns it as it was.
// Sessions that acted for it go on, for their people alone.
func (s *Service) RemoveOrganization(ctx context.Context, id uuid.UUID) (*Organization, error) {
	return s.changeOrganization(ctx, id, audit.OrganizationRemoved, func(tx *store.Tx, row *ent.Organization) (*ent.Organization, error) {
		return row, tx.Organization.DeleteOne(row).Exec(ctx)
	})
}

func (s *Service) changeOrganization(
	ctx context.Context, id uuid.UUID, event audit.Type, fn func(*store.Tx, *ent.Organization) (*ent.Organization, error),
) (*Organization, error) {
	return s.writeOrganization(ctx, event, func(tx *store.Tx) (*ent.Organization, error) {
		row, err := access.LockOrganization(ctx, tx, id)
		if err != nil {
			return nil, err
		}
		return fn(tx, row)
	})
}

func (s *Service) writeOrganization(ctx context.Context, event audit.Type, write func(*store.Tx) (*ent.Organization, error)) (*Organization, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*Organization, error) {
		row, err := write(tx)
		if err != nil {
			return nil, err
		}
		organization := viewOrganization(row, tx.Now)
		details := audit.Details{"organizationId": row.ID, "effectiveStatus": organization.Activation.EffectiveStatus}
		return organization, s.Audit.RecordGeneral(ctx, tx, audit.Event{Type: event, Details: details})
	})
}
