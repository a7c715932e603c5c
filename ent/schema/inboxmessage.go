package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
)

// InboxMessage is a message that a development server kept instead of sending.
type InboxMessage struct{ ent.Schema }

// Fields of an InboxMessage.
func (InboxMessage) Fields() []ent.Field {
	return []ent.Field{
		field.Bytes("recipient_hash").Immutable(),
		optionalID("identity_id"),
		field.Bytes("sealed").Sensitive().Immutable(),
		field.Time("created_at").Immutable(),
	}
}

// Indexes of an InboxMessage.
func (InboxMessage) Indexes() []ent.Index { return []ent.Index{index.Fields("recipient_hash")} }
