package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (queryResolver) Session(ctx context.Context) (*sessions.Session, error) {
	return as(ctx, func(caller *sessions.Caller) (*sessions.Session, error) { return caller.Session, nil })
}

func (r userResolver) Sessions(ctx context.Context, _ *identities.User) ([]*sessions.Session, error) {
	return as(ctx, func(caller *sessions.Caller) ([]*sessions.Session, error) { return r.account.ListSessions(ctx, caller) })
}

func (r mutationResolver) RevokeSession(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.RevokeSession(ctx, caller, web.ID(id))
	})
}

func (r mutationResolver) RevokeOtherSessions(ctx context.Context) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.RevokeOtherSessions(ctx, caller)
	})
}
