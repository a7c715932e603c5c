package oidc

import (
	"net/http"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// withOwnGrants serves further grant types in front of next. The form is already in r.PostForm.
func (p *Provider) withOwnGrants(next http.Handler) http.Handler { return next }

// ownGrantTypes lists them for discovery.
func (p *Provider) ownGrantTypes() []protocol.GrantType { return nil }

// introspectClientToken describes a client's own token to asker. It returns nil for any other token.
func (p *Provider) introspectClientToken(_ *http.Request, _ *clients.Client, _ secret.Plain) (*protocol.IntrospectionResponse, error) {
	return nil, nil
}

// revokeClientToken revokes a client's own token. It does nothing for any other token.
func (p *Provider) revokeClientToken(_ *http.Request, _ *clients.Client, _ secret.Plain) error {
	return nil
}
