// Package sessions starts, finds, renews and ends sessions. Every call checks
// the store, so that ending one takes effect at once on all nodes.
package sessions

import (
	"context"
	"log/slog"
	"slices"
	"strings"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"
	"github.com/mileusna/useragent"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/token"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

const (
	maxSessions  = 100
	maxUserAgent = 512
)

// Settings bound sessions.
type Settings struct {
	InactivityTimeout, RequireLoginAfter, RefreshGrace time.Duration
	// RecentAuth is how long a proof allows security-critical changes. Zero is for ever.
	RecentAuth time.Duration
	// ReplaceTokens makes a re-authentication end the credentials from before it.
	ReplaceTokens bool
}

// Manager keeps sessions.
type Manager struct {
	store    *store.Store
	tokens   *token.Issuer
	audit    *audit.Log
	log      *slog.Logger
	settings Settings
	// grantsLookup is lookup with roles, which most calls do not need.
	lookup, grantsLookup *lookup
	touching, rotating   *store.Write
}

// New returns a manager.
func New(st *store.Store, tokens *token.Issuer, events *audit.Log, log *slog.Logger, settings Settings) *Manager {
	return &Manager{
		store: st, tokens: tokens, audit: events, log: log, settings: settings,
		lookup:       newLookup(st),
		grantsLookup: newGrantsLookup(st),
		touching:     st.PrepareWrite(touchSession),
		rotating:     st.PrepareWrite(rotateToken),
	}
}

// Session is a session as the APIs show it.
type Session struct {
	ID              uuid.UUID     `json:"id"`
	IsCurrent       bool          `json:"isCurrent"`
	Methods         []method.Type `json:"methods"`
	AMR             []string      `json:"amr"`
	AuthenticatedAt time.Time     `json:"authenticatedAt"`
	RecentAuthUntil *time.Time    `json:"recentAuthUntil"`
	CreatedAt       time.Time     `json:"createdAt"`
	LastActiveAt    time.Time     `json:"lastActiveAt"`
	ExpiresAt       time.Time     `json:"expiresAt"`
	IPAddress       *string       `json:"ipAddress"`
	Description     *string       `json:"description"`
	// ClientID is nil for the built-in client.
	ClientID *uuid.UUID `json:"-"`
	// OrganizationID is the one last chosen. Only access.Grants says whether it still counts.
	OrganizationID *uuid.UUID `json:"-"`
	// Scope is nil unless the session came through OAuth.
	Scope *string `json:"-"`
}

func (m *Manager) view(row *ent.Session) *Session {
	s := &Session{
		ID: row.ID, AMR: strings.Fields(row.Amr), AuthenticatedAt: row.AuthenticatedAt,
		CreatedAt: row.CreatedAt, LastActiveAt: row.LastActiveAt, ExpiresAt: m.expiry(row),
		IPAddress: row.IPAddress, Description: row.Description, ClientID: row.ClientID, OrganizationID: row.OrganizationID,
		Scope: row.Scope,
	}
	for name := range strings.FieldsSeq(row.Methods) {
		s.Methods = append(s.Methods, method.Type(name))
	}
	if m.settings.RecentAuth > 0 {
		s.RecentAuthUntil = new(row.AuthenticatedAt.Add(m.settings.RecentAuth))
	}
	return s
}

// expiry is computed, not stored, so that a shorter setting applies to sessions that exist.
func (m *Manager) expiry(row *ent.Session) time.Time {
	return earlier(row.LastActiveAt.Add(m.settings.InactivityTimeout), m.deadline(row))
}

// deadline counts from the proof where a session inherited one that is older than itself.
func (m *Manager) deadline(row *ent.Session) time.Time {
	return earlier(row.CreatedAt, row.AuthenticatedAt).Add(m.settings.RequireLoginAfter)
}

func (m *Manager) expired(now time.Time) predicate.Session {
	return session.Or(
		session.LastActiveAtLTE(now.Add(-m.settings.InactivityTimeout)),
		session.CreatedAtLTE(now.Add(-m.settings.RequireLoginAfter)),
		session.AuthenticatedAtLTE(now.Add(-m.settings.RequireLoginAfter)),
	)
}

func earlier(a, b time.Time) time.Time {
	if a.Before(b) {
		return a
	}
	return b
}

// Proof is how a person came to be signed in.
type Proof struct {
	// ID is the session's.
	ID           uuid.UUID
	Passed       method.Passes
	ClientID     *uuid.UUID
	IdentifierID *uuid.UUID
	// Scope is set for a session that comes through OAuth.
	Scope *string
	// Approval, if set, stands in for Passed.
	Approval *flows.Approval
}

// Create starts a session. Only the one function that ends every sign-in may call it.
func (m *Manager) Create(ctx context.Context, tx *store.Tx, person *identities.Person, proof Proof) (*ent.Session, error) {
	surplus, err := tx.Session.Query().Where(session.IdentityID(person.ID)).
		Order(session.ByLastActiveAt(entsql.OrderDesc())).Offset(maxSessions - 1).Limit(maxSessions).IDs(ctx)
	if err != nil {
		return nil, err
	}
	if len(surplus) > 0 {
		if _, err := tx.Session.Delete().Where(session.IDIn(surplus...)).Exec(ctx); err != nil {
			return nil, err
		}
	}
	from := visitor.From(ctx)
	create := tx.Session.Create().SetID(proof.ID).SetIdentityID(person.ID).SetNillableClientID(proof.ClientID).
		SetNillableIdentifierID(proof.IdentifierID).SetNillableDescription(describe(from.UserAgent)).
		SetMethods(strings.Join(proof.Passed.Types(), " ")).SetAmr(strings.Join(proof.Passed.AMR(), " ")).
		SetCreatedAt(tx.Now).SetAuthenticatedAt(tx.Now).SetLastActiveAt(tx.Now).SetNillableScope(proof.Scope)
	if proof.Approval != nil {
		if err := inherit(ctx, tx, create, proof.Approval); err != nil {
			return nil, err
		}
	}
	if from.IP.IsValid() {
		create.SetIPAddress(from.Address())
	}
	row, err := create.Save(ctx)
	if err != nil {
		return nil, err
	}
	return row, m.audit.Record(ctx, tx, person, audit.Event{
		Type: audit.SessionCreated, SessionID: &row.ID, Details: audit.Details{"sessionId": row.ID, "methods": strings.Fields(row.Methods)},
	})
}

// describe turns a User-Agent header into words such as "Firefox on Linux".
func describe(header string) *string {
	agent := useragent.Parse(header[:min(len(header), maxUserAgent)])
	text := agent.Name
	if agent.Name != "" && agent.OS != "" {
		text += " on " + agent.OS
	}
	text, err := identities.CleanName("description", text)
	if err != nil || text == "" {
		return nil
	}
	return &text
}

// Reauthenticate records a new proof for a session that is still alive.
func (m *Manager) Reauthenticate(ctx context.Context, tx *store.Tx, person *identities.Person, id uuid.UUID, passed method.Passes) (*ent.Session, error) {
	row, err := tx.Session.Query().Where(session.ID(id), session.IdentityID(person.ID), session.Not(m.expired(tx.Now)), tx.ForUpdate).Only(ctx)
	if ent.IsNotFound(err) {
		return nil, ErrEnded
	}
	if err != nil {
		return nil, err
	}
	update := row.Update()
	if m.settings.ReplaceTokens {
		update.AddRefreshGeneration(1).SetRotations(m.rotationsAfter(row, tx.Now))
	}
	row, err = update.SetMethods(strings.Join(passed.Types(), " ")).SetAmr(strings.Join(passed.AMR(), " ")).
		SetEarlierAuthTime(row.AuthenticatedAt.Unix()).SetAuthenticatedAt(tx.Now).SetLastActiveAt(tx.Now).Save(ctx)
	if err != nil {
		return nil, err
	}
	return row, m.audit.Record(ctx, tx, person, audit.Event{
		Type: audit.SessionReauthenticated, SessionID: &id, Details: audit.Details{"sessionId": id, "methods": passed.Types()},
	})
}

// List returns the caller's live sessions, most recently used first.
func (m *Manager) List(ctx context.Context, caller *Caller) ([]*Session, error) {
	rows, err := m.store.Read.Session.Query().
		Where(session.IdentityID(caller.User.ID), session.Not(m.expired(m.store.Now()))).
		Order(session.ByLastActiveAt(entsql.OrderDesc())).All(ctx)
	list := make([]*Session, len(rows))
	for i, row := range rows {
		if list[i] = m.view(row); row.ID == caller.Session.ID {
			list[i] = caller.Session
		}
	}
	return list, err
}

// End ends one of a person's sessions, and reports whether they had it.
func End(ctx context.Context, tx *store.Tx, identityID, id uuid.UUID) (bool, error) {
	ended, err := tx.Session.Delete().Where(session.IdentityID(identityID), session.ID(id)).Exec(ctx)
	return ended > 0, err
}

// EndWithApproved is End, and also ends the sessions that it approved for clients, but for
// those in except. Whoever stole a browser's session could have made any number.
func EndWithApproved(ctx context.Context, tx *store.Tx, identityID, id uuid.UUID, except ...uuid.UUID) (bool, error) {
	if ended, err := End(ctx, tx, identityID, id); err != nil || !ended {
		return false, err
	}
	_, err := tx.Session.Delete().Where(session.IdentityID(identityID), session.ParentID(id), session.IDNotIn(except...)).Exec(ctx)
	return true, err
}

// EndAll ends a person's sessions, and returns how many.
func EndAll(ctx context.Context, tx *store.Tx, identityID uuid.UUID, except ...uuid.UUID) (int, error) {
	return tx.Session.Delete().Where(session.IdentityID(identityID), session.IDNotIn(except...)).Exec(ctx)
}

// Sweep deletes up to limit expired sessions, and returns how many.
func (m *Manager) Sweep(ctx context.Context, tx *store.Tx, limit int) (int, error) {
	// Each condition has an index, and the proof's age has none. A session that only
	// that has ended cannot be used, and so goes once it has been inactive long enough.
	var ids []uuid.UUID
	for _, over := range []predicate.Session{
		session.LastActiveAtLTE(tx.Now.Add(-m.settings.InactivityTimeout)),
		session.CreatedAtLTE(tx.Now.Add(-m.settings.RequireLoginAfter)),
	} {
		more, err := tx.Session.Query().Where(over).Limit(limit).IDs(ctx)
		if err != nil {
			return 0, err
		}
		for _, id := range more {
			if len(ids) < limit && !slices.Contains(ids, id) {
				ids = append(ids, id)
			}
		}
	}
	return tx.Session.Delete().Where(session.IDIn(ids...)).Exec(ctx)
}
