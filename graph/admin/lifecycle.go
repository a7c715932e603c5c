package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r mutationResolver) CreateUser(ctx context.Context, input CreateUserInput) (*UserPayload, error) {
	p := input.Profile
	user := admin.NewUser{
		Login: p.Login, Email: orDefault(p.Email.Value(), ""), EmailVerified: orDefault(p.EmailVerified.Value(), false),
		FullName: p.FullName.Value(), DisplayName: p.DisplayName.Value(), Reference: p.Reference.Value(), Tags: p.Tags.Value(),
	}
	if activate := input.Activate.Value(); activate != nil {
		user.Activate, user.Link = true, orDefault(activate.MagicLink.Value(), false)
	}
	if credentials := input.Credentials.Value(); credentials != nil {
		if password := credentials.Password.Value(); password != nil {
			user.Password = new(password.given())
		}
		for _, password := range credentials.OtherPasswords.Value() {
			user.OtherPasswords = append(user.OtherPasswords, password.given())
		}
	}
	return userPayload(r.admin.CreateUser(ctx, user))
}

func (in *PasswordInput) given() admin.NewPassword {
	return admin.NewPassword{
		Kind:  orDefault(in.Kind.Value(), ""),
		Value: secret.Plain(orDefault(in.Value.Value(), "")), Encoded: secret.Plain(orDefault(in.Encoded.Value(), "")),
		Algorithm: string(orDefault(in.Algorithm.Value(), "")), WorkFactor: orDefault(in.WorkFactor.Value(), 0),
		Salt: orDefault(in.Salt.Value(), ""), SaltOrder: string(orDefault(in.SaltOrder.Value(), "")),
	}
}

func (r mutationResolver) ActivateUser(ctx context.Context, id string, magicLink *bool) (*UserPayload, error) {
	return userPayload(r.admin.Activate(ctx, web.ID(id), orDefault(magicLink, false)))
}

func (r mutationResolver) SuspendUser(ctx context.Context, id string, reason *string) (*UserPayload, error) {
	return userPayload(r.admin.Suspend(ctx, web.ID(id), reason))
}

func (r mutationResolver) UnsuspendUser(ctx context.Context, id string) (*UserPayload, error) {
	return userPayload(r.admin.Unsuspend(ctx, web.ID(id)))
}

func (r mutationResolver) DeactivateUser(ctx context.Context, id string, reason *string) (*UserPayload, error) {
	return userPayload(r.admin.Deactivate(ctx, web.ID(id), reason))
}

func (r mutationResolver) UnlockUser(ctx context.Context, id string) (*UserPayload, error) {
	return userPayload(r.admin.Unlock(ctx, web.ID(id)))
}

func (r mutationResolver) ExpirePassword(ctx context.Context, id string) (*UserPayload, error) {
	return userPayload(r.admin.ExpirePassword(ctx, web.ID(id)))
}

func (r mutationResolver) ResetPassword(ctx context.Context, id string) (*UserPayload, error) {
	return userPayload(r.admin.ResetPassword(ctx, web.ID(id)))
}

func (r mutationResolver) SetUserActivation(ctx context.Context, id string, input ActivationInput) (*UserPayload, error) {
	return userPayload(r.admin.SetActivation(ctx, web.ID(id), input.change()))
}

func (r mutationResolver) AnonymizeUser(ctx context.Context, id string, blockReturn *bool) (*UserPayload, error) {
	return userPayload(r.admin.Anonymize(ctx, web.ID(id), orDefault(blockReturn, false)))
}
