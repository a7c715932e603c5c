package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Device is a registered phone, or an IP range, of a person or a client.
type Device struct{ ent.Schema }

// Mixin of a Device.
func (Device) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a Device.
func (Device) Fields() []ent.Field {
	return []ent.Field{
		optionalID("identity_id"),
		optionalID("client_id"),
		field.Enum("type").Values("MOBILE", "IP").Immutable(),
		field.Text("name"),
		field.Enum("status").Values("ACTIVE", "DISABLED"),
		field.Bytes("token_hash").Optional().Sensitive(),
		optionalText("network"),
		optionalText("registrar_client"),
		optionalTime("last_used_at"),
		addedBy(),
	}
}

// Edges of a Device.
func (Device) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("devices").Field("identity_id").Unique(),
		edge.From("application", Application.Type).Ref("devices").Field("client_id").Unique(),
	}
}

// Indexes of a Device.
func (Device) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identity_id"), index.Fields("client_id")}
}
