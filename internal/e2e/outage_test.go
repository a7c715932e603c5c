package e2e

import (
	"database/sql"
	"encoding/base64"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/token"
)

// appOnRemovableDisk returns a server, and a way to run a function while it cannot open its store.
func appOnRemovableDisk(t *testing.T) (app *apptest.App, without func(func())) {
	t.Helper()
	dir, mount := t.TempDir(), filepath.Join(t.TempDir(), "data")
	attach := func() {
		if err := os.Symlink(dir, mount); err != nil {
			t.Fatal(err)
		}
	}
	attach()
	app = appOnSQLite(t, mount)
	return app, func(meanwhile func()) {
		t.Helper()
		if err := os.Remove(mount); err != nil {
			t.Fatal(err)
		}
		defer attach()
		for _, pool := range []*sql.DB{app.Store.Reader(), app.Store.Writer(), app.Store.Lookups()} {
			pool.SetMaxIdleConns(0)
			// A connection that a chore was using may be handed on before it closes.
			for open := true; open; {
				open = pool.PingContext(t.Context()) == nil
			}
		}
		meanwhile()
	}
}

func wantUnavailable(t *testing.T, name string, reply *apptest.Reply) {
	t.Helper()
	if reply.Status != http.StatusServiceUnavailable || reply.Header.Get("Retry-After") == "" || len(reply.Header.Values("Set-Cookie")) > 0 {
		t.Errorf("%s: want 503 with a time to wait and no change of cookies, got %d %v %.200s", name, reply.Status, reply.Header, reply.Body)
	}
}

func TestEveryTransportAnswers503WhileTheStoreIsAway(t *testing.T) {
	t.Parallel()
	app, without := appOnRemovableDisk(t)
	ada, operator, c := app.SignUp("ada@example.com"), app.Operator(), newRP(t, app, "--first-party")
	browser, _ := cookieSession(app, ada.Email)
	stranger, byToken := app.Browser(), app.Holding(operator.AskOwnToken())
	tokens, code, flow := c.signIn(browser), c.code(browser), stranger.Identify(ada.Email, "")
	const users = `{ users(first: 1) { edges { node { id } } } }`

	without(func() {
		for name, reply := range map[string]*apptest.Reply{
			"identify":           stranger.Post("signin/identify", apptest.JSON{"identifier": ada.Email}),
			"password":           stranger.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}),
			"reauthenticate":     ada.Post("signin/reauthenticate", nil),
			"refresh":            ada.Refresh(),
			"sign-out":           browser.Post("session/signout", nil),
			"userinfo":           ada.Get("/api/userinfo"),
			"a user":             operator.Get("/api/users/" + ada.UserID),
			"gateway":            ada.Get("/api/gateway/check"),
			"gateway by cookie":  browser.Get("/api/gateway/check"),
			"query":              ada.GraphQL(`{ me { id } }`),
			"mutation":           ada.GraphQL(`mutation { updateProfile(input: {fullName: "Ada"}) { user { id } } }`),
			"admin":              operator.Admin(users),
			"admin by token":     byToken.Admin(users),
			"authorize":          c.ask(browser),
			"code":               c.exchange(code),
			"refresh grant":      c.renew(tokens),
			"password grant":     c.call("/token", "grant_type", "password", "username", ada.Email, "password", apptest.Password),
			"client credentials": operator.AskOwnToken(),
			"introspect":         c.call("/introspect", "token", tokens.Text("access_token")),
			"revoke":             c.call("/revoke", "token", tokens.Text("access_token")),
			"OpenID userinfo":    c.bearer(tokens).Get("/userinfo"),
			"logout":             browser.Get("/logout?id_token_hint=" + tokens.Text("id_token")),
			"sign-in page":       browser.Get("/signin"),
			"sign-out form":      rpPost(browser, "/signout", url.Values{}),
			"account page":       browser.Get("/account"),
			"account form":       rpPost(browser, "/account/data", url.Values{}),
			"erased page":        browser.Get("/account/erased"),
			"readyz":             stranger.Get("/readyz"),
		} {
			wantUnavailable(t, name, reply)
		}
	})

	browser.Get("/account").WantOK()
	byToken.Admin(users).WantOK()
	ada.Refresh().WantComplete()
	c.renew(tokens).WantOK()
	c.exchange(code).WantOK()
}

// On a stalled connection each try takes database.timeout, and three outlast the time for an answer.
func TestAPageAsksAStoreThatIsAwayOnlyOnce(t *testing.T) {
	t.Parallel()
	app, without := appOnRemovableDisk(t)
	browser := signedInBrowser(app)

	without(func() {
		for _, page := range []string{"/account", "/signin"} {
			tries := strings.Join(app.Statements(func() { wantUnavailable(t, page, browser.Get(page)) }), "\n")
			if n := strings.Count(tries, " sessions s\n"); n != 1 {
				t.Errorf("%s asked for the session %d times", page, n)
			}
		}
	})
}

func TestANodeThatMissedARotationSignsNobodyOut(t *testing.T) {
	t.Parallel()
	behind, without := appOnRemovableDisk(t)
	current := behind.SecondNode()
	ada, operator := current.SignUp("ada@example.com"), current.Operator()
	if _, err := token.Rotate(t.Context(), current.Store); err != nil {
		t.Fatal(err)
	}
	if err := current.Tokens.Reload(t.Context()); err != nil {
		t.Fatal(err)
	}
	current.Clock.Advance(token.Announcement)
	ada.Refresh().WantComplete()
	client := behind.Holding(operator.AskOwnToken())
	ada.App = behind

	without(func() {
		wantUnavailable(t, "a person's token", ada.Get("/api/userinfo"))
		wantUnavailable(t, "a client's token", client.Get("/api/users/"+ada.UserID))
	})

	ada.WantSignedIn()
	client.Get("/api/users/" + ada.UserID).WantOK()
	// Once it has caught up, a token that it cannot verify costs the store nothing.
	ada.AccessToken = withUnknownKey(ada.AccessToken)
	asked := behind.Statements(func() { ada.Get("/api/userinfo").WantCode(fault.Unauthenticated) })
	if strings.Contains(strings.Join(asked, "\n"), "signing_keys") {
		t.Errorf("an unknown key made the node run %v", asked)
	}
}

func withUnknownKey(signed string) string {
	_, rest, _ := strings.Cut(signed, ".")
	return base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"ES256","typ":"at+jwt","kid":"unknown"}`)) + "." + rest
}
