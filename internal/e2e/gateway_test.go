package e2e

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const gatewayCheck = "/api/gateway/check"

func wantGatewayHeaders(t *testing.T, reply *apptest.Reply, id, email, amr string) {
	t.Helper()
	for name, want := range map[string]string{"X-User-Id": id, "X-User-Email": email, "X-User-Amr": amr, "X-User-Roles": "", "X-User-Organization": ""} {
		if got := reply.Header.Values(name); reply.Status != http.StatusOK || !slices.Equal(got, []string{want}) {
			t.Fatalf("want 200 with %s: %q, got %d with %q %s", name, want, reply.Status, got, reply.Body)
		}
	}
}

func wantGatewayRefusal(t *testing.T, reply *apptest.Reply, status int, code fault.Code) {
	t.Helper()
	if reply.WantCode(code).Status != status || reply.Header.Get("X-User-Id") != "" {
		t.Fatalf("want %d and nobody named, got %d %v", status, reply.Status, reply.Header)
	}
}

func TestGatewayAnswersAlikeWhateverTheMethodAndOrigin(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "ALLOWED_ORIGINS=https://app.example.com")
	ada := app.SignUp("ada@example.com")
	byCookie, _ := cookieSession(app, ada.Email)
	app.Restart("RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=1")

	for _, verb := range []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "PROPFIND"} {
		for _, origin := range []string{"https://app.example.com", "https://other.example"} {
			header := http.Header{"Origin": {origin}, "Sec-Fetch-Site": {"cross-site"}, "Access-Control-Request-Method": {"POST"}}
			for amr, b := range map[string]*apptest.Browser{"otp": ada, "pwd": byCookie} {
				wantGatewayHeaders(t, b.Do(verb, gatewayCheck, []byte("role=admin"), header), ada.UserID, ada.Email, amr)
			}
			reply := app.Browser().Do(verb, gatewayCheck, nil, header)
			if reply.Status != http.StatusUnauthorized || reply.Header.Get("Access-Control-Allow-Origin") != "" {
				t.Errorf("a stranger's %s from %s: got %d %v", verb, origin, reply.Status, reply.Header)
			}
		}
	}
}

func TestGatewayDoesNotWaitForABody(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	connection, err := net.Dial("tcp", strings.Replace(app.URL, "http://localhost", "127.0.0.1", 1))
	if err != nil {
		t.Fatal(err)
	}
	defer connection.Close()
	// A server that waited would fail to read once its own time-out passed, and answer only then.
	if err := connection.SetDeadline(time.Now().Add(10 * time.Second)); err != nil {
		t.Fatal(err)
	}

	fmt.Fprintf(connection, "POST %s HTTP/1.1\r\nHost: localhost\r\nContent-Length: 100\r\n\r\n", gatewayCheck)

	if line, err := bufio.NewReader(connection).ReadString('\n'); !strings.Contains(line, " 401 ") {
		t.Fatalf("want 401, got %q, %v", line, err)
	}
}

func TestGatewayRefusesWhatHasEnded(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace, joan := app.SignUp("ada@example.com"), app.SignUp("grace@example.com"), app.SignUp("joan@example.com")

	ada.Post("session/signout", nil).WantOK()
	wantGatewayRefusal(t, ada.Get(gatewayCheck), http.StatusUnauthorized, fault.Unauthenticated)
	app.DisableUser(grace.UserID)
	wantGatewayRefusal(t, grace.Get(gatewayCheck), http.StatusForbidden, fault.AccountDisabled)
	app.Clock.Advance(11 * time.Minute)
	wantGatewayRefusal(t, joan.Get(gatewayCheck), http.StatusUnauthorized, fault.Unauthenticated)
}

func TestGatewayEncodesTheAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for email, want := range map[string]string{
		"a+b@example.com": "a+b@example.com", "zoë@example.com": "zo%C3%AB@example.com", "zo%c3{x}@example.com": "zo%25c3%7Bx%7D@example.com",
	} {
		b := app.SignUp(email)
		wantGatewayHeaders(t, b.Get(gatewayCheck), b.UserID, want, "otp")
	}
}

func TestGatewayConditions(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app)
	ada, grace := app.Browser(), app.SignUp("grace@example.com")
	flow := ada.SignIn("ada@example.com", apptest.Password).Flow()
	ada.EnterCode(flow, ada.AskForNextCode(flow, "ada@example.com")).WantComplete()

	wantGatewayHeaders(t, ada.Get(gatewayCheck+"?mfa=true&maxAge=60"), ada.UserID, ada.Email, "pwd,otp,mfa")
	wantGatewayRefusal(t, ada.Get(gatewayCheck+"?role=admin"), http.StatusForbidden, fault.Forbidden)
	wantGatewayRefusal(t, grace.Get(gatewayCheck+"?mfa=true"), http.StatusForbidden, fault.Forbidden)
	app.Clock.Advance(time.Minute)
	grace.Get(gatewayCheck + "?mfa=false&maxAge=120").WantOK()

	app.Clock.Advance(time.Second)
	grace.Refresh().WantComplete()
	wantGatewayRefusal(t, grace.Get(gatewayCheck+"?maxAge=60"), http.StatusForbidden, fault.ReauthenticationRequired)
	earlier := app.Browser()
	earlier.AccessToken = grace.AccessToken
	grace.Reauthenticate(apptest.Password).WantComplete()
	grace.Get(gatewayCheck + "?maxAge=60").WantOK()
	earlier.Get(gatewayCheck + "?maxAge=60").WantCode(fault.ReauthenticationRequired)
}

func TestGatewayLetsNobodyInOnABadCondition(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	for query, field := range map[string]string{
		"mfa": "mfa", "mfa=yes": "mfa", "mfa=false&mfa=true": "mfa", "MFA=true": "MFA", "maxage=5": "maxage", "role=": "role",
		"maxAge=": "maxAge", "maxAge=0": "maxAge", "maxAge=-1": "maxAge", "maxAge=5m": "maxAge", "maxAge=9223372037": "maxAge",
		"mfa=true;maxAge=5": "", "mfa=%zz": "",
	} {
		wantGatewayRefusal(t, ada.Get(gatewayCheck+"?"+query).WantField(field), http.StatusBadRequest, fault.InvalidInput)
	}
}

func TestGatewayTakesOneStatement(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	byToken := app.SignUp("ada@example.com")
	byCookie, _ := cookieSession(app, byToken.Email)
	storeIPDevices(t, byToken, device.StatusACTIVE, "203.0.113.0/24", "127.0.0.1")

	for _, b := range []*apptest.Browser{byToken, byCookie} {
		if statements := requestStatements(app, func() { b.Get(gatewayCheck + "?maxAge=60").WantOK() }); len(statements) != 1 {
			t.Errorf("want one statement, got %q", statements)
		}
	}
}

func TestGatewayIsInTheOpenAPIDocument(t *testing.T) {
	t.Parallel()
	apptest.New(t).Browser().Get("/openapi.json").
		Want("paths."+gatewayCheck+".get.parameters.#.name", []string{"client", "role", "organization", "mfa", "maxAge"}).
		Want("paths."+gatewayCheck+".get.responses.200.headers.@keys", []string{"X-User-Amr", "X-User-Email", "X-User-Id", "X-User-Organization", "X-User-Roles"})
}

func TestGatewayOnASiblingHostGetsOnlyTheSessionCookie(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PUBLIC_URL=https://id.example.com", "SESSION_COOKIE_DOMAIN=example.com")
	_, reply := cookieSession(app, app.SignUp("ada@example.com").Email)

	const name = "__Secure-selfsame_session"
	shared, own := cookiesSetBy(reply)[name], cookiesSetBy(reply)["__Host-selfsame_browser"]
	if shared == nil || shared.Domain != "example.com" || !shared.Secure || !shared.HttpOnly || own == nil || own.Domain != "" {
		t.Fatalf("the cookies are %v", cookiesSetBy(reply))
	}
	b := app.Browser()
	b.Header.Set("Cookie", name+"="+shared.Value)
	b.Get(gatewayCheck).WantOK()
	if removal := cookiesSetBy(b.Post("session/signout", nil))[name]; removal == nil || removal.Domain != "example.com" || removal.MaxAge >= 0 {
		t.Errorf("signing out left the cookie: %v", removal)
	}
}
