package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
)

// DataKey is the material behind the keyring, sealed by the master secret.
type DataKey struct{ ent.Schema }

// Fields of a DataKey.
func (DataKey) Fields() []ent.Field {
	return []ent.Field{
		field.Int("id").Immutable(),
		field.Bytes("sealed").Sensitive(),
		field.Time("created_at").Immutable(),
	}
}

// SigningKey signs tokens from active_at until a later key becomes active.
type SigningKey struct{ ent.Schema }

// Mixin of a SigningKey.
func (SigningKey) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a SigningKey.
func (SigningKey) Fields() []ent.Field {
	return []ent.Field{
		field.Text("algorithm").Immutable(),
		field.Bytes("sealed").Sensitive().Immutable().Comment("The private key in PKCS #8, sealed by the keyring."),
		field.Time("active_at").Immutable(),
	}
}
