package sessions

import (
	"context"
	"slices"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Refusals of a client.
var (
	ErrOtherClient = fault.New(fault.Forbidden, "This token was issued to another client.")
	ErrWiderScope  = fault.Invalid("scope", "A refresh cannot add to the scopes that were granted.")

	errNeedsClient = fault.New(fault.Forbidden, "This refresh token works only at /token, with its client's secret.")
)

// inherit makes a new session the child of the one that approved it.
func inherit(ctx context.Context, tx *store.Tx, create *ent.SessionCreate, a *flows.Approval) error {
	// The lock makes whoever ends the parent wait, and so see the child.
	parent, err := tx.Session.Query().Where(session.ID(a.ParentID), tx.ForUpdate).Only(ctx)
	if ent.IsNotFound(err) {
		return ErrEnded
	}
	if err != nil {
		return err
	}
	create.SetClientID(a.ClientID).SetThirdParty(a.ThirdParty).SetParentID(parent.ID).
		SetNillableIdentifierID(parent.IdentifierID).SetNillableOrganizationID(parent.OrganizationID).
		SetMethods(parent.Methods).SetAmr(strings.Join(a.AMR, " ")).SetAuthenticatedAt(a.AuthenticatedAt)
	return nil
}

// Scopes are those that the session was granted.
func (s *Session) Scopes() []string { return scopes(s.Scope) }

func scopes(scope *string) []string {
	if scope == nil {
		return nil
	}
	return strings.Fields(*scope)
}

// Allows reports whether the caller's token has a scope. A first party's session that did not come through OAuth has all.
func (c *Caller) Allows(scope string) bool {
	return (c.Session.Scope == nil && !c.ThirdParty) || slices.Contains(c.Session.Scopes(), scope)
}

// Disclosed is as much of the person as the caller's scopes cover.
func (c *Caller) Disclosed() *identities.User {
	all, user := c.User, &identities.User{ID: c.User.ID, Status: c.User.Status}
	if c.Allows(clients.ScopeEmail) {
		user.Email, user.IsVerified = all.Email, all.IsVerified
	}
	if c.Allows(clients.ScopePhone) {
		user.PhoneNumber = all.PhoneNumber
	}
	if c.Allows(clients.ScopeProfile) {
		user.FullName, user.FirstName, user.LastName, user.DisplayName = all.FullName, all.FirstName, all.LastName, all.DisplayName
		user.AvatarURL, user.TimeZone, user.Locale = all.AvatarURL, all.TimeZone, all.Locale
	}
	return user
}

// TokenExpiry is when the caller's access token expires.
func (c *Caller) TokenExpiry() time.Time { return c.claim.expiresAt }

// admitClient refuses every client but the session's own. A confidential one calls from
// its back end, so only a public one is held to the person's IP devices.
func (l *live) admitClient(ctx context.Context, clientID uuid.UUID) error {
	switch {
	case l.session.ClientID == nil || *l.session.ClientID != clientID:
		return ErrOtherClient
	case l.confidential:
		return nil
	}
	return l.networks.Admit(ctx)
}

// TokensFor returns a session's tokens to its client, which the caller has authenticated.
func (m *Manager) TokensFor(ctx context.Context, clientID, id uuid.UUID) (Credentials, error) {
	now := m.store.Now()
	found, err := m.find(ctx, m.grantsLookup, id, now)
	if err == nil {
		err = found.admitClient(ctx, clientID)
	}
	if err != nil {
		return Credentials{}, err
	}
	return m.Tokens(&found.session, found.grants, now)
}

// RefreshFor is Refresh for a client that the caller has authenticated, and that expects the session to have some scopes.
func (m *Manager) RefreshFor(ctx context.Context, clientID uuid.UUID, refreshToken secret.Plain, expected []string) (Credentials, error) {
	_, credentials, err := m.refresh(ctx, refreshToken, func(found *live) error {
		if err := found.admitClient(ctx, clientID); err != nil {
			return err
		}
		for _, scope := range expected {
			if !slices.Contains(scopes(found.session.Scope), scope) {
				return ErrWiderScope
			}
		}
		return nil
	})
	return credentials, err
}

// Inspect returns the caller behind an access token, or behind a refresh token that
// has not been used yet. It neither spends the token nor counts as activity.
func (m *Manager) Inspect(ctx context.Context, token secret.Plain) (*Caller, error) {
	id, generation, isRefresh := m.openHandle(refreshPurpose, token)
	var c claim
	var found *live
	var err error
	if isRefresh {
		found, err = m.find(ctx, m.grantsLookup, id, m.store.Now())
	} else if c, err = m.read(ctx, Credential{AccessToken: token}); err == nil {
		found, err = m.check(ctx, m.grantsLookup, c, m.store.Now())
	}
	if err != nil {
		return nil, err
	}
	if isRefresh && (generation != found.session.RefreshGeneration || found.allowance.PermitRefresh(found.session.Scope) != nil) {
		return nil, errBadToken
	}
	return &Caller{User: found.user, Session: m.view(&found.session), Grants: found.grants, ThirdParty: found.session.ThirdParty, claim: c}, nil
}

// OfToken returns the session of any access or refresh token that it ever had, or nil.
func (m *Manager) OfToken(ctx context.Context, token secret.Plain) (*ent.Session, error) {
	if id, _, ok := m.openHandle(refreshPurpose, token); ok {
		return m.row(ctx, id)
	}
	return m.OfCredential(ctx, Credential{AccessToken: token})
}

// OfCredential returns a credential's session, or nil. It is for ending one, and checks only that the credential is genuine.
func (m *Manager) OfCredential(ctx context.Context, credential Credential) (*ent.Session, error) {
	c, err := m.read(ctx, credential)
	if fault.Has(err, fault.Unauthenticated) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return m.row(ctx, c.sessionID)
}

func (m *Manager) row(ctx context.Context, id uuid.UUID) (*ent.Session, error) {
	row, err := m.store.Read.Session.Get(ctx, id)
	return row, ent.MaskNotFound(err)
}

// Close ends a session at its holder's wish. It may be gone already.
func (m *Manager) Close(ctx context.Context, id uuid.UUID) error {
	return m.end(ctx, id, audit.Event{Type: audit.SessionEnded, Details: audit.Details{"sessionId": id}})
}

// Revoke ends a session that can no longer be trusted. It may be gone already.
func (m *Manager) Revoke(ctx context.Context, id uuid.UUID, reason string) error {
	return m.end(ctx, id, audit.Event{Type: audit.SessionRevoked, Actor: audit.System, Details: audit.Details{"sessionId": id, "reason": reason}})
}
