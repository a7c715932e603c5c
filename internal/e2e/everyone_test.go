package e2e

import (
	"context"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

const revokeAll = `mutation { it: revokeAllSessions { count finished } }`

// storeSessions gives a person more sessions than signing in could.
func storeSessions(t *testing.T, b *apptest.Browser, n int) {
	t.Helper()
	err := b.App.Store.InTx(t.Context(), func(tx *store.Tx) error {
		return tx.Session.MapCreateBulk(make([]struct{}, n), func(create *ent.SessionCreate, _ int) {
			create.SetIdentityID(uuid.MustParse(b.UserID)).SetMethods("password").SetAmr("pwd").
				SetCreatedAt(tx.Now).SetAuthenticatedAt(tx.Now).SetLastActiveAt(tx.Now)
		}).Exec(t.Context())
	})
	if err != nil {
		t.Fatal(err)
	}
}

func wantRevocationsBy(operator *apptest.Backend, actors ...string) {
	operator.Admin(`{ auditEvents(filter: {types: ["users.sessions_revoked"]}) { edges { node { actor } } } }`).
		Want("data.auditEvents.edges.#.node.actor", append([]string{}, actors...))
}

func TestOneMutationEndsEverybodysSessions(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, c := app.Operator(), newRP(t, app)
	ada, grace := signedInBrowser(app), app.SignUp("grace@example.com")
	tokens, code := c.signIn(ada), c.code(ada)
	stream := sameSessionAt(app.SecondNode(), grace).Subscribe(watchActivity)

	operator.Admin(revokeAll).Want("data.it", apptest.JSON{"count": 5, "finished": true})

	stream.WantEnd()
	ada.WantSignedOut()
	grace.WantSignedOut()
	grace.Refresh().WantCode(fault.Unauthenticated)
	c.wantEnded(tokens)
	c.refused(c.exchange(code), 400, "invalid_grant")
	operator.Admin(`{ auditEvents(first: 1) { edges { node { type clientId userId } } } }`).
		Want("data.auditEvents.edges.0.node", apptest.JSON{"type": "users.sessions_revoked", "clientId": operator.ID, "userId": nil})
	operator.Admin(revokeAll).Want("data.it", apptest.JSON{"count": 0, "finished": true})
	grace.SignIn(grace.Email, apptest.Password).WantComplete()
	grace.WantSignedIn()
}

func TestTheCommandThatEndsEverybodysSessionsNeedsConfirming(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	// The server's clock is then ahead of the command's.
	app.Clock.Advance(max(0, time.Since(app.Clock.Now())) + time.Hour)
	ada := app.SignUp("ada@example.com")
	storeSessions(t, ada, 1100)

	if _, stderr, status := app.Run("users", "revoke-all-sessions"); status == 0 || !strings.Contains(stderr, "--yes") {
		t.Fatalf("want a refusal, got %d %s", status, stderr)
	}
	ada.WantSignedIn()
	wantRevocationsBy(operator)

	if stdout, stderr, _ := app.Run("users", "revoke-all-sessions", "--yes"); stdout != "Sessions ended: 1101\n" {
		t.Fatal(stdout, stderr)
	}
	ada.WantSignedOut()
	wantRevocationsBy(operator, "OPERATOR")
}

func TestEndingEverybodysSessionsStopsBetweenBatchesWhenTimeIsShort(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	storeSessions(t, app.SignUp("ada@example.com"), 1100)
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Second)
	defer cancel()

	done, err := app.Admin.RevokeAllSessions(ctx)

	if err != nil || done.Finished || done.Count != 500 {
		t.Fatalf("want one batch, got %+v %v", done, err)
	}
	operator.Admin(revokeAll).Want("data.it", apptest.JSON{"count": 601, "finished": true})
}

func TestASessionThatWaitsItsTurnCannotLeaveAnHeir(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	old, c := signedInBrowser(app), newRP(t, app, "--first-party")
	cutoff := app.Clock.Now()
	app.Clock.Advance(time.Second)
	heir, since := c.signIn(old), app.SignUp("grace@example.com")

	for more := true; more; {
		err := app.Store.InTx(t.Context(), func(tx *store.Tx) (err error) {
			_, more, err = sessions.EndUpTo(t.Context(), tx, cutoff, 1)
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}

	old.WantSignedOut()
	c.wantEnded(heir)
	since.WantSignedIn()
}

// whileEverybodyIsSignedOut makes a call that finds its session alive, and then has to wait for the batch that ends it.
func whileEverybodyIsSignedOut(t *testing.T, app *apptest.App, call func() *apptest.Reply) *apptest.Reply {
	t.Helper()
	const awaited = `SELECT EXISTS (SELECT 1 FROM pg_locks WHERE NOT granted AND pg_backend_pid() = ANY (pg_blocking_pids(pid)))`
	replies := make(chan *apptest.Reply, 1)
	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
		_, _, err := sessions.EndUpTo(t.Context(), tx, tx.Now, 500)
		go func() { replies <- call() }()
		for waits := false; err == nil && !waits && len(replies) == 0; {
			err = tx.SQL.QueryRowContext(t.Context(), awaited).Scan(&waits)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	return <-replies
}

func TestACallThatMeetsTheEndOfEverybodysSessionsIsRefused(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	if !app.Store.Postgres() {
		t.Skip("SQLite's transactions never overlap")
	}
	ada := sameSessionAt(app.SecondNode(), app.SignUp("ada@example.com"))
	var flow string

	for name, call := range map[string]func() *apptest.Reply{
		"a change":                         func() *apptest.Reply { return ada.GraphQL(criticalMutation) },
		"the start of a re-authentication": func() *apptest.Reply { return ada.Post("signin/reauthenticate", nil) },
		"the end of a re-authentication":   func() *apptest.Reply { return provePassword(ada, flow) },
	} {
		ada.SignIn("ada@example.com", apptest.Password).WantComplete()
		flow = ada.Post("signin/reauthenticate", nil).Flow()
		if reply := whileEverybodyIsSignedOut(t, app, call); reply.Code() != fault.Unauthenticated && reply.Code() != fault.FlowExpired {
			t.Errorf("%s gave %d %s", name, reply.Status, reply.Body)
		}
	}
}
