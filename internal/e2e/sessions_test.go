package e2e

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// anotherSession signs in with the password from a new browser.
func anotherSession(app *apptest.App, email string) *apptest.Browser {
	b := app.Browser()
	b.SignIn(email, apptest.Password).WantComplete()
	return b
}

// cookieSession does the same in cookie mode.
func cookieSession(app *apptest.App, email string) (*apptest.Browser, *apptest.Reply) {
	b := app.Browser()
	flow := b.Post("signin/identify", apptest.JSON{"identifier": email, "mode": "cookie"}).WantNext("verify").Flow()
	return b, b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantComplete()
}

// sameSessionAt returns a browser that holds a copy of b's tokens, and calls node.
func sameSessionAt(node *apptest.App, b *apptest.Browser) *apptest.Browser {
	twin := node.Browser()
	twin.UserID, twin.AccessToken, twin.RefreshToken = b.UserID, b.AccessToken, b.RefreshToken
	return twin
}

func sessionIDOf(b *apptest.Browser) string {
	return b.GraphQL(`{ session { id } }`).WantOK().Text("data.session.id")
}

func TestASessionEndsWhenItIsNotUsed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_INACTIVITY_TIMEOUT=1h", "SESSION_ACCESS_TOKEN_LIFETIME=1d")
	busy := app.SignUp("ada@example.com")
	idle := anotherSession(app, "ada@example.com")
	idleCookie, _ := cookieSession(app, "ada@example.com")

	for range 3 {
		app.Clock.Advance(40 * time.Minute)
		busy.WantSignedIn()
	}

	idle.WantSignedOut()
	idle.Refresh().WantCode(fault.Unauthenticated)
	idleCookie.WantSignedOut()
	busy.GraphQL(`{ me { sessions { isCurrent } } }`).Want("data.me.sessions.#.isCurrent", []bool{true})
}

func TestASessionEndsAtItsDeadlineHoweverBusy(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_INACTIVITY_TIMEOUT=1h", "SESSION_REQUIRE_LOGIN_AFTER=2h")
	ada := app.SignUp("ada@example.com")
	for range 3 {
		app.Clock.Advance(39 * time.Minute)
		ada.Refresh().WantComplete()
		ada.Reauthenticate(apptest.Password).WantComplete()
	}
	if seconds := ada.Refresh().WantComplete().Get("expiresIn").Int(); seconds > 180 {
		t.Errorf("the token lasts %d s, which is past the session's deadline", seconds)
	}

	app.Clock.Advance(3 * time.Minute)

	ada.WantSignedOut()
	ada.Refresh().WantCode(fault.Unauthenticated)
}

func TestRevokingASessionTakesEffectOnEveryNode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	node := app.SecondNode()
	phone, tablet := anotherSession(node, ada.Email), anotherSession(node, ada.Email)
	grace := node.SignUp("grace@example.com")

	ada.GraphQL(`mutation($id: ID!) { revokeSession(id: $id) { user { id } } }`, apptest.JSON{"id": sessionIDOf(phone)}).WantOK()
	phone.WantSignedOut()
	phone.Refresh().WantCode(fault.Unauthenticated)
	tablet.WantSignedIn()

	ada.GraphQL(`mutation { revokeOtherSessions { user { sessions { id } } } }`).Want("data.revokeOtherSessions.user.sessions.#", 1)
	tablet.Get("/api/userinfo").WantCode(fault.Unauthenticated)
	ada.WantSignedIn()
	grace.WantSignedIn()
}

func TestADisabledAccountIsRefusedOnEveryNodeUntilItIsEnabled(t *testing.T) {
	t.Parallel()
	for name, disable := range map[string]func(*ent.IdentityUpdate, time.Time){
		"suspended":    func(u *ent.IdentityUpdate, _ time.Time) { u.SetAdministrativeStatus("DISABLED") },
		"past validTo": func(u *ent.IdentityUpdate, now time.Time) { u.SetValidTo(now.Add(time.Minute)) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			ada := app.SignUp("ada@example.com")
			elsewhere := sameSessionAt(app.SecondNode(), ada)
			elsewhere.WantSignedIn()

			editIdentities(t, app, disable)
			app.Clock.Advance(time.Minute)
			for _, b := range []*apptest.Browser{ada, elsewhere} {
				b.GraphQL(`{ me { id } }`).WantCode(fault.AccountDisabled)
				b.Get("/api/userinfo").WantCode(fault.AccountDisabled)
				b.Refresh().WantCode(fault.AccountDisabled)
			}

			editIdentities(t, app, func(u *ent.IdentityUpdate, _ time.Time) { u.ClearAdministrativeStatus().ClearValidTo() })
			elsewhere.WantSignedIn()
		})
	}
}

func editIdentities(t *testing.T, app *apptest.App, edit func(*ent.IdentityUpdate, time.Time)) {
	t.Helper()
	err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
		update := tx.Identity.Update()
		edit(update, tx.Now)
		return update.Exec(t.Context())
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestTheHundredAndFirstSessionEndsTheLeastRecentlyUsed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	oldest := app.SignUp("ada@example.com")
	unused := anotherSession(app, oldest.Email)
	for range 98 {
		anotherSession(app, oldest.Email)
	}
	app.Clock.Advance(2 * time.Minute)
	oldest.GraphQL(`{ me { sessions { id } } }`).Want("data.me.sessions.#", 100)

	anotherSession(app, oldest.Email).WantSignedIn()

	unused.WantSignedOut()
	oldest.GraphQL(`{ me { sessions { id } } }`).Want("data.me.sessions.#", 100)
}

func TestSigningOutEndsOneSessionAndCanBeRepeated(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	phone := anotherSession(app, ada.Email)
	app.Clock.Advance(time.Hour)
	ada.WantSignedOut() // Her access token has expired, and must still sign her out.

	for range 2 {
		if reply := ada.Post("session/signout", nil); reply.Status != http.StatusNoContent {
			t.Fatalf("want 204, got %d %s", reply.Status, reply.Body)
		}
	}

	ada.Refresh().WantCode(fault.Unauthenticated)
	phone.Refresh().WantComplete()
}

// requestStatements leaves out the chores that a node runs once as it starts.
// Those can only add statements, so the shortest of several runs is the request's own.
func requestStatements(app *apptest.App, request func()) []string {
	fewest := app.Statements(request)
	for range 20 {
		if run := app.Statements(request); len(run) < len(fewest) {
			fewest = run
		}
	}
	return fewest
}

func TestReadingMeTakesOneStatement(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	byToken := app.SignUp("ada@example.com")
	byCookie, _ := cookieSession(app, byToken.Email)

	for name, b := range map[string]*apptest.Browser{"token": byToken, "cookie": byCookie} {
		statements := requestStatements(app, func() {
			b.GraphQL(`{ me { id email fullName } }`).WantOK().Want("data.me.email", "ada@example.com")
		})
		if len(statements) != 1 {
			t.Errorf("by %s: want one statement, got %q", name, statements)
		}
	}
}

func TestActivityIsWrittenOncePerMinuteOrTenthOfTheTimeout(t *testing.T) {
	t.Parallel()
	for timeout, period := range map[string]time.Duration{"3d": time.Minute, "400s": 40 * time.Second} {
		t.Run(timeout, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t, "SESSION_INACTIVITY_TIMEOUT="+timeout)
			ada := app.SignUp("ada@example.com")
			for half, want := range []int{0, 1, 0, 1} {
				app.Clock.Advance(period / 2)
				statements := app.Statements(func() { ada.WantSignedIn(); ada.WantSignedIn() })
				if got := strings.Count(strings.Join(statements, "\n"), "UPDATE "); got != want {
					t.Errorf("after %d half periods: want %d writes, got %q", half+1, want, statements)
				}
			}
		})
	}
}
