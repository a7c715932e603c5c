package e2e

import (
	"crypto/x509"
	"database/sql"
	"errors"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

// storedCells returns the values that a query selects, as text.
func storedCells(t *testing.T, app *apptest.App, query string) []string {
	t.Helper()
	rows, err := app.Store.Writer().QueryContext(t.Context(), query)
	if err != nil {
		t.Fatal(err)
	}
	defer rows.Close()
	columns, err := rows.Columns()
	var cells []string
	for err == nil && rows.Next() {
		values, targets := make([]sql.NullString, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		err = rows.Scan(targets...)
		for _, value := range values {
			cells = append(cells, value.String)
		}
	}
	if err := errors.Join(err, rows.Err()); err != nil {
		t.Fatal(err)
	}
	return cells
}

func storedTables(t *testing.T, app *apptest.App) []string {
	t.Helper()
	if app.Store.Postgres() {
		return storedCells(t, app, `SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`)
	}
	return storedCells(t, app, `SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'`)
}

// rowCounts covers our own tables that have rows. The job queue tidies its own.
func rowCounts(t *testing.T, app *apptest.App) map[string]string {
	t.Helper()
	counts := map[string]string{}
	for _, table := range storedTables(t, app) {
		if count := storedCells(t, app, "SELECT COUNT(*) FROM "+table)[0]; count != "0" && !strings.HasPrefix(table, "river_") {
			counts[table] = count
		}
	}
	return counts
}

func TestASweepEmptiesEveryShortLivedTableAndNothingElse(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true")
	ada := app.SignUp("ada@example.com")
	app.Browser().SignIn("nobody@example.com", "not-a-password").WantCode(fault.InvalidCredentials)
	app.Browser().Post("recovery/identify", apptest.JSON{"identifier": ada.Email}).WantOK()
	sweep := func(want map[string]string) {
		t.Helper()
		if err := app.Sweep(t.Context()); err != nil {
			t.Fatal(err)
		}
		if got := rowCounts(t, app); !maps.Equal(got, want) {
			t.Errorf("want the rows %v\ngot %v", want, got)
		}
	}
	rows := rowCounts(t, app)
	sweep(rows)

	app.Clock.Advance(31 * 24 * time.Hour)

	for _, table := range []string{"flows", "challenges", "counters", "sessions", "inbox_messages"} {
		if rows[table] == "" {
			t.Errorf("the story left nothing in %s to sweep", table)
		}
		delete(rows, table)
	}
	sweep(rows)
	ada.SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestACopyOfTheDatabaseHoldsNothingUsable(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	_, signedIn := cookieSession(app, ada.Email)
	_, client := backEnd(t, app)
	flow := app.Browser().Post("recovery/identify", apptest.JSON{"identifier": ada.Email}).Flow()
	mailed := app.LastMessage(ada.Email)
	app.Browser().SignIn("typed-by-mistake", apptest.Password).WantCode(fault.InvalidCredentials)
	// With the mail server down, a message stays in the queue.
	server := mailtest.New(t)
	server.Down()
	app.Restart("MAIL_SMTP_URL="+server.URL.Reveal(), "MAIL_FROM=id@example.com")
	app.Browser().Post("signup/identify", apptest.JSON{"email": "queued@example.com"}).WantOK()

	secrets := []string{
		apptest.Password, ada.AccessToken, ada.RefreshToken, ada.BrowserToken, cookiesSetBy(signedIn)["selfsame_session"].Value,
		client.Secret.Reveal(), flow, mailed.Token, "typed-by-mistake", "queued@example.com", "PRIVATE KEY",
	}
	// Six digits turn up by chance inside times and ids, so the code must stand alone.
	code := regexp.MustCompile(`(^|[\s"])` + mailed.Code + `($|[\s"])`)
	for _, table := range storedTables(t, app) {
		for _, cell := range storedCells(t, app, "SELECT * FROM "+table) {
			_, notAKey := x509.ParsePKCS8PrivateKey([]byte(cell))
			if notAKey == nil || code.MatchString(cell) || slices.ContainsFunc(secrets, func(s string) bool { return strings.Contains(cell, s) }) {
				t.Errorf("%s holds %q in the clear", table, cell)
			}
		}
	}
}

func TestAWholeJourneyNeedsOnlyOneConnection(t *testing.T) {
	t.Parallel()
	server := mailtest.New(t)
	app := apptest.New(t, "DATABASE_MAX_CONNECTIONS=1", "RATE_LIMIT_ENABLED=true")
	ada := app.SignUp("ada@example.com")
	ada.GraphQL(`mutation { addMagicLink { user { authStrategies { id } sessions { id } activity { edges { cursor } } } } }`).WantOK()
	ada.Identify(ada.Email, "magic-link")
	ada.Post("signin/verify/magic-link", apptest.JSON{"token": app.LastMessage(ada.Email).Token}).WantComplete()
	app.Clock.Advance(pastTheInterval)
	ada.Refresh().WantComplete()
	ada.Reauthenticate("not-her-password").WantCode(fault.InvalidCredentials)
	ada.Reauthenticate(apptest.Password).WantComplete()
	changeOwnPassword(ada, apptest.Password, changedPassword).WantOK()
	flow := ada.BeginRecovery(ada.Email, ada.Email).WantNext("reset").Flow()
	ada.Post("recovery/reset", apptest.JSON{"flow": flow, "methods": []any{apptest.WithPassword(apptest.Password)}}).WantComplete()
	billing, _ := backEnd(t, app, clients.ScopeUserinfo)
	billing.Get("/api/users/" + ada.UserID).WantOK()

	app.Restart("MAIL_SMTP_URL="+server.URL.Reveal(), "MAIL_FROM=id@example.com")
	ada.Post("session/signout", nil).WantOK()
	ada.Post("signup/identify", apptest.JSON{"email": "grace@example.com"}).WantOK()
	server.Wait(t, "grace@example.com", 1)
	if err := app.Sweep(t.Context()); err != nil {
		t.Error(err)
	}
}
