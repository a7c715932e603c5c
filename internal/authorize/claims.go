package authorize

import (
	"context"
	"slices"

	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
)

// Claims are those that an ID token may hold.
var Claims = []string{
	"iss", "sub", "aud", "exp", "iat", "sid", "nonce", "at_hash", "auth_time", "amr", "roles", "org", "email", "email_verified",
	"phone_number", "name", "given_name", "family_name", "nickname", "picture", "zoneinfo", "locale",
}

// ErrNoOpenID refuses userinfo to a token that is good in itself.
var ErrNoOpenID = fault.New(fault.Forbidden, "This token does not have the scope openid.")

// sessionClaims are what the access token says too.
func sessionClaims(caller *sessions.Caller) map[string]any {
	claims := map[string]any{
		"sub": caller.User.ID, "auth_time": caller.Session.AuthenticatedAt.Unix(), "amr": caller.Session.AMR, "roles": caller.Grants.Roles,
	}
	if organization := caller.Grants.Organization; organization != nil {
		claims["org"] = organization.ID
	}
	return claims
}

// personClaims adds as much of the profile as the scopes cover.
func personClaims(caller *sessions.Caller) map[string]any {
	claims, user := sessionClaims(caller), caller.Disclosed()
	for name, value := range map[string]*string{
		"email": &user.Email, "phone_number": user.PhoneNumber, "name": &user.FullName, "given_name": user.FirstName, "family_name": user.LastName,
		"nickname": user.DisplayName, "picture": user.AvatarURL, "zoneinfo": user.TimeZone, "locale": user.Locale,
	} {
		if value != nil && *value != "" {
			claims[name] = *value
		}
	}
	if user.Email != "" {
		claims["email_verified"] = user.IsVerified
	}
	return claims
}

// UserInfo returns the claims that an access token may read.
func (s *Service) UserInfo(ctx context.Context, accessToken secret.Plain) (map[string]any, error) {
	caller, err := s.Sessions.AuthenticateRelayed(ctx, sessions.Credential{AccessToken: accessToken})
	if err != nil {
		return nil, err
	}
	if !caller.Allows(clients.ScopeOpenID) {
		return nil, ErrNoOpenID
	}
	return personClaims(caller), nil
}

// Introspect describes a person's token to its own client. An access token is also
// described to a client with the scope userinfo. To anyone else it is not active.
func (s *Service) Introspect(ctx context.Context, asker *clients.Client, token secret.Plain) (*protocol.IntrospectionResponse, error) {
	caller, err := s.Sessions.Inspect(ctx, token)
	if fault.As(err) != nil {
		return &protocol.IntrospectionResponse{}, nil
	}
	if err != nil {
		return nil, err
	}
	owner := sessions.Audience(caller.Session.ClientID)
	isAccess := !caller.TokenExpiry().IsZero()
	if owner != asker.ID.String() && (!isAccess || !slices.Contains(asker.Scopes, clients.ScopeUserinfo)) {
		return &protocol.IntrospectionResponse{}, nil
	}
	response := &protocol.IntrospectionResponse{
		Active: true, Issuer: s.Allowed.PublicURL, ClientID: owner, Scope: caller.Session.Scopes(),
		Expiration: protocol.FromTime(caller.Session.ExpiresAt), Claims: sessionClaims(caller),
	}
	response.Claims["sid"] = caller.Session.ID
	// A refresh token has neither type nor audience, so that no API takes it for an access token.
	if isAccess {
		response.TokenType, response.Audience, response.Expiration = protocol.BearerToken, []string{owner}, protocol.FromTime(caller.TokenExpiry())
	}
	return response, nil
}
