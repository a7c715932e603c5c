package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Profile is how a person is described. Anonymizing deletes it.
type Profile struct{ ent.Schema }

// Fields of a Profile.
func (Profile) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("id", uuid.UUID{}).Default(newID).Immutable(),
		field.UUID("identity_id", uuid.UUID{}).Immutable(),
		field.Text("email").Unique().Comment("Normalised, so that mail goes to the very address that is reserved."),
		optionalTime("email_verified_at"),
		optionalText("phone_number"),
		field.Text("full_name").Default(""),
		optionalText("first_name"),
		optionalText("last_name"),
		optionalText("display_name"),
		optionalText("avatar_url"),
		optionalText("time_zone"),
		optionalText("locale"),
		optionalText("reference"),
		field.Strings("tags").Optional(),
		field.Text("metadata").Default("{}").
			Comment("A JSON object, kept as text because jsonb refuses some valid JSON and rewrites numbers."),
		field.Text("operator_metadata").Default("{}"),
		field.Time("updated_at"),
		// The names in folded case, for searching by their start.
		field.Text("search_full_name").Default(""),
		field.Text("search_last_name").Default(""),
		field.Text("search_display_name").Default(""),
	}
}

// Edges of a Profile.
func (Profile) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("profile").Field("identity_id").Unique().Required().Immutable(),
	}
}

// Indexes of a Profile.
func (Profile) Indexes() []ent.Index {
	indexes := []ent.Index{index.Fields("reference")}
	for _, column := range []string{"email", "search_full_name", "search_last_name", "search_display_name"} {
		// PostgreSQL finds a prefix only in an index that orders by bytes.
		indexes = append(indexes, index.Fields(column).StorageKey("profile_"+column+"_prefix").Annotations(entsql.OpClass("text_pattern_ops")))
	}
	return indexes
}
