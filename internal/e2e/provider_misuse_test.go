package e2e

import (
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestProviderRefusesBadAuthorizationRequests(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--first-party")
	for _, bad := range [][3]string{
		{"response_type", "token", "unsupported_response_type"},
		{"response_type", "code id_token", "unsupported_response_type"},
		{"response_type", "", "invalid_request"},
		{"response_mode", "fragment", "invalid_request"},
		{"code_challenge", "", "invalid_request"},
		{"code_challenge_method", "plain", "invalid_request"},
		{"code_challenge_method", "", "invalid_request"},
		{"scope", "openid admin", "invalid_scope"},
		{"prompt", "none login", "invalid_request"},
		{"prompt", "sing", "invalid_request"},
		{"max_age", "-1", "invalid_request"},
		{"nonce", strings.Repeat("n", 3000), "invalid_request"},
		{"request", "a.b.c", "request_not_supported"},
		{"request_uri", "urn:example", "request_uri_not_supported"},
	} {
		c.answered(c.ask(b, bad[0], bad[1]), bad[2])
	}
	c.answered(b.Get("/authorize?nonce=2&"+c.request().Encode()), "invalid_request")
	for _, id := range []string{"", "selfsame", "\x00", b.UserID} {
		c.stopped(c.ask(b, "client_id", id), http.StatusBadRequest)
	}
	c.stopped(b.Get("/authorize?state=%zz"), http.StatusBadRequest)
}

func TestProviderMatchesRedirectsExactlyButForLoopbackPorts(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	flags := []string{
		"--first-party", "--redirect-uri", "http://127.0.0.1/done", "--redirect-uri", "http://[::1]:1/done",
		"--redirect-uri", "http://localhost/done", "--redirect-uri", "com.example.app:/done",
	}
	b, server, native := signedInBrowser(app), newRP(t, app, flags...), newRP(t, app, append(flags, "--public")...)
	for _, uri := range []string{"http://127.0.0.1:51004/done", "http://[::1]:51004/done", "com.example.app:/done"} {
		allow := native.form(native.ask(b, "redirect_uri", uri), "decision", "allow")
		code := native.sentTo(rpPost(b, "/consent", allow), uri+"?").Get("code")
		native.exchange(code, "redirect_uri", uri).WantOK()
	}
	for _, uri := range []string{
		"", "https://app.example/callback", rpCallback + "&more", "https://app.example:8443/callback?tenant=1", "https://APP.example/callback?tenant=1",
		"http://127.0.0.1:5/done/", "http://127.0.0.1:5/done#f", "http://127.0.0.1:5@app.example/done", "http://127.0.0.1.app.example/done",
		"https://127.0.0.1:5/done", "http://localhost:5/done", "com.example.app://done",
	} {
		native.stopped(native.ask(b, "redirect_uri", uri), http.StatusBadRequest)
	}
	server.stopped(server.ask(b, "redirect_uri", "http://127.0.0.1:51004/done"), http.StatusBadRequest)
}

func TestProviderCodeWorksOnceAndOnlyAsIssued(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c, other := signedInBrowser(app), newRP(t, app), newRP(t, app, "--public")
	code := c.code(b)
	c.refused(c.exchange(code, "code_verifier", rpVerifier+"x"), 400, "invalid_grant")
	c.refused(c.exchange(code, "code_verifier", ""), 400, "invalid_grant")
	c.refused(c.exchange(code, "redirect_uri", rpFarewell), 400, "invalid_grant")
	c.refused(other.exchange(code), 400, "invalid_grant")
	c.refused(c.exchange(""), 400, "invalid_request")
	c.refused(c.exchange(code, "grant_type", ""), 400, "invalid_request")
	c.refused(c.exchange(code, "grant_type", "implicit"), 400, "unsupported_grant_type")
	c.refused(c.exchange(code, "client_secret", c.Secret), 400, "invalid_request")
	c.refused(c.exchange(code, "padding", strings.Repeat("x", 256<<10)), 400, "invalid_request")
	c.refused(other.exchange(code, "client_id", c.ID), 401, "invalid_client")
	c.refused(other.exchange(code, "client_id", c.ID, "client_secret", "wrong"), 401, "invalid_client")
	c.refused(other.exchange(code, "client_secret", "unasked"), 401, "invalid_client")
	c.refused(rpPost(other.Browser, "/token?client_secret="+c.Secret, url.Values{"grant_type": {"authorization_code"}, "client_id": {c.ID}}), 401, "invalid_client")

	tokens := c.exchange(code).WantOK()
	c.refused(other.exchange(code), 400, "invalid_grant")
	app.Clock.Advance(5 * time.Minute)
	c.bearer(tokens).Get("/userinfo").WantOK()
	c.refused(c.exchange(code), 400, "invalid_grant")
	c.wantEnded(tokens)
	b.WantSignedIn()

	code = c.code(b)
	var successes atomic.Int32
	apptest.Race(20, func(int) *apptest.Reply {
		reply := c.exchange(code)
		if reply.Status == http.StatusOK {
			successes.Add(1)
		}
		return reply
	})
	if n := successes.Load(); n != 1 {
		t.Errorf("one code worked %d times", n)
	}
}

func TestProviderSweepsWhatIsNeverFinished(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--first-party")
	want := func(sessions, authorizations int) {
		t.Helper()
		if err := app.Sweep(t.Context()); err != nil {
			t.Fatal(err)
		}
		s, a := app.Store.Read.Session.Query().CountX(t.Context()), app.Store.Read.Authorization.Query().CountX(t.Context())
		if s != sessions || a != authorizations {
			t.Fatalf("want %d sessions and %d authorizations, got %d and %d", sessions, authorizations, s, a)
		}
	}
	tokens, resume := c.signIn(b), c.resumeAt(c.ask(b, "prompt", "login"), true)
	var code string
	for range 12 {
		code = c.code(b)
	}
	want(3+10, 2+10)
	app.Clock.Advance(time.Minute)
	c.refused(c.exchange(code), 400, "invalid_grant")
	want(3, 2)
	app.Clock.Advance(25 * time.Hour)
	c.stopped(b.Get(resume), http.StatusGone)
	want(3, 0)
	c.renew(tokens).WantOK()
}

func TestProviderRefreshBelongsToItsClient(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_REQUIRE_LOGIN_AFTER=2d")
	b, c, other := signedInBrowser(app), newRP(t, app, "--first-party"), newRP(t, app, "--first-party", "--public")
	tokens := c.signIn(b)
	c.refused(other.renew(tokens), 400, "invalid_grant")
	c.refused(other.renew(tokens, "client_id", c.ID), 401, "invalid_client")
	c.refused(c.renew(tokens, "scope", "openid phone"), 400, "invalid_scope")
	c.refused(c.renew(tokens, "refresh_token", app.SignUp("grace@example.com").RefreshToken), 400, "invalid_grant")
	c.bearer(tokens).Refresh().WantCode(fault.Forbidden)
	other.bearer(other.signIn(b)).Refresh().WantComplete()

	app.Clock.Advance(time.Minute)
	next := c.renew(tokens).WantOK()
	c.renew(tokens).Want("refresh_token", next.Text("refresh_token"))
	app.Clock.Advance(time.Minute)
	c.refused(c.renew(tokens), 400, "invalid_grant")
	c.wantEnded(next)

	// Approving a request is no login, so it buys no more time.
	app.Clock.Advance(47 * time.Hour)
	tokens = c.signIn(b)
	app.Clock.Advance(time.Hour)
	c.wantEnded(tokens)
}

func wantThirdParty(t *testing.T, holder *apptest.Browser) {
	t.Helper()
	holder.GraphQL(`{ me { id } }`).WantCode(fault.Forbidden)
	holder.Refresh().WantCode(fault.Forbidden)
	holder.Post("signin/reauthenticate", nil).WantCode(fault.Forbidden)
	holder.Get(gatewayCheck).WantCode(fault.Forbidden)
}

func TestProviderKeepsThirdPartiesToTheirScopes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c := signedInBrowser(app), newRP(t, app, "--public")
	b.GraphQL(`mutation { updateProfile(input: {fullName: "Ada Lovelace"}) { user { id } } }`).WantOK()
	tokens := c.signIn(b)
	holder := c.bearer(tokens)
	wantThirdParty(t, holder)
	holder.Get("/userinfo").Want("sub", b.UserID).Want("email", b.Email).Want("name", nil)
	holder.Get("/api/userinfo").Want("email", b.Email).Want("fullName", nil).Want("createdAt", nil).Want("thirdParty", true)
	named := c.bearer(c.signIn(b, "scope", "openid profile"))
	named.Get("/userinfo").Want("name", "Ada Lovelace").Want("email", nil)
	named.Get("/api/userinfo").Want("fullName", "Ada Lovelace").Want("email", nil)
	c.refused(c.bearer(c.signIn(b, "scope", "email").Want("id_token", nil)).Get("/userinfo"), 403, "insufficient_scope")

	app.Run("clients", "update", c.ID, "--first-party", "--id-token-algorithm", "ES256")
	wantThirdParty(t, holder)
	tokens = c.signIn(b)
	trusted := c.bearer(tokens)
	trusted.GraphQL(`{ me { id } }`).WantOK()
	trusted.Get("/api/userinfo").WantOK().Want("thirdParty", nil)

	holder.AccessToken = tokens.Text("id_token")
	c.refused(holder.Get("/userinfo"), 401, "invalid_token")
	holder.WantSignedOut()

	app.Run("clients", "update", c.ID, "--first-party=false")
	wantThirdParty(t, trusted)
	trusted.Get("/api/userinfo").Want("id", b.UserID).Want("fullName", nil)
}

func TestProviderAppliesAssignmentsStatusAndNetworks(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, trustOwnProxy)
	b, c, native, operator := signedInBrowser(app), newRP(t, app, "--assigned-only"), newRP(t, app, "--public"), app.Operator()
	own := newRP(t, app, "--assigned-only", "--first-party")
	c.answered(c.ask(b), "access_denied")
	own.answered(own.ask(b), "access_denied")
	operator.CreateRole("member")
	operator.Assign(b.UserID, "member", apptest.JSON{"clientId": c.ID}).WantOK()

	storeIPDevices(t, b, device.StatusACTIVE, "203.0.113.7")
	c.answered(c.ask(b), "access_denied")
	b.Header.Set("X-Forwarded-For", "203.0.113.7")
	tokens := c.renew(c.signIn(b)).WantOK()
	c.bearer(tokens).Get("/userinfo").Want("roles", []string{"member"})
	code := native.code(b)
	c.refused(native.exchange(code), 400, "invalid_grant")
	native.Header.Set("X-Forwarded-For", "203.0.113.7")
	onPhone := native.exchange(code).WantOK()
	native.Header.Del("X-Forwarded-For")
	c.refused(native.renew(onPhone), 400, "invalid_grant")

	code = c.code(b)
	operator.Transition("suspendUser", b.UserID).WantOK()
	c.answered(c.ask(b), "access_denied")
	c.refused(c.exchange(code), 400, "invalid_grant")
	c.wantEnded(tokens)
}

func TestProviderIntrospectsAndRevokesForTheRightClient(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, c, other, api := signedInBrowser(app), newRP(t, app), newRP(t, app), newRP(t, app, "--scope", "userinfo")
	tokens := c.signIn(b)
	inactive := func(asker rp, kind string) {
		t.Helper()
		asker.call("/introspect", "token", tokens.Text(kind)).WantOK().Want("@this", apptest.JSON{"active": false})
	}
	for _, asker := range []rp{c, api} {
		asker.call("/introspect", "token", tokens.Text("access_token")).
			Want("active", true).Want("sub", b.UserID).Want("client_id", c.ID).Want("scope", "openid email").Want("token_type", "Bearer")
	}
	c.call("/introspect", "token", tokens.Text("refresh_token")).Want("active", true).Want("token_type", nil)
	inactive(other, "access_token")
	inactive(api, "refresh_token")
	inactive(c, "id_token")
	c.refused(newRP(t, app, "--public").call("/introspect", "token", tokens.Text("access_token")), 401, "invalid_client")
	c.refused(c.call("/introspect"), 400, "invalid_request")
	c.refused(other.call("/revoke", "token", tokens.Text("access_token")), 400, "invalid_grant")
	c.renew(tokens).WantOK()
	inactive(c, "refresh_token")
	app.Clock.Advance(11 * time.Minute)
	inactive(c, "access_token")

	for _, kind := range []string{"access_token", "refresh_token"} {
		tokens = c.signIn(b)
		c.call("/revoke", "token", tokens.Text(kind)).WantOK()
		c.call("/revoke", "token", tokens.Text(kind)).WantOK()
		c.wantEnded(tokens)
		inactive(c, "access_token")
	}
	b.WantSignedIn()
}
