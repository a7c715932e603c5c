package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Flow is one sign-up, sign-in, recovery or enrollment in progress. Finishing
// it deletes the row.
type Flow struct{ ent.Schema }

// Mixin of a Flow.
func (Flow) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a Flow.
func (Flow) Fields() []ent.Field {
	return []ent.Field{
		field.Text("kind"),
		field.Bytes("token_hash").Unique().Sensitive(),
		optionalID("identity_id"),
		optionalID("session_id"),
		field.Bytes("name_hash").Optional().Comment("A keyed hash of the name that was typed."),
		field.Bytes("state").Sensitive().Comment("Sealed."),
		field.Int("tries").Default(0),
		field.Time("expires_at"),
	}
}

// Edges of a Flow.
func (Flow) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("flows").Field("identity_id").Unique(),
		edge.From("session", Session.Type).Ref("flows").Field("session_id").Unique(),
		owns("challenges", Challenge.Type),
	}
}

// Indexes of a Flow.
func (Flow) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identity_id"), index.Fields("session_id"), index.Fields("expires_at")}
}

// Challenge is a code, a link or a nonce that a flow has handed out.
type Challenge struct{ ent.Schema }

// Mixin of a Challenge.
func (Challenge) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a Challenge.
func (Challenge) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("flow_id", uuid.UUID{}).Immutable(),
		field.Text("method").Immutable(),
		field.Bytes("secret_hash").Sensitive().Immutable(),
		field.Bytes("state").Optional().Sensitive().Immutable().Comment("The method's own, sealed."),
		field.Time("expires_at").Immutable(),
	}
}

// Edges of a Challenge.
func (Challenge) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("flow", Flow.Type).Ref("challenges").Field("flow_id").Unique().Required().Immutable(),
	}
}

// Indexes of a Challenge.
func (Challenge) Indexes() []ent.Index {
	return []ent.Index{index.Fields("flow_id"), index.Fields("secret_hash")}
}
