package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Role is a name that back ends base permissions on.
type Role struct{ ent.Schema }

// Mixin of a Role.
func (Role) Mixin() []ent.Mixin { return []ent.Mixin{Record{}, Activation{}} }

// Fields of a Role.
func (Role) Fields() []ent.Field {
	return []ent.Field{
		field.Text("name").Unique(),
	}
}

// Edges of a Role.
func (Role) Edges() []ent.Edge {
	return []ent.Edge{
		owns("assignments", Assignment.Type),
	}
}

// Organization is something that people can act for.
type Organization struct{ ent.Schema }

// Mixin of an Organization.
func (Organization) Mixin() []ent.Mixin { return []ent.Mixin{Record{}, Activation{}} }

// Fields of an Organization.
func (Organization) Fields() []ent.Field {
	return []ent.Field{
		field.Text("name"),
	}
}

// Edges of an Organization.
func (Organization) Edges() []ent.Edge {
	return []ent.Edge{
		owns("assignments", Assignment.Type),
		edge.To("sessions", Session.Type).Annotations(entsql.OnDelete(entsql.SetNull)),
	}
}

// Assignment is a role that a person holds: everywhere, or within an organization or a client.
type Assignment struct{ ent.Schema }

// Mixin of an Assignment.
func (Assignment) Mixin() []ent.Mixin { return []ent.Mixin{Record{}, Activation{}} }

// Fields of an Assignment.
func (Assignment) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("identity_id", uuid.UUID{}).Immutable(),
		field.UUID("role_id", uuid.UUID{}).Immutable(),
		optionalID("organization_id"),
		optionalID("client_id"),
	}
}

// Edges of an Assignment.
func (Assignment) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("assignments").Field("identity_id").Unique().Required().Immutable(),
		edge.From("role", Role.Type).Ref("assignments").Field("role_id").Unique().Required().Immutable(),
		edge.From("organization", Organization.Type).Ref("assignments").Field("organization_id").Unique(),
		edge.From("application", Application.Type).Ref("assignments").Field("client_id").Unique(),
	}
}

// Indexes of an Assignment.
func (Assignment) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identity_id"), index.Fields("role_id"), index.Fields("organization_id"), index.Fields("client_id")}
}
