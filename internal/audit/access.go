package audit

// The events about roles, organizations and assignments.
const (
	RoleCreated                Type = "role.created"
	RoleUpdated                Type = "role.updated"
	RoleRemoved                Type = "role.removed"
	OrganizationCreated        Type = "organization.created"
	OrganizationUpdated        Type = "organization.updated"
	OrganizationRemoved        Type = "organization.removed"
	AssignmentCreated          Type = "assignment.created"
	AssignmentUpdated          Type = "assignment.updated"
	AssignmentRemoved          Type = "assignment.removed"
	SessionOrganizationChanged Type = "session.organization_changed"
)
