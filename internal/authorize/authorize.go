// Package authorize lets clients sign people in by OAuth 2 and OpenID Connect. What
// a client gets is an ordinary session, made by signin from that of the browser.
// A refusal that the standards name is a *protocol.Error.
package authorize

import (
	"cmp"
	"context"
	"slices"
	"strings"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/token"
)

// Service serves clients.
type Service struct {
	*signin.Service
	Issuer *token.Issuer
}

// PersonScopes reads the scope parameter of a request for a person's tokens. It drops
// unknown scopes, as OpenID Connect asks, and refuses those that only a client can hold.
func PersonScopes(scope string) ([]string, error) {
	asked := strings.Fields(scope)
	if slices.Contains(asked, clients.ScopeAdmin) || slices.Contains(asked, clients.ScopeUserinfo) {
		return nil, protocol.ErrInvalidScope().WithDescription("The scopes admin and userinfo belong to clients, and no person can grant them.")
	}
	return slices.DeleteFunc(slices.Clone(clients.PersonScopes), func(known string) bool { return !slices.Contains(asked, known) }), nil
}

// Client authenticates a client, or refuses it with invalid_client.
func (s *Service) Client(ctx context.Context, credentials clients.Credentials) (*clients.Client, error) {
	client, err := clients.Identify(ctx, s.Store, credentials)
	return client, as(protocol.ErrInvalidClient, err)
}

// permit refuses a grant type or scopes that are outside a client's allowance.
func permit(client *clients.Client, grantType string, scopes ...string) error {
	return cmp.Or(as(protocol.ErrUnauthorizedClient, client.Permit(grantType)), as(protocol.ErrInvalidScope, client.PermitScopes(scopes)))
}

// as gives a refusal its OAuth error code, and passes any other error, or nil, through.
func as(code func() *protocol.Error, err error) error {
	if refusal := fault.As(err); refusal != nil && refusal.Code != fault.Unavailable {
		return code().WithDescription("%s", refusal.Message)
	}
	return err
}

func invalid(description string) error {
	return protocol.ErrInvalidRequest().WithDescription("%s", description)
}
