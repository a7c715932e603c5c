package clients

import (
	"context"
	"encoding/base64"
	"errors"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/token"
)

var (
	// ErrToken answers anything but a client's token that is in force.
	ErrToken = fault.New(fault.Unauthenticated, "This is not a client's token, or it has expired or been revoked.")
	// ErrScope refuses a token for more than the client holds.
	ErrScope = fault.New(fault.Forbidden, "This client does not hold every scope that it asked for.")
	// ErrNoScope refuses a token that would be good for nothing.
	ErrNoScope = fault.New(fault.Forbidden, "This client holds no scope.")
	// ErrForeignToken refuses to revoke a token for anyone but its client.
	ErrForeignToken = fault.New(fault.Forbidden, "This token was given to another client.")
)

// Gate lets clients act as themselves, by their secret or by a token given for it.
type Gate struct {
	Store  *store.Store
	Tokens *token.Issuer
}

// Issued is a client's new token.
type Issued struct {
	Token    secret.Plain
	Scopes   []string
	Lifetime time.Duration
}

// Authorize checks a client's secret or token, its network address, and that it holds scope. It returns the client's id.
func (g Gate) Authorize(ctx context.Context, credentials Credentials, scope string) (uuid.UUID, error) {
	id, scopes, err := g.recognise(ctx, credentials)
	if err != nil {
		return uuid.Nil, err
	}
	if err := Admit(ctx, g.Store.Read, id); err != nil {
		return uuid.Nil, err
	}
	if !slices.Contains(scopes, scope) {
		holder := "client"
		if credentials.Token != "" {
			holder = "token"
		}
		return uuid.Nil, fault.New(fault.Forbidden, "This "+holder+" does not have the scope "+scope+".")
	}
	return id, nil
}

func (g Gate) recognise(ctx context.Context, credentials Credentials) (id uuid.UUID, scopes []string, err error) {
	if credentials.Token != "" {
		claims, err := g.Inspect(ctx, credentials.Token)
		if err != nil {
			return id, nil, err
		}
		return uuid.MustParse(claims.ClientID), claims.Scopes, nil
	}
	row, err := g.bySecret(ctx, credentials)
	if err != nil {
		return id, nil, err
	}
	return row.ID, row.Scopes, nil
}

func (g Gate) bySecret(ctx context.Context, credentials Credentials) (*ent.Application, error) {
	row, err := find(ctx, g.Store.Read, credentials.ID)
	if err != nil {
		return nil, err
	}
	if row == nil || !g.Store.Keys.Matches(DigestPurpose, row.SecretHash, credentials.Secret) {
		return nil, errCredentials
	}
	return row, nil
}

// Issue gives a token for scopes, or for all that the client holds where it names none.
// It checks the secret itself, so that the token is bound to the very secret that was shown.
func (g Gate) Issue(ctx context.Context, credentials Credentials, scopes []string) (Issued, error) {
	row, err := g.bySecret(ctx, credentials)
	if err != nil {
		return Issued{}, err
	}
	if err := Admit(ctx, g.Store.Read, row.ID); err != nil {
		return Issued{}, err
	}
	if len(scopes) == 0 {
		scopes = row.Scopes
	}
	scopes = slices.Compact(slices.Sorted(slices.Values(scopes)))
	switch {
	case len(scopes) == 0:
		return Issued{}, ErrNoScope
	case len(heldBy(row, scopes)) < len(scopes):
		return Issued{}, ErrScope
	}
	now, lifetime := g.Store.Now(), g.Tokens.Lifetime()
	signed, err := g.Tokens.SignClient(token.Client{
		ClientID: row.ID.String(), Scopes: scopes, SecretMark: g.secretMark(row), ExpiresAt: now.Add(lifetime),
	}, now)
	return Issued{Token: signed, Scopes: scopes, Lifetime: lifetime}, err
}

// Inspect returns what a client's token says, less the scopes that the client has since lost, or ErrToken.
func (g Gate) Inspect(ctx context.Context, raw secret.Plain) (token.Client, error) {
	claims, row, err := g.unended(ctx, raw)
	if err != nil {
		return token.Client{}, err
	}
	if !allows(row.GrantTypes, GrantCredentials) {
		return token.Client{}, ErrToken
	}
	claims.Scopes = heldBy(row, claims.Scopes)
	return claims, nil
}

// unended returns a token and its client, or ErrToken for one that can never be used again.
func (g Gate) unended(ctx context.Context, raw secret.Plain) (token.Client, *ent.Application, error) {
	claims, err := g.Tokens.ParseClient(ctx, raw, g.Store.Now())
	if errors.Is(err, token.ErrInvalid) {
		return token.Client{}, nil, ErrToken
	}
	if err != nil {
		return token.Client{}, nil, err
	}
	row, err := find(ctx, g.Store.Read, claims.ClientID)
	if err != nil {
		return token.Client{}, nil, err
	}
	revoked, err := limits.Revoked(ctx, g.Store, claims.ID)
	if err != nil {
		return token.Client{}, nil, err
	}
	if row == nil || revoked || claims.SecretMark != g.secretMark(row) {
		return token.Client{}, nil, ErrToken
	}
	return claims, row, nil
}

// Revoke ends a token of the client's own, also while the client lacks the grant type, which
// it may get back. It returns ErrToken for one that has ended already.
func (g Gate) Revoke(ctx context.Context, clientID uuid.UUID, raw secret.Plain) error {
	claims, _, err := g.unended(ctx, raw)
	if err != nil {
		return err
	}
	if claims.ClientID != clientID.String() {
		return ErrForeignToken
	}
	return g.Store.InTx(ctx, func(tx *store.Tx) error { return limits.Revoke(ctx, tx, claims.ID, claims.ExpiresAt) })
}

// secretMark changes with the client's secret, and tells nothing of it.
func (g Gate) secretMark(row *ent.Application) string {
	return base64.RawURLEncoding.EncodeToString(g.Store.Keys.Hash("client token", string(row.SecretHash))[:12])
}

func heldBy(row *ent.Application, scopes []string) []string {
	return slices.DeleteFunc(slices.Clone(scopes), func(scope string) bool { return !slices.Contains(row.Scopes, scope) })
}
