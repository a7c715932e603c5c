package sessions

import (
	"context"
	"encoding/json"
	"fmt"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

const lookupColumns = `
       s.client_id, s.organization_id, s.methods, s.amr, s.authenticated_at, s.created_at, s.last_active_at,
       s.earlier_auth_time, s.refresh_generation, s.rotations, s.ip_address, s.description,
       s.scope, s.third_party OR NOT COALESCE(app.first_party, TRUE), COALESCE(length(app.secret_hash), 0) > 0, app.grant_types, app.person_scopes,
       i.id, i.created_at, i.last_login_at, i.stage, COALESCE(i.administrative_status, ''), i.valid_from, i.valid_to,
       i.lockout_expires_at, i.recovering_until, i.password_changed_at, i.password_expired_at, i.password_reset_at,
       p.email, p.email_verified_at, p.phone_number, p.full_name, p.first_name, p.last_name, p.display_name,
       p.avatar_url, p.time_zone, p.locale, p.reference, p.metadata,
       COALESCE((SELECT string_agg(d.network, ' ') FROM devices d
                 WHERE d.identity_id = s.identity_id AND d.type = 'IP' AND d.status = 'ACTIVE'), '')`

const lookupTables = `sessions s
JOIN identities i ON i.id = s.identity_id
JOIN profiles p ON p.identity_id = s.identity_id
LEFT JOIN clients app ON app.id = s.client_id
WHERE s.id = wanted.value`

// live is a session that has not expired, of an account that may be used.
type live struct {
	// session.ThirdParty is also true where its client has since been demoted.
	session ent.Session
	// confidential says that its client has a secret.
	confidential bool
	// allowance is its client's, and session.Scope is already narrowed to it.
	allowance clients.Allowance
	user      *identities.User
	networks  devices.Networks
	grants    access.Grants
	// rotations is left as JSON, since only a refresh reads it.
	rotations []byte
}

// lookup reads a session and all that decides whether it counts, in one statement.
type lookup = store.Lookup[stored]

// stored is what a lookup reads, before any rule is applied.
type stored struct {
	live
	identity ent.Identity
	profile  ent.Profile
	// granted is nil unless the lookup reads grants.
	granted *access.Row
}

func newLookup(st *store.Store) *lookup {
	return store.NewLookup(st, lookupColumns, lookupTables, newStored)
}

func newGrantsLookup(st *store.Store) *lookup {
	return store.NewLookup(st, lookupColumns+","+access.SessionColumns, lookupTables, func() (*stored, []any) {
		row, columns := newStored()
		row.granted = &access.Row{}
		return row, append(columns, row.granted.Columns()...)
	})
}

func newStored() (*stored, []any) {
	row := &stored{}
	s, i, p := &row.session, &row.identity, &row.profile
	return row, []any{
		&s.ClientID, &s.OrganizationID, &s.Methods, &s.Amr, &s.AuthenticatedAt, &s.CreatedAt, &s.LastActiveAt,
		&s.EarlierAuthTime, &s.RefreshGeneration, &row.rotations, &s.IPAddress, &s.Description,
		&s.Scope, &s.ThirdParty, &row.confidential,
		(*jsonList)(&row.allowance.GrantTypes), (*jsonList)(&row.allowance.PersonScopes),
		&i.ID, &i.CreatedAt, &i.LastLoginAt, &i.Stage, &i.AdministrativeStatus, &i.ValidFrom, &i.ValidTo,
		&i.LockoutExpiresAt, &i.RecoveringUntil, &i.PasswordChangedAt, &i.PasswordExpiredAt, &i.PasswordResetAt,
		&p.Email, &p.EmailVerifiedAt, &p.PhoneNumber, &p.FullName, &p.FirstName, &p.LastName, &p.DisplayName,
		&p.AvatarURL, &p.TimeZone, &p.Locale, &p.Reference, &p.Metadata,
		&row.networks,
	}
}

// jsonList reads a column that holds a list, and stays nil for NULL.
type jsonList []string

// Scan implements sql.Scanner.
func (l *jsonList) Scan(value any) error {
	switch value := value.(type) {
	case nil:
		return nil
	case []byte:
		return json.Unmarshal(value, l)
	case string:
		return json.Unmarshal([]byte(value), l)
	}
	return fmt.Errorf("cannot read a list from %T", value)
}

// find refuses a session that is gone or has expired, and an account that is disabled.
func (m *Manager) find(ctx context.Context, by *lookup, id uuid.UUID, now time.Time) (*live, error) {
	row, err := by.Find(ctx, id)
	if err != nil {
		return nil, err
	}
	if row == nil || !now.Before(m.expiry(&row.session)) {
		return nil, ErrEnded
	}
	row.session.ID, row.session.IdentityID = id, row.identity.ID
	row.session.Scope = row.allowance.Narrow(row.session.Scope)
	if row.user = identities.NewUser(&row.identity, &row.profile, now, m.store.PasswordMaxAge); row.user.IsDisabled() {
		return nil, identities.ErrDisabled
	}
	if row.granted != nil {
		if row.grants, err = row.granted.Grants(row.session.OrganizationID); err != nil {
			return nil, err
		}
	}
	return &row.live, nil
}
