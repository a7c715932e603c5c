package token

import (
	"crypto/rand"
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
	signer := i.keys.Load().signer(now)
	token := jwt.NewWithClaims(jwt.SigningMethodES256, clientClaims{
		RegisteredClaims: jwt.RegisteredClaims{
			Issuer:    i.url,
			Subject:   client.ClientID,
			ID:        rand.Text(),
			IssuedAt:  jwt.NewNumericDate(now.Add(-backdating)),
			ExpiresAt: jwt.NewNumericDate(client.ExpiresAt),
		},
		Audience:   i.url,
		ClientID:   client.ClientID,
		Scope:      strings.Join(client.Scopes, " "),
		SecretMark: client.SecretMark,
	})
	token.Header["typ"], token.Header["kid"] = clientType, signer.id
	signed, err := token.SignedString(signer.private)
	return secret.Plain(signed), err
}

// ParseClient checks the signature, type, issuer and expiry of a client's token.
func (i *Issuer) ParseClient(raw secret.Plain, now time.Time) (Client, error) {
	var c clientClaims
	_, err := i.parser.ParseWithClaims(raw.Reveal(), &c, i.clientKey)
	if err != nil || c.Issuer != i.url || c.IssuedAt == nil || c.ExpiresAt == nil || !now.Before(c.ExpiresAt.Time) {
		return Client{}, ErrInvalid
	}
	return Client{
		ID: c.ID, IssuedAt: c.IssuedAt.Time, ClientID: c.ClientID,
		Scopes: strings.Fields(c.Scope), SecretMark: c.SecretMark, ExpiresAt: c.ExpiresAt.Time,
	}, nil
}

func (i *Issuer) clientKey(token *jwt.Token) (any, error) {
	for _, k := range i.keys.Load().keys {
		if token.Header["kid"] == k.id && token.Header["typ"] == clientType {
			return k.private.Public(), nil
		}
	}
	return nil, ErrInvalid
}
