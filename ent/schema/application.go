package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema"
	"entgo.io/ent/schema/field"
)

// Application is a client: a registered application or back end. Ent keeps the
// name Client for itself.
type Application struct{ ent.Schema }

// Annotations of an Application.
func (Application) Annotations() []schema.Annotation {
	return []schema.Annotation{entsql.Annotation{Table: "clients"}}
}

// Mixin of an Application.
func (Application) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of an Application.
func (Application) Fields() []ent.Field {
	return []ent.Field{
		field.Text("name"),
		field.Bytes("secret_hash").Optional().Sensitive().Comment("Empty for a public client."),
		field.Strings("scopes"),
		field.Bool("first_party"),
		field.Bool("assigned_only").Default(false).Comment("Admits only people who hold a role in it."),
		field.Strings("redirect_uris"),
		field.Strings("post_logout_redirect_uris").Optional(),
		field.Text("id_token_algorithm").Default("RS256"),
		field.Strings("grant_types").Optional().Comment("Null allows them all, and an empty list none."),
		field.Strings("person_scopes").Optional().Comment("Null allows them all, and an empty list none."),
	}
}

// Edges of an Application.
func (Application) Edges() []ent.Edge {
	return []ent.Edge{
		owns("sessions", Session.Type),
		owns("devices", Device.Type),
		owns("assignments", Assignment.Type),
		owns("consents", Consent.Type),
		owns("authorizations", Authorization.Type),
	}
}
