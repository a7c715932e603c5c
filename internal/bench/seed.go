package main

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	password = "plum-kettle-orbit" //nolint:gosec // For throwaway stores.
	// activeUsers make the requests. They are spread evenly over the population.
	activeUsers = 32 * connections
	// maxUsers is what the seven digits of an address allow.
	maxUsers = 10_000_000
	// idTail follows a user's number. All of a user's rows have the same id, each in its own table.
	idTail = "-0000-7000-8000-000000000000"
	// expiredSessions is how many the sweep is given.
	expiredSessions = 5000
)

// inserts give each user what a sign-up would. They select from numbered.
var inserts = []string{
	`identities (id, created_at, stage, password_changed_at) SELECT id, at, 'activated', at`,
	`profiles (id, identity_id, email, email_verified_at, full_name, search_full_name, search_last_name, updated_at)
	 SELECT id, id, email, at, 'Person ' || digits, 'person ' || digits, digits, at`,
	`identifiers (id, identity_id, created_at, type, namespace, subject, display, key, key_type, verified_at)
	 SELECT id, id, at, 'login-id', 'default', email, email, 'email', 'email', at`,
	`auth_strategies (id, identity_id, created_at, updated_at, type, "order", kind, state) SELECT id, id, at, at, 'password', 1, 'password', '@hash'`,
	`sessions (id, identity_id, identifier_id, created_at, authenticated_at, last_active_at, methods, amr, ip_address, description)
	 SELECT id, id, id, at, at, at, 'password', 'pwd', '192.0.2.1', 'Firefox on Linux'`,
}

// numbered is a table of every step-th user, with the time $1 as at.
func (s *site) numbered(step int) string {
	columns := `printf('%08x', n) || '` + idTail + `' AS id, printf('%07d', n) AS digits, $1 AS at`
	source := fmt.Sprintf(`(WITH RECURSIVE c(n) AS (SELECT 0 UNION ALL SELECT n + %[1]d FROM c WHERE n + %[1]d < %[2]d) SELECT n FROM c)`, step, s.users)
	if s.node.Store.Postgres() {
		columns = `(lpad(to_hex(n), 8, '0') || '` + idTail + `')::uuid AS id, lpad(n::text, 7, '0') AS digits, $1::timestamptz AS at`
		source = fmt.Sprintf(`generate_series(0, %d, %d) AS n`, s.users-1, step)
	}
	return `(SELECT *, 'user' || digits || '@example.com' AS email FROM (SELECT ` + columns + ` FROM ` + source + `) AS a) AS b`
}

func (s *site) seed(ctx context.Context) error {
	st := s.node.Store
	hash, err := passhash.NewPool(passhash.Params(s.config.Password.Argon2), 1, 0).Hash(ctx, password)
	if err != nil {
		return err
	}
	now := st.Now()
	for _, insert := range inserts {
		err := s.unchecked(ctx, "INSERT INTO "+strings.Replace(insert, "@hash", hash, 1)+" FROM "+s.numbered(1), now)
		if err != nil {
			return err
		}
	}
	// What a store that has stood for a while has had done.
	upkeep := []string{"PRAGMA wal_checkpoint(TRUNCATE)"}
	if st.Postgres() {
		upkeep = []string{"VACUUM ANALYZE"}
		if disposable() {
			upkeep = append(upkeep, "CHECKPOINT")
		}
	}
	for _, statement := range upkeep {
		if _, err := st.Writer().ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	return s.issueTokens(now)
}

// unchecked runs one large insert, where it may without the checks of foreign keys that would take most of its time.
func (s *site) unchecked(ctx context.Context, insert string, now time.Time) error {
	st := s.node.Store
	if st.Postgres() {
		return st.InTx(ctx, func(tx *store.Tx) error {
			if disposable() {
				if _, err := tx.SQL.ExecContext(ctx, "SET LOCAL session_replication_role = replica"); err != nil {
					return err
				}
			}
			_, err := tx.SQL.ExecContext(ctx, insert, now)
			return err
		})
	}
	if _, err := st.Writer().ExecContext(ctx, "PRAGMA foreign_keys = 0"); err != nil {
		return err
	}
	if _, err := st.Writer().ExecContext(ctx, insert, now); err != nil {
		return err
	}
	_, err := st.Writer().ExecContext(ctx, "PRAGMA foreign_keys = 1")
	return err
}

func (s *site) issueTokens(signedIn time.Time) error {
	manager := sessions.New(s.node.Store, s.node.Tokens, nil, slog.Default(), sessions.Settings{RequireLoginAfter: s.config.Session.RequireLoginAfter})
	for i := range activeUsers {
		n := i * s.users / activeUsers
		id := uuid.MustParse(fmt.Sprintf("%08x%s", n, idTail))
		row := &ent.Session{ID: id, IdentityID: id, CreatedAt: signedIn, AuthenticatedAt: signedIn, Amr: "pwd"}
		credentials, err := manager.Tokens(row, access.Grants{}, s.node.Store.Now())
		if err != nil {
			return err
		}
		email := fmt.Sprintf("user%07d@example.com", n)
		s.people = append(s.people, person{
			id: id.String(), email: email, bearer: "Bearer " + credentials.AccessToken.Reveal(), refreshToken: credentials.RefreshToken.Reveal(),
			me: fmt.Sprintf(`{"data":{"me":{"id":"%s","email":"%s","fullName":"Person %07d"}}}`, id, email, n),
		})
	}
	return nil
}

// sweepRate adds expired sessions all over the population, and times their removal.
func (s *site) sweepRate(ctx context.Context) (float64, error) {
	st := s.node.Store
	kept, err := st.Read.Session.Query().Count(ctx)
	if err != nil {
		return 0, err
	}
	id := `substr(id, 1, 35) || '1'`
	if st.Postgres() {
		id = `(substr(id::text, 1, 35) || '1')::uuid`
	}
	//nolint:gosec // Only our own text and numbers go in.
	insert := `INSERT INTO sessions (id, identity_id, identifier_id, created_at, authenticated_at, last_active_at, methods, amr)
		SELECT ` + id + `, id, id, at, at, at, 'password', 'pwd' FROM ` + s.numbered(max(1, s.users/expiredSessions))
	outcome, err := st.Writer().ExecContext(ctx, insert, st.Now().Add(-s.config.Session.InactivityTimeout-time.Hour))
	if err != nil {
		return 0, err
	}
	added, err := outcome.RowsAffected()
	if err != nil {
		return 0, err
	}
	began := time.Now()
	if err := s.node.Sweep(ctx); err != nil {
		return 0, err
	}
	rate := float64(added) / time.Since(began).Seconds()
	left, err := st.Read.Session.Query().Count(ctx)
	if err == nil && left != kept {
		err = fmt.Errorf("the sweep left %d sessions, not %d", left, kept)
	}
	return rate, err
}
