package token

import (
	"context"
	"crypto/rand"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// staleAfter is how old a node's keys must be to show that a Reload has failed.
const staleAfter = 2 * ReloadInterval

func (k key) sign(typ string, claims jwt.Claims) (secret.Plain, error) {
	token := jwt.NewWithClaims(jwt.GetSigningMethod(k.algorithm), claims)
	token.Header["typ"], token.Header["kid"] = typ, k.id
	signed, err := token.SignedString(k.private)
	return secret.Plain(signed), err
}

// registered is what a person's token and a client's both say.
func (i *Issuer) registered(subject string, now, expiresAt time.Time) jwt.RegisteredClaims {
	return jwt.RegisteredClaims{
		Issuer:    i.url,
		Subject:   subject,
		ID:        rand.Text(),
		IssuedAt:  jwt.NewNumericDate(now.Add(-backdating)),
		ExpiresAt: jwt.NewNumericDate(expiresAt),
	}
}

// checkSignature reads a token of one type into claims, and returns the id of its
// key. An error other than ErrInvalid is the store's, and says nothing of the token.
func (i *Issuer) checkSignature(ctx context.Context, raw secret.Plain, typ string, claims jwt.Claims) (keyID string, err error) {
	_, invalid := i.parser.ParseWithClaims(raw.Reveal(), claims, func(token *jwt.Token) (any, error) {
		keyID, _ = token.Header["kid"].(string)
		set := i.keys.Load()
		// A node that was cut off from the store may have missed a key that the others sign with.
		if set.find(keyID) == nil && i.store.Now().Sub(set.readAt) > staleAfter {
			if set, err = i.load(ctx); err != nil {
				return nil, err
			}
		}
		if k := set.find(keyID); k != nil && token.Header["typ"] == typ {
			return k.private.Public(), nil
		}
		return nil, ErrInvalid
	})
	if err == nil && invalid != nil {
		return "", ErrInvalid
	}
	return keyID, err
}
