package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/dialect/entsql"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// Identity is a person's account.
type Identity struct{ ent.Schema }

// Mixin of an Identity.
func (Identity) Mixin() []ent.Mixin { return []ent.Mixin{Record{}, Activation{}} }

// Fields of an Identity.
func (Identity) Fields() []ent.Field {
	return []ent.Field{
		field.Bytes("identifier_hash").Optional().
			Comment("A keyed hash of the profile's email. It outlives anonymizing only to block a return."),
		field.Enum("stage").Values("staged", "provisioned", "activated"),
		optionalTime("last_login_at"),
		field.Strings("last_login_methods").Optional(),
		optionalTime("anonymized_at"),
		optionalTime("lockout_expires_at"),
		optionalTime("recovering_until"),
		optionalTime("password_changed_at"),
		optionalTime("password_expired_at"),
		optionalTime("password_reset_at"),
		field.Int("browser_epoch").Default(0).
			Comment("Raising it makes every known browser unknown."),
		optionalText("security_image"),
	}
}

// Edges of an Identity.
func (Identity) Edges() []ent.Edge {
	return []ent.Edge{
		edge.To("profile", Profile.Type).Unique().Annotations(entsql.OnDelete(entsql.Cascade)),
		owns("identifiers", Identifier.Type),
		owns("strategies", AuthStrategy.Type),
		owns("devices", Device.Type),
		owns("sessions", Session.Type),
		owns("flows", Flow.Type),
		owns("assignments", Assignment.Type),
		owns("consents", Consent.Type),
	}
}

// Indexes of an Identity.
func (Identity) Indexes() []ent.Index {
	return []ent.Index{index.Fields("identifier_hash"), index.Fields("created_at", "id")}
}
