package schema

import (
	"entgo.io/ent"
	"entgo.io/ent/schema/edge"
	"entgo.io/ent/schema/field"
	"entgo.io/ent/schema/index"
	"github.com/google/uuid"
)

// Webhook is an endpoint that is sent audit events.
type Webhook struct{ ent.Schema }

// Mixin of a Webhook.
func (Webhook) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a Webhook.
func (Webhook) Fields() []ent.Field {
	return []ent.Field{
		field.Text("url"),
		field.Text("description").Default(""),
		field.Strings("event_types").Comment("Empty for all."),
		field.Bool("enabled"),
		field.Bytes("sealed_secret").Sensitive(),
	}
}

// Edges of a Webhook.
func (Webhook) Edges() []ent.Edge {
	return []ent.Edge{
		owns("failures", FailedDelivery.Type),
	}
}

// FailedDelivery is an event that a webhook has not accepted.
type FailedDelivery struct{ ent.Schema }

// Mixin of a FailedDelivery.
func (FailedDelivery) Mixin() []ent.Mixin { return []ent.Mixin{Record{}} }

// Fields of a FailedDelivery.
func (FailedDelivery) Fields() []ent.Field {
	return []ent.Field{
		field.UUID("webhook_id", uuid.UUID{}).Immutable(),
		field.Int64("event_id").Immutable(),
		field.Int("attempts"),
		field.Text("last_error"),
		field.Time("last_attempt_at"),
	}
}

// Edges of a FailedDelivery.
func (FailedDelivery) Edges() []ent.Edge {
	return []ent.Edge{
		edge.From("webhook", Webhook.Type).Ref("failures").Field("webhook_id").Unique().Required().Immutable(),
		edge.From("event", AuditEvent.Type).Ref("failures").Field("event_id").Unique().Required().Immutable(),
	}
}

// Indexes of a FailedDelivery.
func (FailedDelivery) Indexes() []ent.Index {
	return []ent.Index{index.Fields("webhook_id", "event_id").Unique(), index.Fields("event_id")}
}
