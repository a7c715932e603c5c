package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r userResolver) Consents(ctx context.Context, _ *identities.User) ([]*consents.Consent, error) {
	return as(ctx, func(caller *sessions.Caller) ([]*consents.Consent, error) { return r.account.Consents(ctx, caller) })
}

func (r mutationResolver) WithdrawConsent(ctx context.Context, clientID string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.WithdrawConsent(ctx, caller, web.ID(clientID))
	})
}
