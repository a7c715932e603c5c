package token

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// accessType, from RFC 9068, keeps other tokens that we sign from passing as access tokens.
	accessType = "at+jwt"
	// backdating lets a verifier whose clock is behind accept a new token.
	backdating = time.Minute
)

// ErrInvalid means that a token is not an access token of ours.
var ErrInvalid = errors.New("invalid access token")

// Access is what an access token says.
type Access struct {
	Subject   string
	SessionID uuid.UUID
	ClientID  string
	// AuthTime is in whole seconds.
	AuthTime  time.Time
	AMR       []string
	ExpiresAt time.Time
	// Scope is empty unless the session came through OAuth.
	Scope string
	// Roles and OrganizationID are as of signing. Our own endpoints ask the store.
	Roles          []string
	OrganizationID *uuid.UUID
}

type claims struct {
	jwt.RegisteredClaims
	// Audience hides the embedded field, which would be written as a list.
	Audience  string     `json:"aud"`
	ClientID  string     `json:"client_id"`
	SessionID uuid.UUID  `json:"sid"`
	AuthTime  int64      `json:"auth_time"`
	AMR       []string   `json:"amr"`
	Roles     []string   `json:"roles"`
	Org       *uuid.UUID `json:"org,omitempty"`
	Scope     string     `json:"scope,omitempty"`
}

// Issuer signs and verifies access tokens.
type Issuer struct {
	store    *store.Store
	url      string
	lifetime time.Duration
	parser   *jwt.Parser
	verified *verifiedCache
	keys     atomic.Pointer[keySet]
	// makingRSA keeps a burst of first requests from making a key each.
	makingRSA sync.Mutex
}

// NewIssuer loads the signing keys, and makes the first in a new store. Its
// owner calls Reload every ReloadInterval to learn of keys that other processes add.
func NewIssuer(ctx context.Context, st *store.Store, url string, lifetime time.Duration) (*Issuer, error) {
	if err := st.InTx(ctx, func(tx *store.Tx) error { return ensureKey(ctx, tx) }); err != nil {
		return nil, err
	}
	parser := jwt.NewParser(jwt.WithValidMethods([]string{algorithm}), jwt.WithStrictDecoding(), jwt.WithoutClaimsValidation())
	issuer := &Issuer{store: st, url: url, lifetime: lifetime, parser: parser, verified: newVerifiedCache()}
	return issuer, issuer.Reload(ctx)
}

// Lifetime is the longest that a token may last.
func (i *Issuer) Lifetime() time.Duration { return i.lifetime }

// Sign makes an access token.
func (i *Issuer) Sign(access Access, now time.Time) (secret.Plain, error) {
	return i.keys.Load().signer(now).sign(accessType, claims{
		RegisteredClaims: i.registered(access.Subject, now, access.ExpiresAt),

		Audience:  access.ClientID,
		ClientID:  access.ClientID,
		SessionID: access.SessionID,
		AuthTime:  access.AuthTime.Unix(),
		AMR:       access.AMR,
		Roles:     append([]string{}, access.Roles...),
		Org:       access.OrganizationID,
		Scope:     access.Scope,
	})
}

func (i *Issuer) verify(ctx context.Context, raw secret.Plain) (verified, error) {
	var c claims
	keyID, err := i.checkSignature(ctx, raw, accessType, &c)
	if err != nil {
		return verified{}, err
	}
	if c.Issuer != i.url || c.ExpiresAt == nil {
		return verified{}, ErrInvalid
	}
	return verified{keyID: keyID, access: Access{
		Subject: c.Subject, SessionID: c.SessionID, ClientID: c.ClientID,
		AuthTime: time.Unix(c.AuthTime, 0).UTC(), AMR: c.AMR, ExpiresAt: c.ExpiresAt.Time,
		Roles: c.Roles, OrganizationID: c.Org, Scope: c.Scope,
	}}, nil
}
