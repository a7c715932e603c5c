package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/token"
)

func TestProviderSignsInThroughTheBrowserAcrossNodes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	other := app.SecondNode()
	ada, c, operator := app.SignUp("ada@example.com"), newRP(t, app, "--first-party"), app.Operator()
	operator.CreateRole("editor")
	organization := operator.CreateOrganization("Acme")
	operator.Assign(ada.UserID, "editor", apptest.JSON{"organizationId": organization}).WantOK()
	keys := publishedKeys(t, app)

	b := app.Browser()
	begun := c.ask(b, "login_hint", ada.Email)
	resume := c.resumeAt(begun, false)
	if hint := c.sentTo(begun, "/signin").Get("login_hint"); hint != ada.Email {
		t.Errorf("the hint became %q", hint)
	}
	c.resumeAt(b.Get(resume), false)
	signInByCookie(b, "signin/identify", apptest.JSON{"identifier": ada.Email})
	b.ActFor(organization).WantOK()
	provedAt := b.Get("/api/userinfo").Get("authenticatedAt").Time().Unix()
	app.Clock.Advance(6 * time.Minute)

	stranger, _ := cookieSession(app, ada.Email)
	c.stopped(stranger.Get(resume), http.StatusGone)
	b.App = other
	code := c.answered(b.Get(resume), "")
	c.stopped(b.Get(resume), http.StatusGone)
	for table, rows := range app.Dump() {
		if strings.Contains(rows, code) || strings.Contains(rows, "n-1\"") {
			t.Errorf("%s holds the code or its request in the clear", table)
		}
	}
	elsewhere := rp{&apptest.Backend{Browser: other.Browser(), ID: c.ID}, t}
	tokens := elsewhere.exchange(code, "client_secret", c.Secret).WantOK().Want("token_type", "Bearer").Want("scope", "openid email").Want("expires_in", 600)

	claims, _ := c.idToken(tokens, keys, jose.RS256)
	for name, want := range map[string]string{
		"iss": app.URL, "aud": c.ID, "sub": ada.UserID, "nonce": "n-1", "email": ada.Email, "email_verified": "true",
		"amr": `["pwd"]`, "roles": `["editor"]`, "org": organization,
	} {
		if got := claims.Get(name).String(); got != want {
			t.Errorf("%s is %q, want %q", name, got, want)
		}
	}
	renewed := c.renew(tokens).WantOK()
	later, _ := c.idToken(renewed, keys, jose.RS256)
	if claims.Get("auth_time").Int() != provedAt || later.Get("auth_time").Int() != provedAt || later.Get("nonce").Exists() {
		t.Errorf("want auth_time %d, and a nonce only at first, got %s and %s", provedAt, claims, later)
	}
	holder := c.bearer(renewed)
	holder.Get("/api/userinfo").Want("methods", []string{"password"})
	holder.GraphQL(`{ me { id } }`).WantOK()
	holder.GraphQL(`mutation { addMagicLink { user { id } } }`).WantCode(fault.ReauthenticationRequired)
	if strings.Contains(app.Log()+other.Log(), code) {
		t.Error("the code was logged")
	}
}

func TestProviderPromptAndMaxAge(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--first-party")
	c.answered(c.ask(app.Browser(), "prompt", "none"), "login_required")
	c.answered(c.ask(b, "prompt", "none"), "")
	c.form(c.ask(b, "prompt", "consent"))

	for _, demand := range [][]string{{"prompt", "login"}, {"prompt", "select_account"}, {"max_age", "0"}, {"max_age", "60"}} {
		app.Clock.Advance(2 * time.Minute)
		resume := c.resumeAt(c.ask(b, demand...), true)
		c.resumeAt(b.Get(resume), true) // Skipping the sign-in page gets nobody anywhere.
		signInByCookie(b, "signin/reauthenticate", apptest.JSON{})
		c.answered(b.Get(resume), "")
	}
	app.Clock.Advance(2 * time.Minute)
	c.answered(c.ask(b, "max_age", "600"), "")
	c.answered(c.ask(b, "max_age", "60", "prompt", "none"), "login_required")

	hint := c.signIn(b).Text("id_token")
	grace, _ := cookieSession(app, app.SignUp("grace@example.com").Email)
	c.answered(c.ask(b, "prompt", "none", "id_token_hint", hint), "")
	c.answered(c.ask(grace, "prompt", "none", "id_token_hint", hint), "login_required")
}

func TestProviderAsksForConsentOnceAndOnlyThePersonGivesIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app)
	app.Run("clients", "update", c.ID, "--name", "<b>Notes</b>")
	c.answered(c.ask(b, "prompt", "none"), "consent_required")

	page := c.ask(b)
	if !strings.Contains(page.Body, "&lt;b&gt;Notes") || !strings.Contains(page.Body, "See your email address") || strings.Contains(page.Body, "phone") ||
		!strings.Contains(page.Header.Get("Content-Security-Policy"), "frame-ancestors 'none'") {
		t.Errorf("want the name as text, the scopes and no framing, got %v %s", page.Header, page.Body)
	}
	allow := c.form(page, "decision", "allow")
	stranger, _ := cookieSession(app, b.Email)
	c.stopped(rpPost(stranger, "/consent", allow), http.StatusGone)
	c.stopped(rpPost(b, "/consent", rpValues(allow, "seal", "")), http.StatusForbidden)
	b.Header.Set("Origin", "https://app.example")
	c.stopped(rpPost(b, "/consent", allow), http.StatusForbidden)
	b.Header.Del("Origin")
	c.answered(rpPost(b, "/consent", rpValues(allow, "decision", "deny")), "access_denied")
	c.stopped(rpPost(b, "/consent", allow), http.StatusGone)

	c.answered(rpPost(b, "/consent", c.form(c.ask(b), "decision", "allow")), "")
	c.answered(c.ask(stranger, "scope", "openid unknown"), "")
	c.form(c.ask(b, "prompt", "consent"))
	wider := c.form(c.ask(b, "scope", "openid phone"), "decision", "allow")
	signInByCookie(b, "signin/identify", apptest.JSON{"identifier": app.SignUp("grace@example.com").Email})
	c.stopped(rpPost(b, "/consent", wider), http.StatusForbidden) // It was Ada who was asked.
	c.code(b)

	if n := app.Store.Read.Consent.Query().CountX(t.Context()); n != 2 {
		t.Fatalf("want 2 consents, got %d", n)
	}
	operator := app.Operator()
	operator.Transition("deactivateUser", stranger.UserID).WantOK()
	operator.Transition("anonymizeUser", b.UserID).WantOK()
	if n := app.Store.Read.Consent.Query().CountX(t.Context()); n != 0 {
		t.Errorf("%d consents outlived their people", n)
	}
}

func TestProviderRotatesBothKindsOfKey(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--first-party")
	if n := app.Store.Read.SigningKey.Query().CountX(t.Context()); n != 1 {
		t.Errorf("start-up made %d keys", n)
	}
	tokens := c.signIn(b)
	_, first := c.idToken(tokens, publishedKeys(t, app), jose.RS256)
	if _, err := token.Rotate(t.Context(), app.Store); err != nil {
		t.Fatal(err)
	}
	if err := app.Tokens.Reload(t.Context()); err != nil {
		t.Fatal(err)
	}
	cached := publishedKeys(t, app)
	_, announced := c.idToken(c.signIn(b), cached, jose.RS256)
	app.Clock.Advance(token.Announcement)
	if _, next := c.idToken(c.signIn(b), cached, jose.RS256); announced != first || next == first {
		t.Errorf("the keys were %s, %s and %s", first, announced, next)
	}

	app.Operator().Admin(`mutation($id: ID!) { updateClient(id: $id, input: {idTokenAlgorithm: ES256}) { client { idTokenAlgorithm postLogoutRedirectUris } } }`,
		apptest.JSON{"id": c.ID}).Want("data.updateClient.client", apptest.JSON{"idTokenAlgorithm": "ES256", "postLogoutRedirectUris": []string{rpFarewell}})
	c.idToken(c.renew(tokens), cached, jose.ES256)
	if _, stderr, status := app.Run("clients", "update", c.ID, "--id-token-algorithm", "none"); status == 0 || !strings.Contains(stderr, "RS256 or ES256") {
		t.Errorf("want a refusal, got %d %s", status, stderr)
	}
}

func TestProviderLogout(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c, other := signedInBrowser(app), newRP(t, app), newRP(t, app)
	logout := func(b *apptest.Browser, pairs ...string) *apptest.Reply {
		return b.Get("/logout?" + rpValues(url.Values{"post_logout_redirect_uri": {rpFarewell}, "state": {"s"}}, pairs...).Encode())
	}
	tokens, kept := c.signIn(b), other.signIn(b)
	hint := tokens.Text("id_token")
	c.stopped(logout(b, "id_token_hint", hint, "post_logout_redirect_uri", rpCallback), http.StatusBadRequest)
	c.stopped(logout(b, "id_token_hint", hint, "client_id", other.ID), http.StatusBadRequest)
	for _, bad := range []string{"", "nonsense", hint[:len(hint)-8] + "AAAAAAAA", tokens.Text("access_token")} {
		c.form(logout(b, "id_token_hint", bad, "client_id", c.ID))
	}
	grace, _ := cookieSession(app, app.SignUp("grace@example.com").Email)
	c.form(logout(grace, "id_token_hint", hint))
	grace.WantSignedIn()
	b.WantSignedIn()

	app.Clock.Advance(time.Hour)
	c.sentTo(logout(app.Browser(), "id_token_hint", hint), rpFarewell+"?state=s")
	c.wantEnded(tokens)
	b.WantSignedOut()
	other.renew(kept).WantOK()

	tokens = c.signIn(grace)
	confirmation := c.form(logout(grace, "client_id", c.ID))
	c.form(grace.Get("/logout?" + confirmation.Encode()))
	c.form(rpPost(grace, "/confirm-logout", rpValues(confirmation, "seal", c.form(logout(b)).Get("seal"))))
	grace.WantSignedIn()
	c.sentTo(rpPost(grace, "/confirm-logout", confirmation), rpFarewell+"?state=s")
	c.wantEnded(tokens)
	grace.WantSignedOut()

	// With no client named, the return address cannot be checked.
	c.stopped(rpPost(b, "/confirm-logout", c.form(logout(b))), http.StatusOK)
}

func TestProviderServesPagesOfAnyOriginWithoutCookies(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--public", "--first-party")
	b.Header.Set("Origin", "https://app.example")
	c.Header.Set("Origin", "https://app.example")
	code := c.answered(b.Get("/authorize?"+c.sentTo(rpPost(b, "/authorize", c.request()), "/authorize?").Encode()), "")
	tokens := c.exchange(code)
	for _, reply := range []*apptest.Reply{
		tokens, c.Get("/.well-known/openid-configuration"), c.Get("/.well-known/jwks.json"),
		c.call("/userinfo", "access_token", tokens.Text("access_token")), c.call("/revoke", "token", "unknown"),
		c.Do(http.MethodOptions, "/userinfo", nil, http.Header{"Access-Control-Request-Method": {"GET"}, "Access-Control-Request-Headers": {"authorization"}}),
	} {
		if h := reply.WantOK().Header; h.Get("Access-Control-Allow-Origin") != "*" || h.Get("Access-Control-Allow-Credentials") != "" {
			t.Errorf("want sharing without credentials, got %v", h)
		}
	}
	c.stopped(b.Get("/userinfo"), http.StatusUnauthorized)
	c.sentTo(rpPost(b, "/logout", url.Values{"id_token_hint": {tokens.Text("id_token")}}), "/logout?")
	b.Get("/api/userinfo").WantOK()
}

func TestProviderResumesAfterTheHostedSignInPage(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, b, c := app.SignUp("ada@example.com"), app.Browser(), newRP(t, app)
	var provedAt int64
	for _, prompt := range []string{"", "login"} {
		left, shown := b.Walk(app.URL+"/authorize?"+c.request("prompt", prompt).Encode(), ada.Email)
		claims, _ := c.idToken(c.exchange(left.Query().Get("code")).WantOK(), publishedKeys(t, app), jose.RS256)
		if asked := strings.Contains(strings.Join(shown, ""), `action="/consent"`); asked != (prompt == "") || claims.Get("auth_time").Int() <= provedAt {
			t.Errorf("prompt %q: asked for consent is %t, with the claims %s", prompt, asked, claims)
		}
		provedAt = claims.Get("auth_time").Int()
		app.Clock.Advance(time.Minute)
	}
}
