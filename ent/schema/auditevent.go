package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// AuditEvent is one line of the audit log.
type AuditEvent struct{ ent.Schema }

// Fields of an AuditEvent.
func (AuditEvent) Fields() []ent.Field {
	return []ent.Field{
		field.Int64("id").Immutable().Comment("Orders the log whatever the nodes' clocks say. Never shown."),
		field.UUID("public_id", uuid.UUID{}).Default(newID).Unique().Immutable(),
		field.Text("type").Immutable(),
		field.Time("occurred_at").Immutable(),
		optionalID("identity_id"),
		field.Enum("actor").Values("person", "client", "operator", "system").Immutable(),
		optionalID("client_id"),
		optionalID("session_id"),
		optionalText("ip_address"),
		field.Text("details").Default("{}"),
	}
}

// Edges of an AuditEvent.
func (AuditEvent) Edges() []ent.Edge { return []ent.Edge{owns("failures", FailedDelivery.Type)} }

// Indexes of an AuditEvent.
func (AuditEvent) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identity_id", "id"), index.Fields("type", "id"), index.Fields("occurred_at")}
}
