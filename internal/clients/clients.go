// Package clients keeps the registered applications and back ends.
package clients

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/token"
)

// BuiltIn is the id of the first-party client that serves callers who name none.
const BuiltIn = "selfsame"

// The scopes that a client can hold.
const (
	ScopeAdmin    = "admin"
	ScopeUserinfo = "userinfo"
)

// DigestPurpose seals the digest of a client's secret.
const DigestPurpose = "client secret"

var errCredentials = fault.New(fault.Unauthenticated, "Send a client's id and secret with HTTP Basic authentication, or its token as a bearer token.")

// Registration describes a new client.
type Registration struct {
	Name       string
	Scopes     []string
	FirstParty bool
	// AssignedOnly admits only people who hold a role in the client.
	AssignedOnly bool
	// Public clients cannot keep a secret, and get none.
	Public                 bool
	RedirectURIs           []string
	PostLogoutRedirectURIs []string
	// IDTokenAlgorithm is RS256 where it is empty.
	IDTokenAlgorithm string
	Allowance
}

// Credentials identify a client.
type Credentials struct {
	ID     string       `json:"clientId"`
	Secret secret.Plain `json:"clientSecret,omitempty"`
	// Token, from the client-credentials grant, stands in for both.
	Token secret.Plain `json:"-"`
}

// clean checks a registration, and returns it as it is stored.
func (r Registration) clean() (_ Registration, err error) {
	if r.Name, err = identities.CleanName("name", r.Name); err != nil {
		return r, err
	}
	if r.Name == "" {
		return r, fault.Invalid("name", "A client needs a name.")
	}
	for _, scope := range r.Scopes {
		if scope != ScopeAdmin && scope != ScopeUserinfo {
			return r, fault.Invalid("scopes", "There is no scope %q. The scopes are %s and %s.", scope, ScopeAdmin, ScopeUserinfo)
		}
	}
	if r.Public && len(r.Scopes) > 0 {
		return r, fault.Invalid("scopes", "A public client has no secret, so it can hold no scope.")
	}
	if err := cmp.Or(checkRedirects("redirectUris", r.RedirectURIs), checkRedirects("postLogoutRedirectUris", r.PostLogoutRedirectURIs)); err != nil {
		return r, err
	}
	if r.IDTokenAlgorithm = cmp.Or(r.IDTokenAlgorithm, token.RS256); r.IDTokenAlgorithm != token.RS256 && r.IDTokenAlgorithm != token.ES256 {
		return r, fault.Invalid("idTokenAlgorithm", "ID tokens are signed with %s or %s.", token.RS256, token.ES256)
	}
	if r.Allowance, err = r.Allowance.clean(r.FirstParty); err != nil {
		return r, err
	}
	r.PostLogoutRedirectURIs = append([]string{}, r.PostLogoutRedirectURIs...)
	r.Scopes, r.RedirectURIs = append([]string{}, r.Scopes...), append([]string{}, r.RedirectURIs...)
	slices.Sort(r.Scopes)
	r.Scopes = slices.Compact(r.Scopes)
	return r, nil
}

func sealSecret(keys *secret.Keyring, plain secret.Plain) []byte {
	return keys.Seal(DigestPurpose, secret.DigestOf(plain))
}

// Create registers a client. Its secret cannot be read again.
func Create(ctx context.Context, tx *store.Tx, log *audit.Log, r Registration) (Credentials, error) {
	r, err := r.clean()
	if err != nil {
		return Credentials{}, err
	}
	create := tx.Application.Create().SetName(r.Name).SetFirstParty(r.FirstParty).SetAssignedOnly(r.AssignedOnly).
		SetScopes(r.Scopes).SetRedirectUris(r.RedirectURIs).SetPostLogoutRedirectUris(r.PostLogoutRedirectURIs).
		SetIDTokenAlgorithm(r.IDTokenAlgorithm).SetCreatedAt(tx.Now)
	r.WriteAllowance(create.Mutation())
	var credentials Credentials
	if !r.Public {
		credentials.Secret = secret.NewToken()
		create.SetSecretHash(sealSecret(tx.Keys, credentials.Secret))
	}
	row, err := create.Save(ctx)
	if err != nil {
		return Credentials{}, err
	}
	credentials.ID = row.ID.String()
	return credentials, log.RecordGeneral(ctx, tx, audit.Event{
		Type: audit.ClientCreated, Details: audit.Details{"clientId": row.ID, "scopes": row.Scopes},
	})
}

// find returns nil for an id that no client has.
func find(ctx context.Context, db *ent.Client, id string) (*ent.Application, error) {
	parsed, malformed := uuid.Parse(id)
	if malformed != nil {
		return nil, nil
	}
	row, err := db.Application.Get(ctx, parsed)
	return row, ent.MaskNotFound(err)
}

// FirstParty returns the id of a client that may run a flow by this grant type, or nil for the built-in one.
func FirstParty(ctx context.Context, db *ent.Client, id, grantType string) (*uuid.UUID, error) {
	if id == "" || id == BuiltIn {
		return nil, nil
	}
	row, err := find(ctx, db, id)
	switch {
	case err != nil:
		return nil, err
	case row == nil:
		return nil, fault.Invalid("clientId", "There is no such client.")
	case !row.FirstParty:
		return nil, fault.New(fault.Forbidden, "Only a first-party client may sign people in this way.").At("clientId")
	}
	if err := AllowanceOf(row).Permit(grantType); err != nil {
		return nil, fault.At(err, "clientId")
	}
	return &row.ID, nil
}
