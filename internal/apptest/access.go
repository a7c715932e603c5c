package apptest

import "maps"

// CreateRole returns the id of a new role.
func (b *Backend) CreateRole(name string) string {
	b.App.t.Helper()
	return b.Admin(`mutation($name: String!) { createRole(name: $name) { role { id } } }`, JSON{"name": name}).
		WantOK().Text("data.createRole.role.id")
}

// CreateOrganization returns the id of a new organization.
func (b *Backend) CreateOrganization(name string) string {
	b.App.t.Helper()
	return b.Admin(`mutation($name: String!) { createOrganization(name: $name) { organization { id } } }`, JSON{"name": name}).
		WantOK().Text("data.createOrganization.organization.id")
}

// Assign calls assignRole. more holds the rest of its input.
func (b *Backend) Assign(userID, role string, more ...JSON) *Reply {
	b.App.t.Helper()
	input := JSON{"userId": userID, "role": role}
	for _, fields := range more {
		maps.Copy(input, fields)
	}
	return b.Admin(`mutation($input: AssignRoleInput!) { assignRole(input: $input) { assignment { id activation { effectiveStatus } } } }`,
		JSON{"input": input})
}

// AssignmentID demands that Assign succeeded.
func (r *Reply) AssignmentID() string {
	r.t.Helper()
	return r.WantOK().Text("data.assignRole.assignment.id")
}

// ActFor calls actFor with an id or nil.
func (b *Browser) ActFor(organizationID any) *Reply {
	b.App.t.Helper()
	return b.GraphQL(`mutation($id: ID) { actFor(organizationId: $id) { session { roles organization { id name } } } }`, JSON{"id": organizationID})
}
