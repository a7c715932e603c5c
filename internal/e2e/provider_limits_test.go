package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

func TestProviderNeverSignsANativeAppInUnnoticed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	const uri = "com.example.app:/done"
	b := signedInBrowser(app)
	own, third := newRP(t, app, "--public", "--first-party", "--redirect-uri", uri), newRP(t, app, "--public", "--redirect-uri", uri)
	third.code(b)
	for _, c := range []rp{own, third} {
		c.answered(c.ask(b, "prompt", "none"), "") // Only its owner can listen at an https address.
		if got := c.sentTo(c.ask(b, "redirect_uri", uri, "prompt", "none"), uri); got.Get("error") != "consent_required" {
			t.Errorf("want consent_required, got %v", got)
		}
		page := c.ask(b, "redirect_uri", uri)
		if warned := strings.Contains(page.Body, "change everything"); warned != (c.ID == own.ID) {
			t.Errorf("only a first party can change the account, got %s", page.Body)
		}
		c.form(b.Get("/authorize/resume?request=" + c.form(page).Get("request")))

		// Someone who has just signed in for it is not asked as well.
		fresh := app.Browser()
		resume := c.resumeAt(c.ask(fresh, "redirect_uri", uri), false)
		signInByCookie(fresh, "signin/identify", apptest.JSON{"identifier": b.Email})
		c.exchange(c.sentTo(fresh.Get(resume), uri).Get("code"), "redirect_uri", uri).WantOK()
	}
}

func TestProviderAsksBeforeALogoutByAnotherSessionsHint(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app)
	logout := "/logout?post_logout_redirect_uri=" + rpFarewell + "&id_token_hint=" + c.signIn(b).Text("id_token")
	later, _ := cookieSession(app, b.Email)
	c.form(later.Get(logout))
	c.sentTo(b.Get(logout), rpFarewell)
	b.WantSignedOut()
	c.form(later.Get(logout))
	later.WantSignedIn()
}

func TestRevokingABrowserEndsTheSessionsThatItApproved(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, c := app.SignUp("ada@example.com"), newRP(t, app, "--first-party", "--public")
	approve := func() (browserSession string, tokens *apptest.Reply) {
		b, _ := cookieSession(app, ada.Email)
		tokens = c.signIn(b)
		return b.GraphQL(`{ me { sessions { id isCurrent } } }`).Text("data.me.sessions.#(isCurrent==true).id"), tokens
	}
	const revoke = `mutation($id: ID!) { revokeSession(id: $id) { user { id } } }`
	stolen, made := approve()
	own, kept := approve()
	ada.GraphQL(revoke, apptest.JSON{"id": stolen}).WantOK()
	c.wantEnded(made)
	c.bearer(kept).GraphQL(revoke, apptest.JSON{"id": own}).WantOK()
	c.renew(kept).WantOK() // Nobody signs themselves out by revoking another session.

	stolen, made = approve()
	app.Operator().Admin(`mutation($user: ID!, $id: ID!) { revokeSession(userId: $user, id: $id) { user { id } } }`,
		apptest.JSON{"user": ada.UserID, "id": stolen}).WantOK()
	c.wantEnded(made)
}

func TestOneClientCannotCrowdOutAPersonsOtherSessions(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c, other := signedInBrowser(app), newRP(t, app, "--id-token-algorithm", "ES256"), newRP(t, app)
	kept, first := other.signIn(b), c.signIn(b)
	before := app.Store.Read.Session.Query().CountX(t.Context())
	for range 14 {
		app.Clock.Advance(time.Second)
		c.signIn(b, "prompt", "none")
	}
	if grown := app.Store.Read.Session.Query().CountX(t.Context()) - before; grown != 9 {
		t.Errorf("want 9 more sessions, got %d", grown)
	}
	c.wantEnded(first)
	other.renew(kept).WantOK()
}

func TestACodeNeverCrossesTheNetworkInTheClear(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for _, uri := range []string{"http://app.example/done", "HTTP://localhost.app.example/done", "http://192.0.2.1/done"} {
		if _, stderr, status := app.Run("clients", "create", "wiki", "--redirect-uri", uri); status == 0 || !strings.Contains(stderr, "must use https") {
			t.Errorf("want %s refused, got %d %s", uri, status, stderr)
		}
	}
	app.NewClient("--redirect-uri", "http://wiki.localhost:3000/done")
}
