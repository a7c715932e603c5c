package graph

import (
	"context"
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

func (r mutationResolver) ExportAccount(ctx context.Context) (*ExportPayload, error) {
	return as(ctx, func(caller *sessions.Caller) (*ExportPayload, error) {
		if err := r.throttle.Take(ctx); err != nil {
			return nil, err
		}
		export, err := r.account.Export(ctx, caller)
		if err != nil {
			return nil, err
		}
		data, err := json.Marshal(export)
		return &ExportPayload{Data: data}, err
	})
}

func (r mutationResolver) AnonymizeAccount(ctx context.Context) (*AnonymizedPayload, error) {
	return as(ctx, func(caller *sessions.Caller) (*AnonymizedPayload, error) {
		at, err := r.account.Anonymize(ctx, caller)
		return &AnonymizedPayload{AnonymizedAt: at}, err
	})
}

func (r subscriptionResolver) AccountActivity(ctx context.Context) (<-chan *audit.Activity, error) {
	return as(ctx, func(caller *sessions.Caller) (<-chan *audit.Activity, error) { return r.account.Watch(ctx, caller) })
}
