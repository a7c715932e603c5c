package schema

import (
	"time"

	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Session is one signed-in browser or app. Ending it deletes the row. Its
// cookie and refresh tokens are derived from the row by key, and not stored.
type Session struct{ ent.Schema }

// Mixin of a Session.
func (Session) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a Session.
func (Session) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("identity_id", uuid.UUID{}).Immutable(),
		field.UUID("client_id", uuid.UUID{}).Optional().Nillable().Comment("Null for the built-in client."),
		optionalID("identifier_id"),
		optionalID("organization_id"),
		field.Text("methods").Comment("Separated by spaces, as is amr: every request reads them."),
		field.Text("amr"),
		field.Time("authenticated_at"),
		field.Int64("earlier_auth_time").Default(0).Comment("In the cookie that the last re-authentication replaced."),
		field.Time("last_active_at"),
		field.Int64("refresh_generation").Default(0),
		field.JSON("rotations", []time.Time{}).Optional().Comment("When the latest refresh tokens were used, newest first."),
		optionalText("ip_address"),
		optionalText("description"),
		field.Text("scope").Optional().Nillable().Comment("Separated by spaces. Null unless the session came through OAuth."),
		field.UUID("parent_id", uuid.UUID{}).Optional().Nillable().
			Comment("The browser's session that approved this one. No foreign key: either may expire first."),
		field.Bool("third_party").Default(false).Comment("Its client was a third party when it began. Promoting the client does not change that."),
	}
}

// Edges of a Session.
func (Session) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("sessions").Field("identity_id").Unique().Required().Immutable(),
		edge.From("application", Application.Type).Ref("sessions").Field("client_id").Unique(),
		edge.From("identifier", Identifier.Type).Ref("sessions").Field("identifier_id").Unique(),
		edge.From("organization", Organization.Type).Ref("sessions").Field("organization_id").Unique(),
		owns("flows", Flow.Type),
		owns("authorizations", Authorization.Type),
	}
}

// Indexes of a Session.
func (Session) Indexes() []ent.Index {
	return []ent.Index{
		index.Fields("identity_id"),
		index.Fields("identifier_id"),
		index.Fields("organization_id").Annotations(entsql.IndexWhere("organization_id IS NOT NULL")),
		index.Fields("last_active_at"),
		index.Fields("created_at"),
	}
}
