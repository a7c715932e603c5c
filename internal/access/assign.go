package access

import (
	"context"
	"fmt"
	"regexp"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/application"
	"github.com/selfsame-id/selfsame/ent/organization"
	"github.com/selfsame-id/selfsame/ent/role"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// The bounds on one person.
const (
	MaxAssignments = 100
	// MaxRoles keeps the longest list of names within the 4 KiB that nginx gives an answer's headers.
	MaxRoles = 50
)

// Refusals of an unknown id or name.
var (
	ErrNoRole         = fault.New(fault.NotFound, "There is no such role.")
	ErrNoOrganization = fault.New(fault.NotFound, "There is no such organization.")
	ErrNoAssignment   = fault.New(fault.NotFound, "There is no such assignment.")
)

var (
	errNoClient           = fault.New(fault.NotFound, "There is no such client.").At("clientId")
	errTooManyAssignments = fault.New(fault.LimitReached, fmt.Sprintf("A person can have at most %d assignments.", MaxAssignments))
	errTooManyRoles       = fault.New(fault.LimitReached, fmt.Sprintf("A person can hold at most %d different roles.", MaxRoles))
)

// A name goes as it is into a header, where commas separate it from the next.
var roleName = regexp.MustCompile(`^[A-Za-z0-9_.:/-]{1,64}$`)

// CheckRoleName refuses what cannot be a role's name, and blames field.
func CheckRoleName(field, name string) error {
	if !roleName.MatchString(name) {
		return fault.Invalid(field, "A role's name is 1 to 64 of the letters A-Z and a-z, digits and _ . : / -")
	}
	return nil
}

// Target is a role, and where it is held. Nil sets no limit.
type Target struct {
	Role                     string
	OrganizationID, ClientID *uuid.UUID
}

// Assign gives a role to a person who is under lock. Where they have that very
// assignment already, it returns that one untouched, and created is false.
func Assign(ctx context.Context, tx *store.Tx, identityID uuid.UUID, target Target, change activation.Change) (row *ent.Assignment, created bool, err error) {
	edges, err := target.lock(ctx, tx)
	if err != nil {
		return nil, false, err
	}
	held, err := Load(ctx, tx.Client, identityID)
	if err != nil {
		return nil, false, err
	}
	roles := map[uuid.UUID]bool{edges.Role.ID: true}
	for _, a := range held {
		if a.RoleID == edges.Role.ID && same(a.OrganizationID, target.OrganizationID) && same(a.ClientID, target.ClientID) {
			return a, false, nil
		}
		roles[a.RoleID] = true
	}
	switch {
	case len(held) >= MaxAssignments:
		return nil, false, errTooManyAssignments
	case len(roles) > MaxRoles:
		return nil, false, errTooManyRoles
	}
	record, err := activation.New(tx.Now).Apply(change, tx.Now)
	if err != nil {
		return nil, false, err
	}
	create := tx.Assignment.Create().SetCreatedAt(tx.Now).SetIdentityID(identityID).SetRoleID(edges.Role.ID).
		SetNillableOrganizationID(target.OrganizationID).SetNillableClientID(target.ClientID)
	if err := store.WriteActivation(create.Mutation(), record); err != nil {
		return nil, false, err
	}
	if row, err = create.Save(ctx); err != nil {
		return nil, false, err
	}
	row.Edges = edges
	return row, true, nil
}

// lock finds what a target names, and keeps it from being removed until tx ends.
func (t Target) lock(ctx context.Context, tx *store.Tx) (edges ent.AssignmentEdges, err error) {
	if err := CheckRoleName("role", t.Role); err != nil {
		return edges, err
	}
	if edges.Role, err = tx.Role.Query().Where(role.Name(t.Role), tx.ForUpdate).Only(ctx); err != nil {
		return edges, OrMissing(err, ErrNoRole.At("role"))
	}
	if t.OrganizationID != nil {
		if edges.Organization, err = LockOrganization(ctx, tx, *t.OrganizationID); err != nil {
			return edges, fault.At(err, "organizationId")
		}
	}
	if t.ClientID != nil {
		edges.Application, err = tx.Application.Query().Where(application.ID(*t.ClientID), tx.ForUpdate).Only(ctx)
	}
	return edges, OrMissing(err, errNoClient)
}

// LockRole reads a role and holds off other changes to it until tx ends.
func LockRole(ctx context.Context, tx *store.Tx, id uuid.UUID) (*ent.Role, error) {
	row, err := tx.Role.Query().Where(role.ID(id), tx.ForUpdate).Only(ctx)
	return row, OrMissing(err, ErrNoRole)
}

// LockOrganization reads an organization and holds off other changes to it until tx ends.
func LockOrganization(ctx context.Context, tx *store.Tx, id uuid.UUID) (*ent.Organization, error) {
	row, err := tx.Organization.Query().Where(organization.ID(id), tx.ForUpdate).Only(ctx)
	return row, OrMissing(err, ErrNoOrganization)
}

// OrMissing returns missing where err says that a row was not found, and else err.
func OrMissing(err, missing error) error {
	if ent.IsNotFound(err) {
		return missing
	}
	return err
}
