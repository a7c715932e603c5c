package admin

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/web"
	"github.com/selfsame-id/selfsame/internal/webhooks"
)

func (r queryResolver) Webhook(ctx context.Context, id string) (*webhooks.Webhook, error) {
	return orNull(r.admin.Webhook(ctx, web.ID(id)))
}

func (r queryResolver) Webhooks(ctx context.Context) ([]*webhooks.Webhook, error) {
	return r.admin.ListWebhooks(ctx)
}

func (r queryResolver) FailedDeliveries(ctx context.Context, webhookID *string, first *int, after *string) (*FailedDeliveryConnection, error) {
	failures, more, err := r.admin.FailedDeliveries(ctx, idOrNil(webhookID), orDefault(first, 50), after)
	if err != nil {
		return nil, err
	}
	page := &FailedDeliveryConnection{PageInfo: &PageInfo{HasNextPage: more, HasPreviousPage: after != nil}}
	for _, failure := range failures {
		page.Edges = append(page.Edges, &FailedDeliveryEdge{Cursor: page.PageInfo.extendTo(failure.ID.String()), Node: failure})
	}
	return page, nil
}

func (r mutationResolver) CreateWebhook(ctx context.Context, in CreateWebhookInput) (*WebhookSecretPayload, error) {
	return webhookSecretPayload(r.admin.CreateWebhook(ctx, webhooks.Change{
		URL: &in.URL, Description: in.Description.Value(), EventTypes: in.EventTypes.Value(), Enabled: in.Enabled.Value(),
	}))
}

func (r mutationResolver) UpdateWebhook(ctx context.Context, id string, in UpdateWebhookInput) (*WebhookPayload, error) {
	change := webhooks.Change{URL: in.URL.Value(), Enabled: in.Enabled.Value()}
	if description, set := in.Description.ValueOK(); set {
		change.Description = new(orDefault(description, ""))
	}
	if types, set := in.EventTypes.ValueOK(); set {
		change.EventTypes = append([]string{}, types...)
	}
	return webhookPayload(r.admin.UpdateWebhook(ctx, web.ID(id), change))
}

func (r mutationResolver) RotateWebhookSecret(ctx context.Context, id string) (*WebhookSecretPayload, error) {
	return webhookSecretPayload(r.admin.RotateWebhookSecret(ctx, web.ID(id)))
}

func (r mutationResolver) DeleteWebhook(ctx context.Context, id string) (*WebhookPayload, error) {
	return webhookPayload(r.admin.DeleteWebhook(ctx, web.ID(id)))
}

func (r mutationResolver) ResendDeliveries(ctx context.Context, ids []string) (*ResendDeliveriesPayload, error) {
	parsed := make([]uuid.UUID, len(ids))
	for i, id := range ids {
		parsed[i] = web.ID(id)
	}
	queued, err := r.admin.ResendDeliveries(ctx, parsed)
	if err != nil {
		return nil, err
	}
	return &ResendDeliveriesPayload{Queued: queued}, nil
}

func webhookPayload(hook *webhooks.Webhook, err error) (*WebhookPayload, error) {
	if err != nil {
		return nil, err
	}
	return &WebhookPayload{Webhook: hook}, nil
}

func webhookSecretPayload(issued webhooks.Issued, err error) (*WebhookSecretPayload, error) {
	if err != nil {
		return nil, err
	}
	return &WebhookSecretPayload{Webhook: issued.Webhook, Secret: issued.Secret.Reveal()}, nil
}
