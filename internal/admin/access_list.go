package admin

import (
	"context"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/role"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const maxListing = 100

// Listing is a page of roles, organizations or assignments, oldest first. An item's id is its cursor.
type Listing[T any] struct {
	Items                []T
	HasNext, HasPrevious bool
	Total                int
}

// listByID reads a page of a table. Ids are ordered by time, so a cursor works even once its row is gone.
// fetch gets a predicate that selects the page and one row more.
func listByID[R, T any](first int, after *string, count func() (int, error), fetch func(page func(*entsql.Selector)) ([]R, error), view func(R) T) (Listing[T], error) {
	var cursor uuid.UUID
	if first < 0 || first > maxListing {
		return Listing[T]{}, fault.Invalid("first", "first must be from 0 to %d.", maxListing)
	}
	if after != nil && cursor.UnmarshalText([]byte(*after)) != nil {
		return Listing[T]{}, fault.Invalid("after", "after must be a cursor from an earlier page.")
	}
	total, err := count()
	if err != nil {
		return Listing[T]{}, err
	}
	rows, err := fetch(func(s *entsql.Selector) {
		s.Where(entsql.GT(s.C("id"), cursor)).OrderBy(s.C("id")).Limit(first + 1)
	})
	listing := Listing[T]{HasNext: len(rows) > first, HasPrevious: after != nil, Total: total}
	for _, row := range rows[:min(first, len(rows))] {
		listing.Items = append(listing.Items, view(row))
	}
	return listing, err
}

// Roles returns a page of the roles.
func (s *Service) Roles(ctx context.Context, first int, after *string) (Listing[*Role], error) {
	db, now := s.Store.Read, s.Store.Now()
	return listByID(first, after,
		func() (int, error) { return db.Role.Query().Count(ctx) },
		func(page func(*entsql.Selector)) ([]*ent.Role, error) { return db.Role.Query().Where(page).All(ctx) },
		func(row *ent.Role) *Role { return viewRole(row, now) })
}

// Organizations returns a page of the organizations.
func (s *Service) Organizations(ctx context.Context, first int, after *string) (Listing[*Organization], error) {
	db, now := s.Store.Read, s.Store.Now()
	return listByID(first, after,
		func() (int, error) { return db.Organization.Query().Count(ctx) },
		func(page func(*entsql.Selector)) ([]*ent.Organization, error) {
			return db.Organization.Query().Where(page).All(ctx)
		},
		func(row *ent.Organization) *Organization { return viewOrganization(row, now) })
}

// AssignmentFilter keeps the assignments that match all of its fields that are set.
type AssignmentFilter struct {
	UserID, OrganizationID, ClientID *uuid.UUID
	Role                             *string
}

// Assignments returns a page of the assignments, in effect or not.
func (s *Service) Assignments(ctx context.Context, filter AssignmentFilter, first int, after *string) (Listing[*Assignment], error) {
	query, now := s.Store.Read.Assignment.Query(), s.Store.Now()
	if filter.UserID != nil {
		query.Where(assignment.IdentityID(*filter.UserID))
	}
	if filter.OrganizationID != nil {
		query.Where(assignment.OrganizationID(*filter.OrganizationID))
	}
	if filter.ClientID != nil {
		query.Where(assignment.ClientID(*filter.ClientID))
	}
	if filter.Role != nil {
		if err := access.CheckRoleName("role", *filter.Role); err != nil {
			return Listing[*Assignment]{}, err
		}
		query.Where(assignment.HasRoleWith(role.Name(*filter.Role)))
	}
	return listByID(first, after,
		func() (int, error) { return query.Clone().Count(ctx) },
		func(page func(*entsql.Selector)) ([]*ent.Assignment, error) {
			rows, err := query.Where(page).WithRole().WithOrganization().All(ctx)
			return access.Intact(rows), err
		},
		func(row *ent.Assignment) *Assignment { return viewAssignment(row, now) })
}

// AssignmentsOf returns a user's assignments, in effect or not. It reads those of their whole page at once.
func (s *Service) AssignmentsOf(ctx context.Context, user *User) ([]*Assignment, error) {
	return batched(user, "assignments", func(ids []uuid.UUID) (map[uuid.UUID][]*Assignment, error) {
		rows, err := access.Query(s.Store.Read).Where(assignment.IdentityIDIn(ids...)).All(ctx)
		byUser, now := map[uuid.UUID][]*Assignment{}, s.Store.Now()
		for _, row := range access.Intact(rows) {
			byUser[row.IdentityID] = append(byUser[row.IdentityID], viewAssignment(row, now))
		}
		return byUser, err
	})
}
