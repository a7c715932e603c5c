package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// AuthStrategy is a way in which a person proves who they are.
type AuthStrategy struct{ ent.Schema }

// Mixin of an AuthStrategy.
func (AuthStrategy) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of an AuthStrategy.
func (AuthStrategy) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("identity_id", uuid.UUID{}).Immutable(),
		field.Text("type").Immutable().Comment("Not an enum, so that a new method needs no migration."),
		field.Int("order"),
		optionalText("name"),
		field.Text("kind").Optional(),
		field.Text("destination").Optional(),
		field.Text("state").Optional().Sensitive().Comment("The method's own, such as a password hash."),
		field.Int("version").Default(0).Comment("Rises whenever proofs checked against the old state must stop counting."),
		field.Time("updated_at"),
		optionalTime("last_used_at"),
		addedBy(),
	}
}

// Edges of an AuthStrategy.
func (AuthStrategy) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("strategies").Field("identity_id").Unique().Required().Immutable(),
	}
}

// Indexes of an AuthStrategy.
func (AuthStrategy) Indexes() []ent.Index { return []ent.Index{index.Fields("identity_id")} }
