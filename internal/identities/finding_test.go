package identities_test

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// tryOut runs a check in a transaction that leaves nothing behind.
func tryOut(t *rapid.T, st *store.Store, check func(*store.Tx)) {
	rollBack := errors.New("roll back")
	if err := st.InTx(t.Context(), func(tx *store.Tx) error { check(tx); return rollBack }); !errors.Is(err, rollBack) {
		t.Fatal(err)
	}
}

func drawIdentity(t *rapid.T, tx *store.Tx, now time.Time) *ent.Identity {
	offsets := []time.Duration{0, time.Microsecond, time.Second / 2, time.Hour - time.Microsecond, time.Hour, time.Hour + time.Microsecond}
	// Grave inputs are rare, or they would hide the others.
	moment := func(name string, oneIn int) *time.Time {
		if rapid.IntRange(1, oneIn).Draw(t, name) < oneIn {
			return nil
		}
		return new(now.Add(rapid.SampledFrom(offsets).Draw(t, "by") * time.Duration(rapid.SampledFrom([]int{-1, 1}).Draw(t, "direction"))))
	}
	create := tx.Identity.Create().SetCreatedAt(now).
		SetStage(rapid.SampledFrom([]identity.Stage{"activated", "activated", "activated", "activated", "provisioned", "staged"}).Draw(t, "stage")).
		SetNillableAnonymizedAt(moment("anonymized", 12)).SetNillablePasswordResetAt(moment("reset", 8)).
		SetNillableValidFrom(moment("from", 4)).SetNillableValidTo(moment("to", 4)).
		SetNillableRecoveringUntil(moment("recovering", 3)).SetNillableLockoutExpiresAt(moment("locked", 2)).
		SetNillablePasswordExpiredAt(moment("expired", 3)).SetNillablePasswordChangedAt(moment("changed", 2))
	if decision := rapid.SampledFrom([]identity.AdministrativeStatus{"", "", "", "ENABLED", "ENABLED", "DISABLED", "ARCHIVED"}).Draw(t, "decision"); decision != "" {
		create.SetAdministrativeStatus(decision)
	}
	return create.SaveX(t.Context())
}

func TestStatusInSQLEqualsTheRule(t *testing.T) {
	t.Parallel()
	st := storetest.New(t)
	statuses := []activation.UserStatus{
		activation.Staged, activation.Provisioned, activation.Active, activation.Recovery,
		activation.PasswordExpired, activation.LockedOut, activation.Suspended, activation.Deprovisioned,
	}
	rapid.Check(t, func(t *rapid.T) {
		now := time.Date(2031, 1, 1, 0, 0, 0, rapid.SampledFrom([]int{0, 1000, 500_000_000}).Draw(t, "fraction"), time.UTC)
		maxAge := rapid.SampledFrom([]time.Duration{time.Hour, 0}).Draw(t, "maxAge")
		tryOut(t, st, func(tx *store.Tx) {
			want := map[activation.UserStatus][]uuid.UUID{}
			for range 25 {
				row := drawIdentity(t, tx, now)
				status := identities.Status(row, now, maxAge)
				want[status] = append(want[status], row.ID)
			}
			for _, status := range statuses {
				match, _ := identities.WithStatus(status, now, maxAge)
				if got := tx.Identity.Query().Where(match).Order(identity.ByID()).IDsX(t.Context()); !slices.Equal(got, want[status]) {
					t.Fatalf("%s: SQL selects %v, the rule %v", status, got, want[status])
				}
			}
		})
	})
}

func TestSearchIsALiteralPrefix(t *testing.T) {
	t.Parallel()
	st := storetest.New(t)
	letters := rapid.SampledFrom([]rune("aAb%_\\'éÉß\ud7ff\ue000\U0010ffff"))
	rapid.Check(t, func(t *rapid.T) {
		prefix := rapid.StringOfN(letters, 1, 2, -1).Draw(t, "prefix")
		tryOut(t, st, func(tx *store.Tx) {
			var want []uuid.UUID
			for i, name := range rapid.SliceOfN(rapid.StringOfN(letters, 0, 3, -1), 8, 8).Draw(t, "names") {
				if i == 0 {
					name = prefix + name
				}
				id := uuid.Must(uuid.NewV7())
				_, err := identities.Create(t.Context(), tx, id, id.String()+"@example.com", identities.ProfileChange{DisplayName: identities.Edit{Set: true, Value: &name}})
				if err != nil {
					t.Fatal(err)
				}
				if strings.HasPrefix(identities.SearchKey(name), identities.SearchKey(prefix)) {
					want = append(want, id)
				}
			}
			if got := tx.Identity.Query().Where(identities.WithPrefix(prefix)).Order(identity.ByID()).IDsX(t.Context()); !slices.Equal(got, want) {
				t.Fatalf("found %v, want %v", got, want)
			}
		})
	})
}

func TestSearchUsesItsIndexes(t *testing.T) {
	t.Parallel()
	st := storetest.New(t)
	dialect, explain := "sqlite3", "EXPLAIN QUERY PLAN "
	if st.Postgres() {
		dialect, explain = "postgres", "EXPLAIN "
	}
	selector := entsql.Dialect(dialect).Select("id").From(entsql.Table(identity.Table)).OrderBy("created_at", "id").Limit(51)
	identities.WithPrefix("ada")(selector)
	query, args := selector.Query()
	var plan strings.Builder
	err := st.InTx(t.Context(), func(tx *store.Tx) error {
		for range 1000 {
			id := uuid.New()
			row := tx.Identity.Create().SetID(id).SetCreatedAt(tx.Now).SetStage(identity.StageActivated).SaveX(t.Context())
			tx.Profile.Create().SetIdentity(row).SetUpdatedAt(tx.Now).SetEmail(id.String()).
				SetSearchFullName(id.String()).SetSearchLastName(id.String()).SetSearchDisplayName(id.String()).ExecX(t.Context())
		}
		if st.Postgres() {
			if _, err := tx.SQL.ExecContext(t.Context(), "ANALYZE identities, profiles"); err != nil {
				return err
			}
		}
		rows, err := tx.SQL.QueryContext(t.Context(), explain+query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		var line string
		columns := []any{new(int), new(int), new(int), &line}
		if st.Postgres() {
			columns = columns[3:]
		}
		for rows.Next() {
			if err := rows.Scan(columns...); err != nil {
				return err
			}
			plan.WriteString(line + "\n")
		}
		return rows.Err()
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, index := range []string{"_email_", "profile_search_full_name_prefix", "profile_search_last_name_prefix", "profile_search_display_name_prefix"} {
		if !strings.Contains(plan.String(), index) || strings.Contains(plan.String(), "SCAN ") {
			t.Fatalf("want no scan, and %s used:\n%s", index, plan.String())
		}
	}
}
