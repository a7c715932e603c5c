package authorize

import (
	"context"
	"encoding/json"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authorization"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// RequestLifetime leaves time to sign up, or to recover an account, on the way.
	RequestLifetime = 30 * time.Minute
	codeLifetime    = time.Minute
	// reuseWatch is how long a spent code is kept, so that its reuse is noticed.
	reuseWatch = 24 * time.Hour
	// maxUnclaimed keeps codes that nobody exchanges from pushing out a person's real sessions.
	maxUnclaimed = 10
	// maxPerBrowser does the same for a client that signs one browser in over and over.
	maxPerBrowser = 10

	statePurpose = "authorization request"
)

// requestHash makes a request's handle worthless in any other browser.
func requestHash(keys *secret.Keyring, handle, binding secret.Plain) []byte {
	return keys.Hash("authorization handle", handle.Reveal(), binding.Reveal())
}

func codeHash(keys *secret.Keyring, code secret.Plain) []byte {
	return keys.Hash("authorization code", code.Reveal())
}

// save stores a request, or with a session the code for it.
func save(ctx context.Context, tx *store.Tx, a attempt, hash []byte, sessionID *uuid.UUID, lifetime time.Duration) error {
	state, err := json.Marshal(a.request)
	if err != nil {
		return err
	}
	id := a.id
	if sessionID != nil {
		id = *sessionID // Not the request's, which must stay spent.
	}
	return tx.Authorization.Create().SetID(id).SetClientID(a.client.ID).SetTokenHash(hash).SetState(tx.Keys.Seal(statePurpose, state)).
		SetNillableSessionID(sessionID).SetCreatedAt(tx.Now).SetExpiresAt(tx.Now.Add(lifetime)).Exec(ctx)
}

// load returns no row for a request or code that is unknown or has expired.
func (s *Service) load(ctx context.Context, hash []byte) (*ent.Authorization, request, error) {
	var r request
	row, err := s.Store.Read.Authorization.Query().Where(authorization.TokenHash(hash), authorization.ExpiresAtGT(s.Store.Now())).Only(ctx)
	if err != nil {
		return nil, r, ent.MaskNotFound(err)
	}
	state, err := s.Store.Keys.Open(statePurpose, row.State)
	if err == nil {
		err = json.Unmarshal(state, &r)
	}
	return row, r, err
}

// spend ends a stored request, once.
func (a attempt) spend(ctx context.Context, tx *store.Tx) error {
	if a.handle == "" {
		return nil
	}
	deleted, err := tx.Authorization.Delete().Where(authorization.ID(a.id)).Exec(ctx)
	if err == nil && deleted == 0 {
		return errExpired
	}
	return err
}

// dropUnclaimed makes room for one more session whose code is still to be exchanged.
func dropUnclaimed(ctx context.Context, tx *store.Tx, identityID uuid.UUID) error {
	ids, err := tx.Session.Query().Where(session.IdentityID(identityID), session.HasAuthorizationsWith(authorization.Exchanged(false))).
		Order(session.ByID(entsql.OrderDesc())).IDs(ctx)
	if err != nil || len(ids) < maxUnclaimed {
		return err
	}
	_, err = tx.Session.Delete().Where(session.IDIn(ids[maxUnclaimed-1:]...)).Exec(ctx)
	return err
}

// dropSurplus makes room for one more of a client's sessions from one browser. The least recently used go.
func dropSurplus(ctx context.Context, tx *store.Tx, identityID uuid.UUID, a *flows.Approval) error {
	ids, err := tx.Session.Query().Where(
		session.IdentityID(identityID), session.ParentID(a.ParentID), session.ClientID(a.ClientID),
		session.Not(session.HasAuthorizationsWith(authorization.Exchanged(false))),
	).Order(session.ByLastActiveAt(entsql.OrderDesc()), session.ByID(entsql.OrderDesc())).IDs(ctx)
	if err != nil || len(ids) < maxPerBrowser {
		return err
	}
	_, err = tx.Session.Delete().Where(session.IDIn(ids[maxPerBrowser-1:]...)).Exec(ctx)
	return err
}

// Sweep deletes up to limit expired requests and codes, with the sessions
// whose code was never exchanged, and returns how many.
func Sweep(ctx context.Context, tx *store.Tx, limit int) (int, error) {
	rows, err := tx.Authorization.Query().Where(authorization.ExpiresAtLTE(tx.Now), tx.ForUpdate).Limit(limit).All(ctx)
	if err != nil || len(rows) == 0 {
		return 0, err
	}
	var ids, unclaimed []uuid.UUID
	for _, row := range rows {
		if ids = append(ids, row.ID); row.SessionID != nil && !row.Exchanged {
			unclaimed = append(unclaimed, *row.SessionID)
		}
	}
	deleted, err := tx.Authorization.Delete().Where(authorization.IDIn(ids...)).Exec(ctx)
	if err != nil {
		return 0, err
	}
	_, err = tx.Session.Delete().Where(session.IDIn(unclaimed...)).Exec(ctx)
	return deleted, err
}
