package authorize

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signin"
)

// wholeProfile is the scope of a typed password's session where the client names none, as over REST.
const wholeProfile = clients.ScopeProfile + " " + clients.ScopeEmail + " " + clients.ScopePhone

// OffersPassword reports whether people can sign in with a kind of password.
func (s *Service) OffersPassword(kind string) bool {
	m, _ := s.Methods.Get(method.Password) // Nil while passwords are off.
	kinded, ok := m.(method.Kinded)
	if !ok {
		return false
	}
	_, err := kinded.Kind(kind)
	return err == nil
}

// AdmitPassword refuses a client that may not handle passwords, and a kind that is not offered.
func (s *Service) AdmitPassword(client *clients.Client, kind string) error {
	switch {
	case !client.FirstParty:
		return protocol.ErrUnauthorizedClient().WithDescription("Only a first-party client may send a password. Use the code flow.")
	case !s.OffersPassword(kind):
		return protocol.ErrUnsupportedGrantType().WithDescription("This service has no such kind of password.")
	}
	return permit(client, clients.GrantPassword)
}

// GrantByPassword signs a person in to a first-party client.
func (s *Service) GrantByPassword(ctx context.Context, client *clients.Client, typed signin.TypedPassword, scope string) (signin.Outcome, error) {
	scopes, err := PersonScopes(cmp.Or(scope, wholeProfile))
	if err != nil {
		return signin.Outcome{}, err
	}
	typed.Options.ClientID, typed.Options.Scope = client.ID.String(), new(strings.Join(scopes, " "))
	outcome, err := s.WithPassword(ctx, typed)
	if errors.Is(err, access.ErrNotAssigned) {
		err = as(protocol.ErrAccessDenied, err)
	}
	return outcome, err
}

func (s *Service) gate() clients.Gate { return clients.Gate{Store: s.Store, Tokens: s.Issuer} }

// GrantToClient gives a client a token of its own, for the credentials that it was authenticated by.
func (s *Service) GrantToClient(ctx context.Context, client *clients.Client, credentials clients.Credentials, scopes []string) (*protocol.AccessTokenResponse, error) {
	if client.Public {
		return nil, protocol.ErrUnauthorizedClient().WithDescription("A public client has no secret, so it can get no token of its own.")
	}
	if err := permit(client, clients.GrantCredentials); err != nil {
		return nil, err
	}
	issued, err := s.gate().Issue(ctx, credentials, scopes)
	if errors.Is(err, clients.ErrScope) || errors.Is(err, clients.ErrNoScope) {
		return nil, as(protocol.ErrInvalidScope, err)
	}
	if err != nil {
		return nil, as(protocol.ErrInvalidClient, err)
	}
	return &protocol.AccessTokenResponse{
		TokenType: protocol.BearerToken, AccessToken: issued.Token.Reveal(), ExpiresIn: uint64(issued.Lifetime.Seconds()), Scope: issued.Scopes,
	}, nil
}

// IntrospectClientToken describes a client's token to that client, or to one with the scope userinfo.
// It returns nil for any other token or asker. There is no sub, so that no API takes the client for a person.
func (s *Service) IntrospectClientToken(ctx context.Context, asker *clients.Client, token secret.Plain) (*protocol.IntrospectionResponse, error) {
	claims, err := s.gate().Inspect(ctx, token)
	switch {
	case errors.Is(err, clients.ErrToken):
		return nil, nil
	case err != nil:
		return nil, err
	case claims.ClientID != asker.ID.String() && !slices.Contains(asker.Scopes, clients.ScopeUserinfo):
		return nil, nil
	}
	return &protocol.IntrospectionResponse{
		Active: true, TokenType: protocol.BearerToken, Issuer: s.Allowed.PublicURL, Audience: []string{s.Allowed.PublicURL},
		ClientID: claims.ClientID, Scope: claims.Scopes, JWTID: claims.ID,
		IssuedAt: protocol.FromTime(claims.IssuedAt), Expiration: protocol.FromTime(claims.ExpiresAt),
	}, nil
}

// RevokeClientToken ends a token of the client's own. It does nothing for a token that is no client's.
func (s *Service) RevokeClientToken(ctx context.Context, client *clients.Client, token secret.Plain) error {
	if err := s.gate().Revoke(ctx, client.ID, token); !errors.Is(err, clients.ErrToken) {
		return as(protocol.ErrInvalidGrant, err)
	}
	return nil
}
