package sessions

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/token"
)

// Refusals of a caller.
var (
	ErrNoSession  = fault.New(fault.Unauthenticated, "Sign in first.")
	ErrEnded      = fault.New(fault.Unauthenticated, "The session has ended. Sign in again.")
	ErrNotRecent  = fault.New(fault.ReauthenticationRequired, "access token is not issued recently")
	ErrThirdParty = fault.New(fault.Forbidden, "This token was issued to a third party, which cannot use it here.")

	errBadToken     = fault.New(fault.Unauthenticated, "The token is not valid.")
	errExpiredToken = fault.New(fault.Unauthenticated, "The access token has expired. Refresh it.")
)

// cookieOverlap is how long a cookie outlives the re-authentication that
// replaced it, for the sake of requests already under way.
const cookieOverlap = time.Minute

// Credential is what a request carries. The token wins where it has both.
type Credential struct{ AccessToken, Cookie secret.Plain }

// Caller is the person behind a request, and their session.
type Caller struct {
	User     *identities.User
	Session  *Session
	ByCookie bool
	// Grants are set only by AuthenticateWithGrants and AuthenticateRelayed.
	Grants access.Grants
	// ThirdParty can be true only after AuthenticateRelayed. User then holds no more than the scopes allow.
	ThirdParty bool

	claim       claim
	assignments heldOnce
}

// RequireRecent refuses a caller whose last proof is too old for a security-critical change.
func (c *Caller) RequireRecent(now time.Time) error {
	if until := c.Session.RecentAuthUntil; until != nil && now.After(*until) {
		return ErrNotRecent
	}
	return nil
}

// claim is what a genuine credential says, before the store is asked.
type claim struct {
	sessionID uuid.UUID
	// authTime, in seconds, tells a credential from before a re-authentication.
	authTime int64
	// amr and expiresAt come only with a token.
	amr       []string
	expiresAt time.Time
}

func (c claim) byCookie() bool { return c.expiresAt.IsZero() }

func (m *Manager) read(ctx context.Context, credential Credential) (claim, error) {
	if credential.AccessToken != "" {
		parsed, err := m.tokens.Parse(ctx, credential.AccessToken)
		if errors.Is(err, token.ErrInvalid) {
			return claim{}, errBadToken
		}
		if err != nil {
			return claim{}, err
		}
		return claim{sessionID: parsed.SessionID, authTime: parsed.AuthTime.Unix(), amr: parsed.AMR, expiresAt: parsed.ExpiresAt}, nil
	}
	id, authTime, ok := m.openHandle(cookiePurpose, credential.Cookie)
	if !ok {
		return claim{}, ErrNoSession
	}
	return claim{sessionID: id, authTime: authTime}, nil
}

// Authenticate finds the caller with one statement, and now and then records
// the activity with a second.
func (m *Manager) Authenticate(ctx context.Context, credential Credential) (*Caller, error) {
	return m.authenticate(ctx, credential, m.lookup, false)
}

// AuthenticateWithGrants is Authenticate that, in the same statement, reads the
// session's grants and refuses a person whom its client does not admit.
func (m *Manager) AuthenticateWithGrants(ctx context.Context, credential Credential) (*Caller, error) {
	return m.authenticate(ctx, credential, m.grantsLookup, false)
}

// AuthenticateRelayed is AuthenticateWithGrants for a credential that a back end passes
// on. The address is then not the person's, so their IP devices do not apply.
// It alone accepts a third party's token.
func (m *Manager) AuthenticateRelayed(ctx context.Context, credential Credential) (*Caller, error) {
	return m.authenticate(ctx, credential, m.grantsLookup, true)
}

func (m *Manager) authenticate(ctx context.Context, credential Credential, by *lookup, relayed bool) (*Caller, error) {
	c, err := m.read(ctx, credential)
	if err != nil {
		return nil, err
	}
	now := m.store.Now()
	found, err := m.check(ctx, by, c, now)
	if err == nil && !relayed {
		err = found.admit(ctx)
	}
	if err != nil {
		return nil, err
	}
	m.touch(ctx, &found.session, now)
	caller := &Caller{User: found.user, Session: m.view(&found.session), ByCookie: c.byCookie(), Grants: found.grants, claim: c}
	caller.Session.IsCurrent = true
	if found.session.ThirdParty {
		caller.ThirdParty = true
		caller.User = caller.Disclosed()
	}
	return caller, nil
}

// Recheck refuses a caller who would no longer be let in. It does not count as
// activity, or an open tab would keep its session for ever.
func (m *Manager) Recheck(ctx context.Context, caller *Caller) error {
	found, err := m.check(ctx, m.lookup, caller.claim, m.store.Now())
	if err != nil {
		return err
	}
	return found.admit(ctx)
}

// admit refuses a third party, and a call from outside the person's IP devices.
func (l *live) admit(ctx context.Context) error {
	if l.session.ThirdParty {
		return ErrThirdParty
	}
	return l.networks.Admit(ctx)
}

func (m *Manager) check(ctx context.Context, by *lookup, c claim, now time.Time) (*live, error) {
	if !c.byCookie() && !now.Before(c.expiresAt) {
		return nil, errExpiredToken
	}
	found, err := m.find(ctx, by, c.sessionID, now)
	if err != nil {
		return nil, err
	}
	row := &found.session
	// A re-authentication does nothing for credentials from before it, which may have been stolen.
	if c.authTime != row.AuthenticatedAt.Unix() {
		if c.byCookie() && (m.settings.ReplaceTokens || c.authTime != row.EarlierAuthTime || now.Sub(row.AuthenticatedAt) > cookieOverlap) {
			return nil, ErrEnded
		}
		if m.settings.ReplaceTokens {
			return nil, errExpiredToken
		}
		row.AuthenticatedAt, row.Amr = time.Unix(c.authTime, 0).UTC(), strings.Join(c.amr, " ")
	}
	return found, nil
}

const touchSession = `UPDATE sessions SET last_active_at = $1 WHERE id = $2 AND last_active_at <= $3`

func (m *Manager) touch(ctx context.Context, row *ent.Session, now time.Time) {
	due := now.Add(-min(time.Minute, m.settings.InactivityTimeout/10))
	if row.LastActiveAt.After(due) {
		return
	}
	if _, err := m.touching.Exec(ctx, now, row.ID, due); err != nil {
		// A store that cannot write can still say who is calling.
		m.log.WarnContext(ctx, "cannot record a session's activity", "error", err)
		return
	}
	row.LastActiveAt = now
}

// Hold locks the caller's account for a change, and makes sure that their session has not ended
// since the request began. It locks that too, since ending everybody's sessions locks no account.
func Hold(ctx context.Context, tx *store.Tx, caller *Caller) (*identities.Person, error) {
	person, err := identities.Lock(ctx, tx, caller.User.ID)
	if err != nil {
		return nil, err
	}
	alive, err := tx.Session.Query().Where(session.ID(caller.Session.ID), tx.ForUpdate).Exist(ctx)
	if err == nil && !alive {
		return nil, ErrEnded
	}
	person.ActingSession = &caller.Session.ID
	return person, err
}

// SignedInWith reports whether the caller's session has an identifier. It asks
// the store, as an earlier change in the same request may have moved it.
func SignedInWith(ctx context.Context, tx *store.Tx, caller *Caller, identifierID uuid.UUID) (bool, error) {
	return tx.Session.Query().Where(session.ID(caller.Session.ID), session.IdentifierID(identifierID)).Exist(ctx)
}

// SignOut ends the session of a credential, even an expired one. It succeeds
// where there is nothing left to end.
func (m *Manager) SignOut(ctx context.Context, credential Credential) error {
	c, err := m.read(ctx, credential)
	if errors.Is(err, ErrNoSession) {
		return nil
	}
	if err != nil {
		return err
	}
	return m.Close(ctx, c.sessionID)
}

// end ends a session that may be gone already, and records event if it was not.
func (m *Manager) end(ctx context.Context, id uuid.UUID, event audit.Event) error {
	return m.store.InTx(ctx, func(tx *store.Tx) error {
		row, err := tx.Session.Get(ctx, id)
		if err != nil {
			return ent.MaskNotFound(err)
		}
		person, err := identities.Lock(ctx, tx, row.IdentityID)
		if err != nil {
			return err
		}
		if ended, err := End(ctx, tx, person.ID, id); err != nil || !ended {
			return err
		}
		event.SessionID = &id
		return m.audit.Record(ctx, tx, person, event)
	})
}
