package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/webhooks"
)

// ListWebhooks returns every webhook, oldest first.
func (s *Service) ListWebhooks(ctx context.Context) ([]*webhooks.Webhook, error) {
	return webhooks.List(ctx, s.Store.Read)
}

// Webhook returns one webhook.
func (s *Service) Webhook(ctx context.Context, id uuid.UUID) (*webhooks.Webhook, error) {
	return webhooks.Get(ctx, s.Store.Read, id)
}

// CreateWebhook adds a webhook. Its secret cannot be read again.
func (s *Service) CreateWebhook(ctx context.Context, change webhooks.Change) (webhooks.Issued, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (webhooks.Issued, error) { return s.Webhooks.Create(ctx, tx, change) })
}

// UpdateWebhook changes a webhook.
func (s *Service) UpdateWebhook(ctx context.Context, id uuid.UUID, change webhooks.Change) (*webhooks.Webhook, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*webhooks.Webhook, error) { return s.Webhooks.Update(ctx, tx, id, change) })
}

// RotateWebhookSecret makes a new secret, which cannot be read again.
func (s *Service) RotateWebhookSecret(ctx context.Context, id uuid.UUID) (webhooks.Issued, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (webhooks.Issued, error) { return s.Webhooks.Rotate(ctx, tx, id) })
}

// DeleteWebhook removes a webhook, with all that is still owed to it.
func (s *Service) DeleteWebhook(ctx context.Context, id uuid.UUID) (*webhooks.Webhook, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*webhooks.Webhook, error) { return s.Webhooks.Delete(ctx, tx, id) })
}

// FailedDeliveries returns a page of them, newest first, and whether there is more.
func (s *Service) FailedDeliveries(ctx context.Context, webhookID *uuid.UUID, first int, after *string) ([]*webhooks.Failure, bool, error) {
	return webhooks.Failures(ctx, s.Store.Read, webhookID, first, after)
}

// ResendDeliveries queues failed deliveries again, and returns how many.
func (s *Service) ResendDeliveries(ctx context.Context, ids []uuid.UUID) (int, error) {
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (int, error) { return s.Webhooks.Resend(ctx, tx, ids) })
}
