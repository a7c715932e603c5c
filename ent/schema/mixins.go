// Package schema describes the tables. Times have no defaults: each comes from
// the transaction that writes it.
package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/mixin"
	"github.com/google/uuid"
)

// newID is ordered by time, which keeps inserts at the end of an index.
func newID() uuid.UUID { return uuid.Must(uuid.NewV7()) }

// owns declares rows that go when their owner goes.
func owns(name string, of any) ent.Edge {
	return edge.To(name, of).Annotations(entsql.OnDelete(entsql.Cascade))
}

func optionalTime(name string) ent.Field { return field.Time(name).Optional().Nillable() }

func optionalText(name string) ent.Field { return field.Text(name).Optional().Nillable() }

func optionalID(name string) ent.Field { return field.UUID(name, uuid.UUID{}).Optional().Nillable() }

// Record gives a table its id and time of creation.
type Record struct{ mixin.Schema }

// Fields of a Record.
func (Record) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}).Default(newID).Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// Activation holds the inputs from which package activation computes whether
// something is in effect.
type Activation struct{ mixin.Schema }

// Fields of an Activation.
func (Activation) Fields() []ent.Field {
	return []ent.Field{
		field.Enum("administrative_status").Values("ENABLED", "DISABLED", "ARCHIVED").Optional(),
		optionalTime("valid_from"),
		optionalTime("valid_to"),
		optionalText("disable_reason"),
		optionalTime("enabled_at"),
		optionalTime("disabled_at"),
		optionalTime("archived_at"),
		optionalTime("validity_changed_at"),
		field.Time("activation_set_at").Optional().Nillable().Comment("The four times above are as of then. Null until the first change."),
	}
}

// addedBy names the session that added a row, so that undoing a takeover can remove it.
func addedBy() ent.Field { return optionalID("added_by") }
