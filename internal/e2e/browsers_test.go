package e2e

import (
	"net/http"
	"net/url"
	"strconv"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func cookiesSetBy(reply *apptest.Reply) map[string]*http.Cookie {
	cookies := map[string]*http.Cookie{}
	for _, cookie := range (&http.Response{Header: reply.Header}).Cookies() {
		cookies[cookie.Name] = cookie
	}
	return cookies
}

func TestCookieModeWorksOnLocalhostAndHandsOverNoTokens(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")

	ada, reply := cookieSession(app, "ada@example.com")

	reply.Want("accessToken", nil).Want("refreshToken", nil).Want("browserToken", nil)
	cookie := cookiesSetBy(reply)["selfsame_session"]
	if cookie == nil || !cookie.HttpOnly || cookie.Secure || cookie.SameSite != http.SameSiteLaxMode {
		t.Fatalf("want an HttpOnly, Lax cookie that plain HTTP keeps, got %v", cookie)
	}
	app.Clock.Advance(time.Hour)
	ada.Get("/api/userinfo").Want("email", "ada@example.com")
	ada.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired)
	ada.Reauthenticate(apptest.Password).WantComplete().Want("accessToken", nil)
	ada.GraphQL(criticalMutation).WantOK()

	if removal := cookiesSetBy(ada.Post("session/signout", nil))["selfsame_session"]; removal == nil || removal.MaxAge >= 0 {
		t.Errorf("signing out left the cookie: %v", removal)
	}
	ada.WantSignedOut()
}

func TestACookieFromBeforeAReauthenticationGainsNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, reply := cookieSession(app, app.SignUp("ada@example.com").Email)
	copied := app.Browser()
	copied.Header.Set("Cookie", "selfsame_session="+cookiesSetBy(reply)["selfsame_session"].Value)
	app.Clock.Advance(pastTheInterval)

	ada.Reauthenticate(apptest.Password).WantComplete()

	copied.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired)
	app.Clock.Advance(2 * time.Minute)
	copied.WantSignedOut()
	ada.WantSignedIn()
}

func TestTokenModeSetsNoCookie(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.Client.Jar = nil
	for _, reply := range []*apptest.Reply{ada.SignIn(ada.Email, apptest.Password), ada.Refresh(), ada.Reauthenticate(apptest.Password)} {
		if cookies := cookiesSetBy(reply.WantComplete()); len(cookies) > 0 {
			t.Errorf("want no cookies, got %v", cookies)
		}
	}
}

func TestUnderHTTPSCookiesAreSecureAndBoundToTheHost(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PUBLIC_URL=https://id.example.com")

	_, reply := cookieSession(app, app.SignUp("ada@example.com").Email)

	cookies := cookiesSetBy(reply)
	for _, name := range []string{"__Host-selfsame_session", "__Host-selfsame_browser"} {
		if c := cookies[name]; c == nil || !c.Secure || !c.HttpOnly || c.Path != "/" || c.Domain != "" {
			t.Fatalf("%s is %v", name, c)
		}
	}
	value := cookies["__Host-selfsame_session"].Value
	app.Browser().Do(http.MethodGet, "/api/userinfo", nil, http.Header{"Cookie": {"__Host-selfsame_session=" + value}}).WantOK()
	app.Browser().Do(http.MethodGet, "/api/userinfo", nil, http.Header{"Cookie": {"selfsame_session=" + value}}).WantCode(fault.Unauthenticated)
}

func TestAForeignPageCannotActWithTheCookie(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "ALLOWED_ORIGINS=https://app.example.com")
	ada, _ := cookieSession(app, app.SignUp("ada@example.com").Email)

	for _, from := range []http.Header{
		{"Origin": {"https://other.example"}, "Sec-Fetch-Site": {"cross-site"}},
		{"Origin": {"https://blog.example.com"}, "Sec-Fetch-Site": {"same-site"}},
		{"Origin": {"https://app.example.com.other.example"}},
		{"Origin": {"null"}},
	} {
		ada.Header = from
		updateOwnProfile(ada, apptest.JSON{"fullName": "Forged"}).WantCode(fault.Forbidden)
		ada.Post("session/signout", nil).WantCode(fault.Forbidden)
	}

	ada.Header = http.Header{"Origin": {"https://app.example.com"}, "Sec-Fetch-Site": {"same-site"}}
	const mutation = `mutation { updateProfile(input: {fullName: "Forged"}) { user { id } } }`
	ada.Get("/graphql?query=" + url.QueryEscape(mutation))
	ada.Do(http.MethodPost, "/graphql", []byte(`{"query": `+strconv.Quote(mutation)+`}`), http.Header{"Content-Type": {"text/plain"}})
	ada.GraphQL(`{ me { fullName } }`).WantOK().Want("data.me.fullName", "")
}

func TestOnlyAllowedOriginsMayReadAnswers(t *testing.T) {
	t.Parallel()
	page := apptest.New(t, "ALLOWED_ORIGINS=https://app.example.com").Browser()
	for origin, allowed := range map[string]bool{
		"https://app.example.com": true, "http://localhost:5173": true,
		"http://app.example.com": false, "https://other.example": false, "null": false,
	} {
		page.Header.Set("Origin", origin)
		preflight := page.Do(http.MethodOptions, "/graphql", nil, http.Header{
			"Access-Control-Request-Method": {"POST"}, "Access-Control-Request-Headers": {"authorization,content-type"},
		})
		for _, reply := range []*apptest.Reply{preflight, page.Get("/api/config"), page.Get("/api/userinfo")} {
			shared := reply.Header.Get("Access-Control-Allow-Origin")
			if allowed != (shared != "") || allowed && (shared != origin || reply.Header.Get("Access-Control-Allow-Credentials") != "true") {
				t.Errorf("%s: allowed is %t, yet the headers are %v", origin, allowed, reply.Header)
			}
		}
	}
}

func TestTwoFlowsInOneBrowserBothFinish(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	b, begin := app.Browser(), apptest.JSON{"identifier": "ada@example.com", "mode": "cookie"}

	for _, flow := range []string{b.Post("signin/identify", begin).Flow(), b.Post("signin/identify", begin).Flow()} {
		b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantComplete()
		b.WantSignedIn()
	}
}
