package access_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/uuid"
	"pgregory.net/rapid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// moments differ by as little as the stores keep, and in their length as text.
var moments = func() (list []time.Time) {
	noon := time.Date(2030, 1, 31, 12, 0, 0, 0, time.UTC)
	for _, by := range []time.Duration{-time.Hour, -time.Microsecond, 0, time.Microsecond, 500 * time.Millisecond, 550 * time.Millisecond, time.Second} {
		list = append(list, noon.Add(by))
	}
	return list
}()

// anyActivation is in effect more often than not, or few assignments would grant anything.
func anyActivation(t *rapid.T) activation.Record {
	record := activation.New(moments[0])
	if rapid.Bool().Draw(t, "limited") {
		date := rapid.Ptr(rapid.SampledFrom(moments), true)
		record.ValidFrom, record.ValidTo = date.Draw(t, "from"), date.Draw(t, "to")
		record.Administrative = rapid.SampledFrom([]activation.Status{"", "", "", activation.Enabled, activation.Disabled, activation.Archived}).Draw(t, "status")
	}
	return record
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}

// anySessions gives two people roles, and the first a session in each client for each organization.
func anySessions(ctx context.Context, t *rapid.T, tx *store.Tx) (sessions []*ent.Session) {
	tx.Role.Delete().ExecX(ctx)
	var people, roles []uuid.UUID
	organizations, clients := []*uuid.UUID{nil}, []*uuid.UUID{nil}
	for _, name := range []string{"b", "a:x"} {
		role, organization := tx.Role.Create().SetName(name).SetCreatedAt(tx.Now), tx.Organization.Create().SetName(name).SetCreatedAt(tx.Now)
		must(store.WriteActivation(role.Mutation(), anyActivation(t)))
		must(store.WriteActivation(organization.Mutation(), anyActivation(t)))
		roles, organizations = append(roles, role.SaveX(ctx).ID), append(organizations, &organization.SaveX(ctx).ID)
		clients = append(clients, &tx.Application.Create().SetName(name).SetCreatedAt(tx.Now).SetFirstParty(true).
			SetScopes([]string{}).SetRedirectUris([]string{}).SetAssignedOnly(rapid.Bool().Draw(t, "assignedOnly")).SaveX(ctx).ID)
		people = append(people, tx.Identity.Create().SetCreatedAt(tx.Now).SetStage("activated").SaveX(ctx).ID)
	}
	for range rapid.IntRange(0, 12).Draw(t, "assignments") {
		create := tx.Assignment.Create().SetCreatedAt(tx.Now).
			SetIdentityID(rapid.SampledFrom(people).Draw(t, "person")).SetRoleID(rapid.SampledFrom(roles).Draw(t, "role")).
			SetNillableOrganizationID(rapid.SampledFrom(organizations).Draw(t, "organization")).
			SetNillableClientID(rapid.SampledFrom(clients).Draw(t, "client"))
		must(store.WriteActivation(create.Mutation(), anyActivation(t)))
		create.ExecX(ctx)
	}
	for _, client := range clients {
		for _, organization := range organizations {
			sessions = append(sessions, tx.Session.Create().SetIdentityID(people[0]).SetNillableClientID(client).SetNillableOrganizationID(organization).
				SetMethods("").SetAmr("").SetCreatedAt(tx.Now).SetAuthenticatedAt(tx.Now).SetLastActiveAt(tx.Now).SaveX(ctx))
		}
	}
	return sessions
}

func TestTheSQLGrantsWhatTheGoRuleDoes(t *testing.T) {
	t.Parallel()
	st, ctx := storetest.New(t), t.Context()
	lookup := "SELECT " + access.SessionColumns + " FROM sessions s WHERE s.id = $1"
	rapid.Check(t, func(t *rapid.T) {
		sessions, err := store.Returning(ctx, st, func(tx *store.Tx) ([]*ent.Session, error) { return anySessions(ctx, t, tx), nil })
		must(err)
		now := rapid.SampledFrom(moments).Draw(t, "now")
		for _, session := range sessions {
			var row access.Row
			must(st.Reader().QueryRowContext(ctx, lookup, session.ID, now).Scan(row.Columns()...))
			got, refusal := row.Grants(session.OrganizationID)
			if want := access.Admit(ctx, st.Read, session.IdentityID, session.ClientID, now); !errors.Is(refusal, want) {
				t.Fatalf("%v: SQL says %v, and Go %v", session, refusal, want)
			}
			want, err := access.ForSession(ctx, st.Read, session, now)
			must(err)
			if diff := cmp.Diff(want, got); refusal == nil && diff != "" {
				t.Fatalf("%v (-Go +SQL):\n%s", session, diff)
			}
		}
	})
}
