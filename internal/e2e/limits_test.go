package e2e

import (
	"net/http"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func forwardedFor(app *apptest.App, hops ...string) *apptest.Browser {
	b := app.Browser()
	b.Header["X-Forwarded-For"] = hops
	return b
}

func knockAt(b *apptest.Browser) *apptest.Reply {
	return b.Post("signin/identify", apptest.JSON{"identifier": "ada@example.com"})
}

func TestFlowCallsAreLimitedByTheMinute(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	app.Restart("RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=2")
	knockAt(ada).WantOK()
	knockAt(ada).WantOK()

	knockAt(ada).WantCode(fault.RateLimited).Want("status", http.StatusTooManyRequests).WantWait(time.Minute)
	ada.WantSignedIn()
	ada.Refresh().WantComplete()
	ada.Get("/healthz").WantOK()

	app.Clock.Advance(time.Minute)
	knockAt(ada).WantOK()
}

func TestForwardedHeadersFromAnUntrustedCallerAreIgnored(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=1", "TRUSTED_PROXIES=10.0.0.0/8")

	knockAt(forwardedFor(app, "192.0.2.1")).WantOK()
	knockAt(forwardedFor(app, "192.0.2.2")).WantCode(fault.RateLimited)
}

func TestForwardedHeadersAreReadFromTheRight(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=1", "TRUSTED_PROXIES=127.0.0.1,10.0.0.0/8")
	knockAt(forwardedFor(app, "192.0.2.1")).WantOK()

	for _, same := range [][]string{
		{"198.51.100.1, 192.0.2.1"},
		{"198.51.100.2, 192.0.2.1, 10.1.2.3"},
		{"198.51.100.3", "192.0.2.1"},
		{"nonsense, 192.0.2.1:4711"},
		{"::ffff:192.0.2.1"},
	} {
		knockAt(forwardedFor(app, same...)).WantCode(fault.RateLimited)
	}
	knockAt(forwardedFor(app, "192.0.2.1, 192.0.2.2")).WantOK()
}

func TestIPv6CallersAreLimitedByTheirNetwork(t *testing.T) {
	t.Parallel()
	for _, limit := range []string{"RATE_LIMIT_REQUESTS_PER_MINUTE=1", "RATE_LIMIT_SENDS_PER_CALLER=1"} {
		app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "TRUSTED_PROXIES=127.0.0.1", limit)
		signUpFrom := func(address string) *apptest.Reply {
			return forwardedFor(app, address).Post("signup/identify", apptest.JSON{"email": "ada@example.com"})
		}

		signUpFrom("2001:db8:0:1::1").WantOK()
		signUpFrom("2001:db8:0:1:ffff::2").WantCode(fault.RateLimited)
		signUpFrom("2001:db8:0:2::1").WantOK()
	}
}

func TestMailToOneRecipientIsCappedAcrossNodes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_SENDS_PER_RECIPIENT=3")
	nodes := []*apptest.App{app, app.SecondNode()}
	signUp := func(node int, email string) *apptest.Reply {
		return nodes[node%2].Browser().Post("signup/identify", apptest.JSON{"email": email})
	}

	codes := apptest.Race(20, func(i int) *apptest.Reply { return signUp(i, "ada@example.com") })

	if sent := len(app.Inbox("ada@example.com")); sent != 3 || codes[""] != 3 {
		t.Errorf("want three sent, got %d and %v", sent, codes)
	}
	signUp(0, "ADa@example.com").WantCode(fault.RateLimited).WantWait(time.Hour)
	signUp(0, "grace@example.com").WantOK()
	app.Clock.Advance(time.Hour)
	signUp(0, "ada@example.com").WantOK()
}

func TestMailFromOneCallerIsCapped(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_SENDS_PER_CALLER=2")
	b := app.Browser()
	flow := b.Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantOK().Flow()
	b.Post("recovery/identify", apptest.JSON{"identifier": "nobody@example.com"}).WantOK()

	b.Post("signup/identify", apptest.JSON{"email": "grace@example.com"}).WantCode(fault.RateLimited)
	b.Post("signup/resend", apptest.JSON{"flow": flow}).WantCode(fault.RateLimited)

	b.Post("signup/verify", apptest.JSON{"flow": flow, "code": app.LastMessage("ada@example.com").Code}).WantNext("create")
}

func TestAStrangerWhoUsesUpTheCapDoesNotShutTheOwnerOut(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_SENDS_PER_RECIPIENT=1")
	ada, stranger := app.SignUp("ada@example.com", everyFirstStep()...), app.Browser()
	stranger.AskForCode("ada@example.com")
	stranger.Post("signin/identify", apptest.JSON{"identifier": "ada@example.com", "method": "email-otp"}).WantCode(fault.RateLimited)
	ada.EnterCode(ada.AskForCode("ada@example.com")).WantComplete()

	stranger.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantOK()
	app.Clock.Advance(59 * time.Minute)
	stranger.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantCode(fault.RateLimited)
	app.Browser().Post("recovery/verify", apptest.JSON{"token": app.LastMessage("ada@example.com").Token}).WantNext("reset")
}
