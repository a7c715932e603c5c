package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Identifier is a name by which a person is found.
type Identifier struct{ ent.Schema }

// Mixin of an Identifier.
func (Identifier) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of an Identifier.
func (Identifier) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("identity_id", uuid.UUID{}).Immutable(),
		field.Enum("type").NamedValues("LoginID", "login-id", "OAuth", "oauth", "CustomToken", "custom-token", "DID", "did").Immutable(),
		field.Text("namespace").Immutable().Comment("A login ID's realm, or an OAuth provider."),
		field.Text("subject").Immutable().Comment("The normalised value."),
		field.Text("display").Optional().Comment("A login ID as it was typed."),
		field.Text("key").Optional(),
		field.Text("key_type").Optional(),
		field.Bool("pending").Default(false).Comment("Waiting for its code: it finds nobody and blocks nobody."),
		optionalTime("verified_at"),
		field.UUID("replaces", uuid.UUID{}).Optional().Nillable().Comment("The login ID that this one takes over from, once verified."),
		addedBy(),
		field.JSON("claims", map[string]string{}).Optional(),
		field.Text("raw_profile").Optional(),
	}
}

// Edges of an Identifier.
func (Identifier) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("identifiers").Field("identity_id").Unique().Required().Immutable(),
		edge.To("sessions", Session.Type).Annotations(entsql.OnDelete(entsql.SetNull)),
	}
}

// Indexes of an Identifier.
func (Identifier) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("subject", "type", "namespace").Unique().Annotations(entsql.IndexWhere("NOT pending")),
		index.Fields("identity_id"),
	}
}
