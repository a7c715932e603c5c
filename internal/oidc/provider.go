// Package oidc serves OAuth 2 and OpenID Connect. Its messages are those of
// zitadel/oidc. That library's router is not used: it logs to the global logger,
// leaves iss out of its errors, and reads secrets from query strings.
package oidc

import (
	"net/http"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/authorize"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/pages"
	"github.com/selfsame-id/selfsame/internal/token"
	"github.com/selfsame-id/selfsame/internal/web"
)

const (
	authorizePath     = "/authorize"
	resumePath        = "/authorize/resume"
	consentPath       = "/consent"
	tokenPath         = "/token"
	userinfoPath      = "/userinfo"
	introspectPath    = "/introspect"
	revokePath        = "/revoke"
	logoutPath        = "/logout"
	confirmLogoutPath = "/confirm-logout"
	keysPath          = "/.well-known/jwks.json"
)

// Provider is the endpoints.
type Provider struct {
	Edge      *web.Edge
	Authorize *authorize.Service
	Pages     *pages.Site
}

// Register adds the routes.
func (p *Provider) Register(mux *http.ServeMux) {
	p.Edge.OpenToAll(protocol.DiscoveryEndpoint, keysPath, tokenPath, userinfoPath, revokePath)
	mux.HandleFunc("GET "+protocol.DiscoveryEndpoint, p.discovery)
	mux.Handle("POST "+tokenPath, p.withForm(p.withOwnGrants(http.HandlerFunc(p.token))))
	mux.Handle("POST "+introspectPath, p.withForm(http.HandlerFunc(p.introspect)))
	mux.Handle("POST "+revokePath, p.withForm(http.HandlerFunc(p.revoke)))
	mux.HandleFunc("GET "+userinfoPath, p.userinfo)
	mux.Handle("POST "+userinfoPath, p.withForm(http.HandlerFunc(p.userinfo)))

	mux.Handle("GET "+authorizePath, p.page(p.begin))
	mux.Handle("GET "+resumePath, p.page(p.resume))
	mux.Handle("POST "+consentPath, p.page(p.consent))
	mux.Handle("GET "+logoutPath, p.page(p.logout))
	mux.Handle("POST "+confirmLogoutPath, p.page(p.logout))
	for _, path := range []string{authorizePath, logoutPath} {
		p.Edge.AllowForeignPosts(path)
		mux.Handle("POST "+path, p.page(repeatAsGet))
	}
}

func (p *Provider) discovery(w http.ResponseWriter, _ *http.Request) {
	issuer := p.Edge.Allowed.PublicURL
	bySecret := []protocol.AuthMethod{protocol.AuthMethodBasic, protocol.AuthMethodPost}
	anyClient := []protocol.AuthMethod{protocol.AuthMethodBasic, protocol.AuthMethodPost, protocol.AuthMethodNone}
	web.WriteJSON(w, struct {
		protocol.DiscoveryConfiguration
		NamesIssuer bool     `json:"authorization_response_iss_parameter_supported"`
		Prompts     []string `json:"prompt_values_supported"`
	}{
		NamesIssuer: true,
		Prompts:     authorize.Prompts,
		DiscoveryConfiguration: protocol.DiscoveryConfiguration{
			Issuer:                issuer,
			AuthorizationEndpoint: issuer + authorizePath,
			TokenEndpoint:         issuer + tokenPath,
			UserinfoEndpoint:      issuer + userinfoPath,
			IntrospectionEndpoint: issuer + introspectPath,
			RevocationEndpoint:    issuer + revokePath,
			EndSessionEndpoint:    issuer + logoutPath,
			JwksURI:               issuer + keysPath,

			ScopesSupported:                  clients.PersonScopes,
			ClaimsSupported:                  authorize.Claims,
			ResponseTypesSupported:           []string{string(protocol.ResponseTypeCode)},
			ResponseModesSupported:           []string{string(protocol.ResponseModeQuery)},
			GrantTypesSupported:              append([]protocol.GrantType{protocol.GrantTypeCode, protocol.GrantTypeRefreshToken}, p.ownGrantTypes()...),
			SubjectTypesSupported:            []string{"public"},
			IDTokenSigningAlgValuesSupported: []string{token.RS256, token.ES256},
			CodeChallengeMethodsSupported:    []protocol.CodeChallengeMethod{protocol.CodeChallengeMethodS256},

			TokenEndpointAuthMethodsSupported:         anyClient,
			RevocationEndpointAuthMethodsSupported:    anyClient,
			IntrospectionEndpointAuthMethodsSupported: bySecret,
		},
	})
}
