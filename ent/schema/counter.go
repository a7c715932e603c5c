package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Counter counts guesses or sends for all nodes.
type Counter struct{ ent.Schema }

// Fields of a Counter.
func (Counter) Fields() []ent.Field {
	return []ent.Field{
		field.Text("id").Immutable().Comment("A keyed hash of what is counted, and for whom."),
		optionalID("identity_id"),
		field.Int("count"),
		field.Int("lockouts").Default(0),
		optionalTime("locked_until"),
		field.Time("expires_at"),
	}
}

// Indexes of a Counter.
func (Counter) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identity_id"), index.Fields("expires_at")}
}
