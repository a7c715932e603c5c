package admin

import (
	"context"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/admin"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/web"
)

func clientPayload(client *clients.Client, err error) (*ClientPayload, error) {
	if err != nil {
		return nil, err
	}
	return &ClientPayload{Client: client}, nil
}

func clientSecretPayload(made admin.ClientWithSecret, err error) (*ClientSecretPayload, error) {
	if err != nil {
		return nil, err
	}
	payload := &ClientSecretPayload{Client: made.Client}
	if made.Secret != "" {
		payload.ClientSecret = new(made.Secret.Reveal())
	}
	return payload, nil
}

func (r queryResolver) Client(ctx context.Context, id string) (*clients.Client, error) {
	return orNull(r.admin.Client(ctx, web.ID(id)))
}

func (r queryResolver) Clients(ctx context.Context) ([]*clients.Client, error) {
	return r.admin.Clients(ctx)
}

func (r mutationResolver) CreateClient(ctx context.Context, input CreateClientInput) (*ClientSecretPayload, error) {
	return clientSecretPayload(r.admin.CreateClient(ctx, clients.Registration{
		Name: input.Name, Scopes: input.Scopes.Value(), RedirectURIs: input.RedirectUris.Value(), Public: orDefault(input.Public.Value(), false),
		FirstParty: orDefault(input.FirstParty.Value(), false), AssignedOnly: orDefault(input.AssignedOnly.Value(), false),
		PostLogoutRedirectURIs: input.PostLogoutRedirectUris.Value(), IDTokenAlgorithm: orDefault(input.IDTokenAlgorithm.Value(), ""),
		Allowance: clients.Allowance{GrantTypes: input.GrantTypes.Value(), PersonScopes: input.PersonScopes.Value()},
	}))
}

func (r mutationResolver) UpdateClient(ctx context.Context, id string, input UpdateClientInput) (*ClientPayload, error) {
	return clientPayload(r.admin.UpdateClient(ctx, web.ID(id), clients.Change{
		Name: input.Name.Value(), Scopes: givenList(input.Scopes), RedirectURIs: givenList(input.RedirectUris),
		FirstParty: input.FirstParty.Value(), AssignedOnly: input.AssignedOnly.Value(),
		PostLogoutRedirectURIs: givenList(input.PostLogoutRedirectUris), IDTokenAlgorithm: input.IDTokenAlgorithm.Value(),
		GrantTypes: givenList(input.GrantTypes), PersonScopes: givenList(input.PersonScopes),
	}))
}

// givenList is nil for a list that is omitted or null.
func givenList(field graphql.Omittable[[]string]) *[]string {
	if list := field.Value(); list != nil {
		return &list
	}
	return nil
}

func (r mutationResolver) RotateClientSecret(ctx context.Context, id string) (*ClientSecretPayload, error) {
	return clientSecretPayload(r.admin.RotateClientSecret(ctx, web.ID(id)))
}

func (r mutationResolver) DeleteClient(ctx context.Context, id string) (*ClientPayload, error) {
	return clientPayload(r.admin.DeleteClient(ctx, web.ID(id)))
}

func (r mutationResolver) RegisterClientIPDevice(ctx context.Context, clientID, name, network string) (*ClientPayload, error) {
	return clientPayload(r.admin.ChangeClientDevices(ctx, web.ID(clientID), admin.RegisterIPDevice(name, network)))
}

func (r mutationResolver) SetClientDeviceStatus(ctx context.Context, clientID, id string, status devices.Status) (*ClientPayload, error) {
	return clientPayload(r.admin.ChangeClientDevices(ctx, web.ID(clientID), admin.SetDeviceStatus(web.ID(id), status)))
}

func (r mutationResolver) RemoveClientDevice(ctx context.Context, clientID, id string) (*ClientPayload, error) {
	return clientPayload(r.admin.ChangeClientDevices(ctx, web.ID(clientID), admin.RemoveDevice(web.ID(id))))
}
