package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Authorization is a client's request to sign someone in. Once approved it is
// the code for a session.
type Authorization struct{ ent.Schema }

// Mixin of an Authorization.
func (Authorization) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of an Authorization.
func (Authorization) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("client_id", uuid.UUID{}).Immutable(),
		field.Bytes("token_hash").Unique().Sensitive().Comment("Of the request's handle and browser, and after approval of the code."),
		field.Bytes("state").Sensitive().Comment("Sealed."),
		optionalID("session_id"),
		field.Bool("exchanged").Default(false),
		field.Time("expires_at"),
	}
}

// Edges of an Authorization.
func (Authorization) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("application", Application.Type).Ref("authorizations").Field("client_id").Unique().Required().Immutable(),
		edge.From("session", Session.Type).Ref("authorizations").Field("session_id").Unique(),
	}
}

// Indexes of an Authorization.
func (Authorization) Indexes() []ent.Index {
	return []ent.Index{index.Fields("session_id"), index.Fields("expires_at")}
}

// Consent is what a person has allowed a third party to see.
type Consent struct{ ent.Schema }

// Mixin of a Consent.
func (Consent) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a Consent.
func (Consent) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("identity_id", uuid.UUID{}).Immutable(),
		field.UUID("client_id", uuid.UUID{}).Immutable(),
		field.Strings("scopes"),
		field.Time("updated_at"),
	}
}

// Edges of a Consent.
func (Consent) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("identity", Identity.Type).Ref("consents").Field("identity_id").Unique().Required().Immutable(),
		edge.From("application", Application.Type).Ref("consents").Field("client_id").Unique().Required().Immutable(),
	}
}

// Indexes of a Consent.
func (Consent) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identity_id", "client_id").Unique(), index.Fields("client_id")}
}
