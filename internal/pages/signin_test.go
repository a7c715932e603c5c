package pages_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

const (
	ada = "ada@example.com"
	// shop is allowed under --dev, and never fetched.
	shop        = "http://localhost/shop?a=1&b=2"
	newPassword = "walnut-harbour-comet"
)

var toShop = "?returnTo=" + url.QueryEscape(shop)

func atPassword(t *testing.T, b *apptest.Browser, query string) *pagestest.Tab {
	t.Helper()
	return pagestest.Open(t, b, "/signin"+query).Press("Continue", "identifier", ada)
}

func signIn(t *testing.T, b *apptest.Browser) *pagestest.Tab {
	t.Helper()
	return atPassword(t, b, toShop).Press("Continue", "password", apptest.Password)
}

func wantSession(b *apptest.Browser, methods ...string) {
	b.Get("/api/userinfo").WantOK().Want("email", ada).Want("methods", methods)
}

func wantNoSession(b *apptest.Browser) { b.Get("/api/userinfo").WantCode(fault.Unauthenticated) }

func TestSigningInAndOut(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(ada)
	b := app.Browser()
	first := pagestest.Open(t, b, "/signin"+toShop+"&login_hint=%22%3E"+ada).WantValue("identifier", `">`+ada)
	first.Press("Continue", "identifier", " ").WantError("identifier", "Enter your")
	page := first.Press("Continue", "identifier", ada).Press("Continue", "password", "not-her-password").WantError("password", "not right")
	if strings.Contains(page.Body, "not-her-password") || strings.Contains(page.Body, "/images/") {
		t.Errorf("the page shows a password, or her image to a new browser: %s", page.Body)
	}
	wantNoSession(b)
	page.Reload().Press("Continue", "password", apptest.Password).WantAt(shop)
	wantSession(b, "password")

	page.Reload().WantAt(shop)
	page.Press("Continue", "password", apptest.Password).WantAt(shop)
	first.Reload().WantAt(shop)
	pagestest.Open(t, b, "/signin").WantAt("/account")

	leaving := pagestest.Open(t, b, "/signout").WantText(ada)
	wantSession(b, "password")
	leaving.Press("Sign out").WantAt("/signin")
	wantNoSession(b)
	atPassword(t, b, "").WantText("Your security image")
}

func TestTwoTabsBothFinishHoweverLongTheyWait(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(ada)
	b := app.Browser()
	one, two := atPassword(t, b, toShop), atPassword(t, b, "?returnTo=/elsewhere")
	one.Press("Continue", "password", apptest.Password).WantAt(shop)
	app.Clock.Advance(20 * time.Minute)
	two.Press("Continue", "password", apptest.Password).WantAt("/elsewhere")
	pagestest.Open(t, app.Browser(), atPassword(t, app.Browser(), "").URL).WantText("Start again")
}

func TestAbandonedFlowsDoNotPileUpInTheBrowser(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(ada)
	b := app.Browser()
	for range 30 {
		atPassword(t, b, "")
	}
	site, _ := url.Parse(app.URL)
	if n := len(b.Client.Jar.Cookies(site)); n > 15 {
		t.Errorf("the browser holds %d cookies", n)
	}
	signIn(t, b).WantAt(shop)
}

func TestReturnToMustBeAllowed(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	for _, path := range []string{"/signin", "/signup", "/recovery", "/signout", "/signin/continue"} {
		for _, target := range []string{"https://evil.example/", "javascript:alert(1)", `/\evil.example`} {
			if page := pagestest.Open(t, b, path+"?returnTo="+url.QueryEscape(target)).WantText("not allowed"); page.Status != http.StatusBadRequest {
				t.Errorf("%s answered %d to %s", path, page.Status, target)
			}
		}
	}
	if got := b.Get("/signout?returnTo=//evil.example").Header.Get("Location"); !strings.HasPrefix(got, b.App.URL+"/") {
		t.Errorf("it leads to %s", got)
	}
}

func TestOnlyOurOwnFormsAreTaken(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	for _, c := range []struct {
		origin, site string
		want         int
	}{
		{b.App.URL, "", http.StatusSeeOther},
		{"null", "same-origin", http.StatusSeeOther},
		{"null", "", http.StatusForbidden},
		{"null", "cross-site", http.StatusForbidden},
		{"https://evil.example", "cross-site", http.StatusForbidden},
	} {
		for _, path := range []string{"/signin", "/signup/continue", "/signout", "/link/signin"} {
			if got := b.Do(http.MethodPost, path, nil, http.Header{"Origin": {c.origin}, "Sec-Fetch-Site": {c.site}}).Status; got != c.want {
				t.Errorf("%s answered %d to %+v", path, got, c)
			}
		}
	}
}

func TestFormsAreThrottled(t *testing.T) {
	t.Parallel()
	b := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=1").Browser()
	atPassword(t, b, "").Press("Continue", "password", apptest.Password).WantText("Too many requests")
}

func TestOddInputIsRefusedInWords(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	for _, typed := range []string{"a\x00b", "\xff\xfe", strings.Repeat("é", 5000)} {
		pagestest.Open(t, b, "/signup").Press("Continue", "email", typed).WantError("email", "")
		pagestest.Open(t, b, "/signin").Press("Continue", "identifier", typed).WantOK()
	}
	page := atPassword(t, b, "")
	for _, do := range []string{"", "prove:", "prove:webauthn", "prove:magic-link", "pick:did", "send:totp", "choose:password", "provider:x", "email"} {
		if !strings.Contains(page.Script("Continue", url.Values{"do": {do}}).WantOK().Body, `role="alert">`) {
			t.Errorf("%q met no refusal", do)
		}
	}
	page.Press("Continue", "password", strings.Repeat("x", 300<<10)).WantText("too large")
}

func TestSigningInByCodeOrLink(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(ada, apptest.WithMethod("email-otp", 1), apptest.WithMethod("magic-link", 1))
	b := app.Browser()
	page := atPassword(t, b, toShop).Press("Email me a code")
	code, sent := app.LastMessage(ada).Code, len(app.Inbox(ada))
	page = page.Reload().Press("Send it again").WantText("sent it again").Reload()
	if got := len(app.Inbox(ada)); got != sent+1 {
		t.Errorf("a resend and two reloads sent %d messages", got-sent)
	}
	page.Press("Continue", "code", code).WantAt(shop)
	wantSession(b, "email-otp")

	asker, opener := app.Browser(), app.Browser()
	atPassword(t, asker, toShop).Press("Email me a link").WantText("Check your email")
	token := app.LastMessage(ada).Token
	pagestest.Open(t, opener, "/link/signin").Press("Continue", "token", token).WantAt(shop)
	wantSession(opener, "magic-link")
	pagestest.Open(t, asker, "/link/signin").Press("Continue", "token", token).WantText("no longer works")
	wantNoSession(asker)
}

func TestTheSecondStepAndAnotherWay(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	owner := app.SignUp(ada)
	phone, codes := owner.EnrollTOTP(), owner.GenerateRecoveryCodes()
	b := app.Browser()
	password := atPassword(t, b, toShop)
	password.Press("Continue", "password", apptest.Password)
	page := password.Press("Continue", "password", apptest.Password).WantText("authenticator app", "Try another way")
	wantNoSession(b)
	page.Press("Use a recovery code").Press("Continue", "code", codes[0]).WantAt(shop)
	wantSession(b, "password", "recovery-code")

	b = app.Browser()
	page = signIn(t, b)
	for range 5 {
		page = page.Press("Continue", "code", "1").WantError("code", "not right")
	}
	page.Press("Continue", "code", phone.Code()).WantText("Start again").WantValue("identifier", ada).
		Press("Continue").Press("Continue", "password", apptest.Password).Press("Continue", "code", phone.Code()).WantAt(shop)
}

func TestFreshProvesTheSameSessionAgain(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	owner := app.SignUp(ada)
	b := app.Browser()
	atPassword(t, b, toShop+"&fresh=1").Press("Continue", "password", apptest.Password).WantAt(shop)
	app.Clock.Advance(6 * time.Minute)
	const critical = `mutation { addMagicLink { user { id } } }`

	page := pagestest.Open(t, b, "/signin"+toShop+"&fresh=1").WantText("Confirm that it is you", ada)
	pagestest.Open(t, b, "/signin/continue"+toShop+"&fresh=1&flow=lost").WantText("Confirm that it is you")
	b.GraphQL(critical).WantCode(fault.ReauthenticationRequired)
	page.Press("Continue", "password", apptest.Password).WantAt(shop)
	page.Reload().WantAt(shop)

	b.GraphQL(critical).WantOK()
	owner.GraphQL(`{ me { sessions { id } } }`).Want("data.me.sessions.#", 2)
}

func TestAPasskeyIsMadeAndUsed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, key, ask := app.Browser(), webauthntest.Passkey(app), url.Values{"do": {"key-options"}}
	page := atCreate(t, b)
	made := key.Create(page.Script("Create a passkey", ask).WantOK().Body)
	page.Script("Create a passkey", url.Values{"do": {"choose:webauthn"}, "credential": {credential(t, made)}}).WantAt(shop)

	b = app.Browser()
	page = pagestest.Open(t, b, "/signin"+toShop)
	options := page.Script("Use a passkey", ask).WantOK()
	proof := key.Prove(&apptest.Reply{Body: `{"challenge":` + options.Body + "}"})
	page.Script("Use a passkey", url.Values{"do": {"prove:webauthn"}, "flow": {options.Flow()}, "credential": {credential(t, proof)}}).WantAt(shop)
	wantSession(b, "webauthn")
}

func TestAProvidersReturnIsBoundToTheBrowserThatLeft(t *testing.T) {
	t.Parallel()
	provider := oauthtest.Start(t)
	app := apptest.New(t, provider.Setting(map[string]any{"name": "Acme"}))
	b, other, person := app.Browser(), app.Browser(), oauthtest.Verified(ada).With("email_verified", false)
	trip := func(query string) string {
		away := pagestest.Open(t, b, "/signin"+toShop+query).Press("Continue with Acme")
		return strings.TrimPrefix(b.Get(provider.Approve(away.URL, person).RequestURI()).Header.Get("Location"), app.URL)
	}
	back := trip("")
	pagestest.Open(t, other, back).WantText("Start again")
	pagestest.Open(t, b, back).Press("Continue", "email", "no").WantError("email", "").WantValue("email", "no").
		Press("Continue", "email", ada).Press("Continue", "code", app.LastMessage(ada).Code).WantAt(shop)
	b.Get("/api/userinfo").Want("email", ada)
	wantNoSession(other)

	pagestest.Open(t, b, "/signout").Press("Sign out")
	pagestest.Open(t, b, trip("")+"&error=access_denied").WantText("cancelled")
	wantNoSession(b)
	pagestest.Open(t, b, trip("")).WantAt(shop)
}

func TestACookieOfAClientThatLostRESTGivesWayToANewSignIn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(ada)
	b, client := app.Browser(), app.NewClient("--first-party", "--public")
	flow := b.Post("signin/identify", apptest.JSON{"identifier": ada, "mode": "cookie", "clientId": client.ID}).Flow()
	b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantComplete()
	if _, stderr, status := app.Run("clients", "update", client.ID, "--grant-type", "authorization_code"); status != 0 {
		t.Fatal(stderr)
	}

	pagestest.Open(t, b, "/signin"+toShop+"&fresh=1").
		Press("Continue", "identifier", ada).Press("Continue", "password", apptest.Password).WantAt(shop)

	b.Get("/api/userinfo").Want("clientId", "selfsame")
}
