package graph

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/web"
)

func (r userResolver) Devices(ctx context.Context, _ *identities.User) ([]*devices.Device, error) {
	return as(ctx, func(caller *sessions.Caller) ([]*devices.Device, error) { return r.account.Devices(ctx, caller) })
}

func (r mutationResolver) RegisterMobileDevice(ctx context.Context, name string) (*MobileDevicePayload, error) {
	return as(ctx, func(caller *sessions.Caller) (*MobileDevicePayload, error) {
		registered, err := r.account.RegisterMobileDevice(ctx, caller, name)
		if err != nil {
			return nil, err
		}
		return &MobileDevicePayload{User: registered.User, Device: registered.Device, Token: registered.Token.Reveal()}, nil
	})
}

func (r mutationResolver) RegisterIPDevice(ctx context.Context, name, network string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.RegisterIPDevice(ctx, caller, name, network)
	})
}

func (r mutationResolver) SetDeviceStatus(ctx context.Context, id string, status devices.Status) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.SetDeviceStatus(ctx, caller, web.ID(id), status)
	})
}

func (r mutationResolver) RemoveDevice(ctx context.Context, id string) (*UserPayload, error) {
	return changeUser(ctx, func(caller *sessions.Caller) (*identities.User, error) {
		return r.account.RemoveDevice(ctx, caller, web.ID(id))
	})
}
