package webhooks

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/ent/webhook"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/store"
)

// channel has workers of its own, so that no endpoint can hold up mail.
const channel = "webhook"

var errDisabled = outbox.Permanent(errors.New("the webhook is disabled"))

// delivery is all that is queued. The event is read when it is sent, so that
// what erasure has scrubbed by then does not go out.
type delivery struct {
	Webhook uuid.UUID `json:"webhook"`
	Event   uuid.UUID `json:"event"`
}

// owner is the delivery's own, and not the person's: erasing them must not drop it.
func (d delivery) owner() uuid.UUID { return uuid.NewSHA1(d.Webhook, d.Event[:]) }

func (s *Service) publish(ctx context.Context, tx *store.Tx, event *ent.AuditEvent) error {
	hooks, err := tx.Webhook.Query().Where(webhook.Enabled(true)).Select(webhook.FieldEventTypes).All(ctx)
	if err != nil {
		return err
	}
	for _, hook := range hooks {
		if !audit.Patterns(hook.EventTypes).Match(event.Type) {
			continue
		}
		if err := s.enqueue(ctx, tx, delivery{hook.ID, event.PublicID}); err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) enqueue(ctx context.Context, tx *store.Tx, d delivery) error {
	payload, err := json.Marshal(d)
	if err != nil {
		return err
	}
	return s.outbox.Enqueue(ctx, tx, outbox.Message{Channel: channel, Payload: payload, Owner: d.owner()})
}

// deliver makes one try. A webhook or an event that is gone ends the delivery.
func (s *Service) deliver(ctx context.Context, payload []byte) error {
	var d delivery
	if err := json.Unmarshal(payload, &d); err != nil {
		return outbox.Permanent(err)
	}
	hook, err := s.store.Read.Webhook.Get(ctx, d.Webhook)
	if err != nil {
		return ent.MaskNotFound(err)
	}
	event, err := s.store.Read.AuditEvent.Query().Where(auditevent.PublicID(d.Event)).Only(ctx)
	if err != nil {
		return ent.MaskNotFound(err)
	}
	failure := errDisabled
	if hook.Enabled {
		failure = s.stalls.guard(hook.ID, func() error { return s.post(ctx, hook, audit.EntryOf(event)) })
	}
	if failure == nil {
		return s.clearFailure(ctx, hook.ID, event.ID)
	}
	err = s.store.InTx(ctx, func(tx *store.Tx) error {
		if err := noteFailure(ctx, tx, hook.ID, event.ID, failure); err != nil || !errors.Is(failure, errGone) {
			return err
		}
		return s.retire(ctx, tx, hook)
	})
	if err != nil {
		return fmt.Errorf("note a failed delivery: %w", err)
	}
	return fmt.Errorf("webhook %s: %w", hook.ID, failure)
}

// retire disables a webhook whose endpoint wants no more, unless it has moved since.
func (s *Service) retire(ctx context.Context, tx *store.Tx, hook *ent.Webhook) error {
	changed, err := tx.Webhook.Update().Where(webhook.ID(hook.ID), webhook.URL(hook.URL), webhook.Enabled(true)).SetEnabled(false).Save(ctx)
	if err != nil || changed == 0 {
		return err
	}
	event := about(audit.WebhookUpdated, hook)
	event.Actor, event.Details["enabled"] = audit.System, false
	return s.audit.RecordGeneral(ctx, tx, event)
}
