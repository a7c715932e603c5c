package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/web"
)

const defaultListing = 50

func (r queryResolver) Role(ctx context.Context, id string) (*admin.Role, error) {
	return orNull(r.admin.Role(ctx, web.ID(id)))
}

func (r queryResolver) Roles(ctx context.Context, first *int, after *string) (*RoleConnection, error) {
	listing, err := r.admin.Roles(ctx, orDefault(first, defaultListing), after)
	edges, info := listingEdges(listing, func(node *admin.Role) (*RoleEdge, string) {
		return &RoleEdge{Cursor: node.ID.String(), Node: node}, node.ID.String()
	})
	return &RoleConnection{Edges: edges, PageInfo: info, TotalCount: listing.Total}, err
}

func (r queryResolver) Organization(ctx context.Context, id string) (*admin.Organization, error) {
	return orNull(r.admin.Organization(ctx, web.ID(id)))
}

func (r queryResolver) Organizations(ctx context.Context, first *int, after *string) (*OrganizationConnection, error) {
	listing, err := r.admin.Organizations(ctx, orDefault(first, defaultListing), after)
	edges, info := listingEdges(listing, func(node *admin.Organization) (*OrganizationEdge, string) {
		return &OrganizationEdge{Cursor: node.ID.String(), Node: node}, node.ID.String()
	})
	return &OrganizationConnection{Edges: edges, PageInfo: info, TotalCount: listing.Total}, err
}

func (r queryResolver) Assignments(ctx context.Context, filter *AssignmentFilter, first *int, after *string) (*AssignmentConnection, error) {
	in := orDefault(filter, AssignmentFilter{})
	listing, err := r.admin.Assignments(ctx, admin.AssignmentFilter{
		UserID: idOrNil(in.UserID.Value()), Role: in.Role.Value(),
		OrganizationID: idOrNil(in.OrganizationID.Value()), ClientID: idOrNil(in.ClientID.Value()),
	}, orDefault(first, defaultListing), after)
	edges, info := listingEdges(listing, func(node *admin.Assignment) (*AssignmentEdge, string) {
		return &AssignmentEdge{Cursor: node.ID.String(), Node: node}, node.ID.String()
	})
	return &AssignmentConnection{Edges: edges, PageInfo: info, TotalCount: listing.Total}, err
}

func (r userResolver) Assignments(ctx context.Context, user *admin.User) ([]*admin.Assignment, error) {
	return r.admin.AssignmentsOf(ctx, user)
}

func (r mutationResolver) CreateRole(ctx context.Context, name string) (*RolePayload, error) {
	return rolePayload(r.admin.CreateRole(ctx, name))
}

func (r mutationResolver) UpdateRole(ctx context.Context, id, name string) (*RolePayload, error) {
	return rolePayload(r.admin.RenameRole(ctx, web.ID(id), name))
}

func (r mutationResolver) SetRoleActivation(ctx context.Context, id string, input ActivationInput) (*RolePayload, error) {
	return rolePayload(r.admin.SetRoleActivation(ctx, web.ID(id), input.change()))
}

func (r mutationResolver) RemoveRole(ctx context.Context, id string) (*RolePayload, error) {
	return rolePayload(r.admin.RemoveRole(ctx, web.ID(id)))
}

func (r mutationResolver) CreateOrganization(ctx context.Context, name string) (*OrganizationPayload, error) {
	return organizationPayload(r.admin.CreateOrganization(ctx, name))
}

func (r mutationResolver) UpdateOrganization(ctx context.Context, id, name string) (*OrganizationPayload, error) {
	return organizationPayload(r.admin.RenameOrganization(ctx, web.ID(id), name))
}

func (r mutationResolver) SetOrganizationActivation(ctx context.Context, id string, input ActivationInput) (*OrganizationPayload, error) {
	return organizationPayload(r.admin.SetOrganizationActivation(ctx, web.ID(id), input.change()))
}

func (r mutationResolver) RemoveOrganization(ctx context.Context, id string) (*OrganizationPayload, error) {
	return organizationPayload(r.admin.RemoveOrganization(ctx, web.ID(id)))
}

func (r mutationResolver) AssignRole(ctx context.Context, input AssignRoleInput) (*AssignmentPayload, error) {
	target := access.Target{Role: input.Role, OrganizationID: idOrNil(input.OrganizationID.Value()), ClientID: idOrNil(input.ClientID.Value())}
	return assignmentPayload(r.admin.AssignRole(ctx, web.ID(input.UserID), target, input.Activation.Value().change()))
}

func (r mutationResolver) SetAssignmentActivation(ctx context.Context, id string, input ActivationInput) (*AssignmentPayload, error) {
	return assignmentPayload(r.admin.SetAssignmentActivation(ctx, web.ID(id), input.change()))
}

func (r mutationResolver) RemoveAssignment(ctx context.Context, id string) (*AssignmentPayload, error) {
	return assignmentPayload(r.admin.RemoveAssignment(ctx, web.ID(id)))
}

func rolePayload(role *admin.Role, err error) (*RolePayload, error) {
	return &RolePayload{Role: role}, err
}

func organizationPayload(organization *admin.Organization, err error) (*OrganizationPayload, error) {
	return &OrganizationPayload{Organization: organization}, err
}

func assignmentPayload(assignment *admin.Assignment, err error) (*AssignmentPayload, error) {
	return &AssignmentPayload{Assignment: assignment}, err
}

// idOrNil keeps a malformed id apart from none, which would mean everywhere.
func idOrNil(text *string) *uuid.UUID {
	if text == nil {
		return nil
	}
	return new(web.ID(*text))
}

func listingEdges[T, E any](listing admin.Listing[T], wrap func(T) (edge E, cursor string)) ([]E, *PageInfo) {
	edges, info := make([]E, len(listing.Items)), &PageInfo{HasNextPage: listing.HasNext, HasPreviousPage: listing.HasPrevious}
	for i, item := range listing.Items {
		var cursor string
		edges[i], cursor = wrap(item)
		if info.EndCursor = &cursor; i == 0 {
			info.StartCursor = &cursor
		}
	}
	return edges, info
}
