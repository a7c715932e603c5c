package authorize

import (
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/go-jose/go-jose/v4"
	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authorization"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Exchange is a client's request to trade a code for tokens.
type Exchange struct {
	Code, Verifier secret.Plain
	RedirectURI    string
}

func invalidGrant(description string) error {
	return protocol.ErrInvalidGrant().WithDescription("%s", description)
}

// Exchange spends a code.
func (s *Service) Exchange(ctx context.Context, client *clients.Client, in Exchange) (*protocol.AccessTokenResponse, error) {
	if err := permit(client, clients.GrantCode); err != nil {
		return nil, err
	}
	row, r, err := s.checkCode(ctx, client, in)
	if err != nil {
		return nil, err
	}
	if row.Exchanged {
		return nil, s.reused(ctx, row)
	}
	// The tokens are made before the code is spent, so that a failure here leaves it usable.
	credentials, err := s.Sessions.TokensFor(ctx, client.ID, *row.SessionID)
	if err != nil {
		return nil, as(protocol.ErrInvalidGrant, err)
	}
	response, err := s.Respond(ctx, client, credentials, r.Nonce)
	if err != nil {
		return nil, err
	}
	spent, err := store.Returning(ctx, s.Store, func(tx *store.Tx) (int, error) {
		return tx.Authorization.Update().Where(authorization.ID(row.ID), authorization.Exchanged(false)).
			SetExchanged(true).SetExpiresAt(tx.Now.Add(reuseWatch)).Save(ctx)
	})
	if err == nil && spent == 0 {
		return nil, s.reused(ctx, row)
	}
	return response, err
}

// checkCode comes before the check for reuse, so that merely seeing a code is not enough to end its session.
func (s *Service) checkCode(ctx context.Context, client *clients.Client, in Exchange) (*ent.Authorization, request, error) {
	if in.Code == "" || in.RedirectURI == "" {
		return nil, request{}, invalid("code and redirect_uri are required.")
	}
	row, r, err := s.load(ctx, codeHash(s.Store.Keys, in.Code))
	challenge := &protocol.CodeChallenge{Challenge: r.Challenge, Method: protocol.CodeChallengeMethodS256}
	switch {
	case err != nil:
	case row == nil || row.ClientID != client.ID:
		err = invalidGrant("The code is unknown, has expired, or was issued to another client.")
	case in.RedirectURI != r.RedirectURI:
		err = invalidGrant("redirect_uri is not the one that the code was sent to.")
	case !verifierForm.MatchString(in.Verifier.Reveal()) || !protocol.VerifyCodeChallenge(challenge, in.Verifier.Reveal()):
		err = invalidGrant("code_verifier is missing, malformed or does not match the code_challenge.")
	}
	return row, r, err
}

func (s *Service) reused(ctx context.Context, row *ent.Authorization) error {
	if err := s.Sessions.Revoke(ctx, *row.SessionID, "authorization code reused"); err != nil {
		return err
	}
	return invalidGrant("The code was already used. Its tokens are now revoked.")
}

// Renew trades a refresh token for new tokens. They keep all the session's scopes, even where scope names fewer.
func (s *Service) Renew(ctx context.Context, client *clients.Client, refreshToken secret.Plain, scope string) (*protocol.AccessTokenResponse, error) {
	if err := permit(client, clients.GrantRefresh); err != nil {
		return nil, err
	}
	if refreshToken == "" {
		return nil, invalid("refresh_token is required.")
	}
	scopes, err := PersonScopes(scope)
	if err != nil {
		return nil, err
	}
	credentials, err := s.Sessions.RefreshFor(ctx, client.ID, refreshToken, scopes)
	if errors.Is(err, sessions.ErrWiderScope) {
		return nil, as(protocol.ErrInvalidScope, err)
	}
	if err != nil {
		return nil, as(protocol.ErrInvalidGrant, err)
	}
	return s.Respond(ctx, client, credentials, "")
}

// Respond makes the token response for a session's new tokens, with an ID token where it has the scope openid.
func (s *Service) Respond(ctx context.Context, client *clients.Client, credentials sessions.Credentials, nonce string) (*protocol.AccessTokenResponse, error) {
	caller, err := s.Sessions.Inspect(ctx, credentials.AccessToken)
	if err != nil {
		return nil, as(protocol.ErrInvalidGrant, err)
	}
	response := &protocol.AccessTokenResponse{
		TokenType: protocol.BearerToken, AccessToken: credentials.AccessToken.Reveal(), RefreshToken: credentials.RefreshToken.Reveal(),
		ExpiresIn: uint64(credentials.Lifetime.Seconds()), Scope: caller.Session.Scopes(),
	}
	if client.Permit(clients.GrantRefresh) != nil {
		response.RefreshToken = ""
	}
	if !slices.Contains(response.Scope, clients.ScopeOpenID) {
		return response, nil
	}
	claims := personClaims(caller)
	maps.Copy(claims, map[string]any{"aud": client.ID, "sid": caller.Session.ID})
	if nonce != "" {
		claims["nonce"] = nonce
	}
	if claims["at_hash"], err = protocol.ClaimHash(response.AccessToken, jose.SignatureAlgorithm(client.IDTokenAlgorithm)); err != nil {
		return nil, err
	}
	idToken, err := s.Issuer.SignID(ctx, client.IDTokenAlgorithm, claims, credentials.Lifetime, s.Store.Now())
	response.IDToken = idToken.Reveal()
	return response, err
}

// Revoke ends the session of one of a client's tokens. A token that opens nothing is no error (RFC 7009).
func (s *Service) Revoke(ctx context.Context, client *clients.Client, token secret.Plain) error {
	row, err := s.Sessions.OfToken(ctx, token)
	if err != nil || row == nil {
		return err
	}
	if row.ClientID == nil || *row.ClientID != client.ID {
		return as(protocol.ErrInvalidGrant, sessions.ErrOtherClient)
	}
	return s.Sessions.Close(ctx, row.ID)
}
