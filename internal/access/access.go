// Package access keeps roles, organizations and assignments, and works out what
// they grant. Nothing granted is stored, so a date takes effect as it passes.
package access

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/application"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// ErrNotAssigned refuses a person in a client that admits only those who hold a role in it.
var ErrNotAssigned = fault.New(fault.Forbidden, "You have not been given access to this application.")

// Organization is an organization as its people see it.
type Organization struct {
	ID   uuid.UUID `json:"id"`
	Name string    `json:"name"`
}

// Assignment is an assignment as its holder and back ends see it.
type Assignment struct {
	ID           uuid.UUID     `json:"id"`
	Role         string        `json:"role"`
	Organization *Organization `json:"organization"`
	ClientID     *uuid.UUID    `json:"clientId"`
}

// Grants are what one session may do.
type Grants struct {
	// Roles is sorted, has no repeats, and is not nil.
	Roles []string
	// Organization is the one that the session acts for, while an assignment there is in effect.
	Organization *Organization
}

// OrganizationID is the id of the organization, or empty for none.
func (g Grants) OrganizationID() string {
	if g.Organization == nil {
		return ""
	}
	return g.Organization.ID.String()
}

// Held is one person's assignments, oldest first, each read with its role and organization.
type Held []*ent.Assignment

// Query reads assignments as Held needs them.
func Query(db *ent.Client) *ent.AssignmentQuery {
	return db.Assignment.Query().WithRole().WithOrganization().Order(assignment.ByID())
}

// Intact leaves out assignments whose role or organization was removed between the statements that read them.
func Intact(rows []*ent.Assignment) []*ent.Assignment {
	return slices.DeleteFunc(rows, func(a *ent.Assignment) bool {
		return a.Edges.Role == nil || (a.OrganizationID != nil && a.Edges.Organization == nil)
	})
}

// Load returns a person's assignments, in effect or not.
func Load(ctx context.Context, db *ent.Client, identityID uuid.UUID) (Held, error) {
	rows, err := Query(db).Where(assignment.IdentityID(identityID)).All(ctx)
	return Intact(rows), err
}

func enabled[T store.Activated](row T, now time.Time) bool {
	return store.ReadActivation(row).Effective(now) == activation.Enabled
}

// InEffect keeps the assignments that are in effect, as are their role and organization.
func (h Held) InEffect(now time.Time) Held {
	return slices.DeleteFunc(slices.Clone(h), func(a *ent.Assignment) bool {
		return !enabled(a, now) || !enabled(a.Edges.Role, now) || (a.OrganizationID != nil && !enabled(a.Edges.Organization, now))
	})
}

// View shows the assignments.
func (h Held) View() []*Assignment {
	list := make([]*Assignment, len(h))
	for i, a := range h {
		list[i] = &Assignment{ID: a.ID, Role: a.Edges.Role.Name, Organization: organizationOf(a), ClientID: a.ClientID}
	}
	return list
}

func organizationOf(a *ent.Assignment) *Organization {
	if a.OrganizationID == nil {
		return nil
	}
	return &Organization{ID: *a.OrganizationID, Name: a.Edges.Organization.Name}
}

// Grants returns what a session has in a client, acting for an organization.
// Nil is the built-in client, or no organization. SessionColumns is the same rule in SQL.
func (h Held) Grants(clientID, organizationID *uuid.UUID, now time.Time) Grants {
	grants := Grants{Roles: []string{}}
	for _, a := range h.InEffect(now) {
		if a.OrganizationID != nil && same(a.OrganizationID, organizationID) {
			grants.Organization = organizationOf(a)
		}
		if covers(a.ClientID, clientID) && covers(a.OrganizationID, organizationID) {
			grants.Roles = append(grants.Roles, a.Edges.Role.Name)
		}
	}
	grants.Roles = distinct(grants.Roles)
	return grants
}

func covers(limit, place *uuid.UUID) bool { return limit == nil || same(limit, place) }

func same(a, b *uuid.UUID) bool { return a == b || (a != nil && b != nil && *a == *b) }

func distinct(names []string) []string {
	slices.Sort(names)
	return slices.Compact(names)
}

// ForSession returns a session's grants. It does not ask whether its client admits the person: Admit does.
func ForSession(ctx context.Context, db *ent.Client, session *ent.Session, now time.Time) (Grants, error) {
	held, err := Load(ctx, db, session.IdentityID)
	return held.Grants(session.ClientID, session.OrganizationID, now), err
}

// Admit returns ErrNotAssigned where a client is assignedOnly and the person has no assignment in
// effect in it. One that also names an organization counts, as nobody acts for one before signing in.
func Admit(ctx context.Context, db *ent.Client, identityID uuid.UUID, clientID *uuid.UUID, now time.Time) error {
	if clientID == nil {
		return nil
	}
	closed, err := db.Application.Query().Where(application.ID(*clientID), application.AssignedOnly(true)).Exist(ctx)
	if err != nil || !closed {
		return err
	}
	held, err := Load(ctx, db, identityID)
	if err == nil && !slices.ContainsFunc(held.InEffect(now), func(a *ent.Assignment) bool { return same(a.ClientID, clientID) }) {
		return ErrNotAssigned
	}
	return err
}
