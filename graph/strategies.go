package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/account"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r userResolver) AuthStrategies(ctx context.Context, _ *identities.User) ([]*identities.Strategy, error) {
	return as(ctx, func(caller *sessions.Caller) ([]*identities.Strategy, error) {
		return r.account.Strategies(ctx, caller)
	})
}

func (r mutationResolver) ChangePassword(ctx context.Context, newPassword string, oldPassword, kind *string) (*UserPayload, error) {
	if err := r.throttle.Take(ctx); err != nil {
		return nil, err
	}
	change := account.PasswordChange{Kind: orDefault(kind, ""), New: secret.Plain(newPassword), Old: (*secret.Plain)(oldPassword)}
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.ChangePassword(ctx, caller, change)
	})
}

func (r mutationResolver) AddEmailOtp(ctx context.Context, order *int) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.AddStrategy(ctx, caller, method.EmailOTP, orDefault(order, 1))
	})
}

func (r mutationResolver) AddMagicLink(ctx context.Context) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.AddStrategy(ctx, caller, magiclink.Type, 1)
	})
}

func (r mutationResolver) UpdateAuthStrategy(ctx context.Context, id string, name *string, order *int) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.UpdateStrategy(ctx, caller, web.ID(id), identities.Edit{Set: given(ctx, "name"), Value: name}, order)
	})
}

func (r mutationResolver) RemoveAuthStrategy(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.RemoveStrategy(ctx, caller, web.ID(id))
	})
}
