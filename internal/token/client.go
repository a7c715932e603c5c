package token

import (
	"context"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// clientType differs from accessType, so that no verifier of people's tokens takes a client for a person.
const clientType = "client+jwt"

// Client is what a client's own token says. Its audience is this service.
type Client struct {
	// ID and IssuedAt are chosen by SignClient.
	ID       string
	IssuedAt time.Time

	ClientID string
	Scopes   []string
	// SecretMark stands for the secret that the token was given for.
	SecretMark string
	ExpiresAt  time.Time
}

type clientClaims struct {
	jwt.RegisteredClaims
	// Audience hides the embedded field, which would be written as a list.
	Audience   string `json:"aud"`
	ClientID   string `json:"client_id"`
	Scope      string `json:"scope"`
	SecretMark string `json:"secret_mark"`
}

// SignClient makes a token with which a client acts as itself.
func (i *Issuer) SignClient(client Client, now time.Time) (secret.Plain, error) {
	return i.keys.Load().signer(now).sign(clientType, clientClaims{
		RegisteredClaims: i.registered(client.ClientID, now, client.ExpiresAt),

		Audience:   i.url,
		ClientID:   client.ClientID,
		Scope:      strings.Join(client.Scopes, " "),
		SecretMark: client.SecretMark,
	})
}

// ParseClient checks the signature, type, issuer and expiry of a client's token. It fails as Parse does.
func (i *Issuer) ParseClient(ctx context.Context, raw secret.Plain, now time.Time) (Client, error) {
	var c clientClaims
	if _, err := i.checkSignature(ctx, raw, clientType, &c); err != nil {
		return Client{}, err
	}
	if c.Issuer != i.url || c.IssuedAt == nil || c.ExpiresAt == nil || !now.Before(c.ExpiresAt.Time) {
		return Client{}, ErrInvalid
	}
	return Client{
		ID: c.ID, IssuedAt: c.IssuedAt.Time, ClientID: c.ClientID,
		Scopes: strings.Fields(c.Scope), SecretMark: c.SecretMark, ExpiresAt: c.ExpiresAt.Time,
	}, nil
}
