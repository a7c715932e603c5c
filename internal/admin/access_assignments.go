package admin

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errAssignDeprovisioned = fault.New(fault.InvalidTransition, "This user is deprovisioned. Activate them before assigning a role.")

// Assignment is an assignment as operators see it.
type Assignment struct {
	ID           uuid.UUID        `json:"id"`
	UserID       uuid.UUID        `json:"userId"`
	Role         *Role            `json:"role"`
	Organization *Organization    `json:"organization"`
	ClientID     *uuid.UUID       `json:"clientId"`
	Activation   *activation.View `json:"activation"`
	CreatedAt    time.Time        `json:"createdAt"`
}

// viewAssignment shows a row that was read with its role and organization.
func viewAssignment(row *ent.Assignment, now time.Time) *Assignment {
	view := &Assignment{
		ID: row.ID, UserID: row.IdentityID, Role: viewRole(row.Edges.Role, now), ClientID: row.ClientID,
		Activation: store.ReadActivation(row).View(now), CreatedAt: row.CreatedAt,
	}
	if row.Edges.Organization != nil {
		view.Organization = viewOrganization(row.Edges.Organization, now)
	}
	return view
}

// AssignRole gives a user a role. Where they have that very assignment, change is applied to it.
func (s *Service) AssignRole(ctx context.Context, userID uuid.UUID, target access.Target, change activation.Change) (*Assignment, error) {
	return s.writeAssignment(ctx, userID, func(tx *store.Tx, person *identities.Person) (*ent.Assignment, audit.Type, error) {
		if store.ReadActivation(person.Identity).Effective(tx.Now) == activation.Archived {
			return nil, "", errAssignDeprovisioned
		}
		row, created, err := access.Assign(ctx, tx, userID, target, change)
		if err != nil || created {
			return row, audit.AssignmentCreated, err
		}
		return activateAssignment(ctx, tx, row, change)
	})
}

// SetAssignmentActivation changes whether and when an assignment is in effect.
func (s *Service) SetAssignmentActivation(ctx context.Context, id uuid.UUID, change activation.Change) (*Assignment, error) {
	return s.changeAssignment(ctx, id, func(tx *store.Tx, row *ent.Assignment) (*ent.Assignment, audit.Type, error) {
		return activateAssignment(ctx, tx, row, change)
	})
}

// RemoveAssignment deletes an assignment, and returns it as it was.
func (s *Service) RemoveAssignment(ctx context.Context, id uuid.UUID) (*Assignment, error) {
	return s.changeAssignment(ctx, id, func(tx *store.Tx, row *ent.Assignment) (*ent.Assignment, audit.Type, error) {
		return row, audit.AssignmentRemoved, tx.Assignment.DeleteOne(row).Exec(ctx)
	})
}

func activateAssignment(ctx context.Context, tx *store.Tx, row *ent.Assignment, change activation.Change) (*ent.Assignment, audit.Type, error) {
	if change == (activation.Change{}) {
		return row, "", nil
	}
	update := row.Update()
	if err := store.ChangeActivation(update.Mutation(), store.ReadActivation(row), change, tx.Now); err != nil {
		return nil, "", err
	}
	updated, err := update.Save(ctx)
	if err != nil {
		return nil, "", err
	}
	updated.Edges = row.Edges
	return updated, audit.AssignmentUpdated, nil
}

func (s *Service) changeAssignment(
	ctx context.Context, id uuid.UUID, fn func(*store.Tx, *ent.Assignment) (*ent.Assignment, audit.Type, error),
) (*Assignment, error) {
	// This only names the holder. The row is read again under their lock.
	found, err := s.Store.Read.Assignment.Get(ctx, id)
	if err != nil {
		return nil, access.OrMissing(err, access.ErrNoAssignment)
	}
	return s.writeAssignment(ctx, found.IdentityID, func(tx *store.Tx, _ *identities.Person) (*ent.Assignment, audit.Type, error) {
		// The row's own lock holds off the removal of its role, organization or client.
		row, err := access.Query(tx.Client).Where(assignment.ID(id), tx.ForUpdate).Only(ctx)
		if err != nil {
			return nil, "", access.OrMissing(err, access.ErrNoAssignment)
		}
		return fn(tx, row)
	})
}

// writeAssignment runs write with the holder under lock, and records the event that it names, if any.
func (s *Service) writeAssignment(
	ctx context.Context, userID uuid.UUID, write func(*store.Tx, *identities.Person) (*ent.Assignment, audit.Type, error),
) (*Assignment, error) {
	var view *Assignment
	_, err := s.change(ctx, userID, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		row, event, err := write(tx, person)
		if err != nil {
			return audit.Event{}, err
		}
		view = viewAssignment(row, tx.Now)
		return audit.Event{Type: event, Details: audit.Details{
			"assignmentId": row.ID, "roleId": row.RoleID, "role": view.Role.Name, "organizationId": row.OrganizationID,
			"clientId": row.ClientID, "effectiveStatus": view.Activation.EffectiveStatus,
		}}, nil
	})
	if err != nil {
		return nil, err
	}
	return view, nil
}
