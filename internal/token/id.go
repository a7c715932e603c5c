package token

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// idType keeps ID tokens and access tokens from passing as each other.
const idType = "JWT"

// SignID makes an ID token, with ES256 or RS256. It adds iss, iat and exp to the claims.
func (i *Issuer) SignID(ctx context.Context, alg string, claims map[string]any, lifetime time.Duration, now time.Time) (secret.Plain, error) {
	signer := i.keys.Load().signer(now)
	if alg == RS256 {
		set, err := i.withRSA(ctx)
		if err != nil {
			return "", err
		}
		signer = active(set.rsa, now)
	}
	all := jwt.MapClaims{"iss": i.url, "iat": now.Add(-backdating).Unix(), "exp": now.Add(lifetime).Unix()}
	maps.Copy(all, claims)
	return signer.sign(idType, all)
}

// Hint is what an ID token says when its client hands it back.
type Hint struct {
	Subject, ClientID string
	SessionID         uuid.UUID
}

// ParseHint returns nil for anything but an ID token of ours. An expired one is still a good hint.
func (i *Issuer) ParseHint(ctx context.Context, raw secret.Plain) (*Hint, error) {
	if raw == "" {
		return nil, nil
	}
	set, err := i.withRSA(ctx)
	if err != nil {
		return nil, err
	}
	var c claims
	_, invalid := jwt.ParseWithClaims(raw.Reveal(), &c, func(token *jwt.Token) (any, error) {
		for _, k := range slices.Concat(set.keys, set.rsa) {
			if token.Header["kid"] == k.id && token.Header["typ"] == idType && token.Method.Alg() == k.algorithm {
				return k.private.Public(), nil
			}
		}
		return nil, ErrInvalid
	}, jwt.WithStrictDecoding(), jwt.WithoutClaimsValidation())
	if invalid != nil || c.Issuer != i.url {
		return nil, nil
	}
	return &Hint{Subject: c.Subject, ClientID: c.Audience, SessionID: c.SessionID}, nil
}
