package e2e

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

// snoop is a stranger who notes all that the answers about one name reveal.
type snoop struct {
	*apptest.Browser
	seen []string
}

var varyingFields = regexp.MustCompile(`"(flow|expiresAt|requestId)":"[^"]*"`)

func (s *snoop) ask(route string, body apptest.JSON) (flow string) {
	reply := s.Post(route, body)
	var lifetime time.Duration
	if reply.Flow() != "" {
		lifetime = reply.Get("expiresAt").Time().Sub(s.App.Clock.Now()).Round(5 * time.Minute)
	}
	s.seen = append(s.seen, fmt.Sprintln(route, reply.Status, slices.Sorted(maps.Keys(reply.Header)), reply.Wait().Round(5*time.Minute),
		lifetime, len(reply.Body), varyingFields.ReplaceAllString(reply.Body, "$1")))
	return reply.Flow()
}

// wantAlike probes an unknown name and several kinds of account, and demands the
// same answers for all, among them the limits that the probe should run into.
func wantAlike(t *testing.T, probe func(s *snoop, name string), limits ...fault.Code) {
	t.Helper()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=10000", "RATE_LIMIT_SENDS_PER_CALLER=10000")
	app.SignUp("all@example.com", everyFirstStep()...)
	app.SignUp("link@example.com", apptest.WithMethod("magic-link", 1))
	app.SignUp("steps@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	app.DisableUser(app.SignUp("disabled@example.com", everyFirstStep()...).UserID)
	app.Clock.Advance(time.Hour) // The sign-ups' own mail no longer counts against the caps.
	answers := func(name string) []string {
		s := &snoop{Browser: app.Browser()}
		probe(s, name+"@example.com")
		return s.seen
	}

	unknown := answers("nobody")
	for _, limit := range limits {
		if !strings.Contains(strings.Join(unknown, ""), string(limit)) {
			t.Errorf("the probe never met %s: %v", limit, unknown)
		}
	}
	for _, name := range []string{"all", "link", "steps", "disabled"} {
		if diff := cmp.Diff(unknown, answers(name)); diff != "" {
			t.Errorf("(-nobody +%s):\n%s", name, diff)
		}
	}
}

func TestPasswordAnswersRevealNoAccount(t *testing.T) {
	t.Parallel()
	wantAlike(t, func(s *snoop, name string) {
		flow := s.ask("signin/identify", apptest.JSON{"identifier": name})
		s.ask("signin/verify/password", apptest.JSON{"flow": flow, "password": strings.Repeat("x", 257)})
		s.ask("signin/verify/password", apptest.JSON{"flow": flow, "password": "1234", "kind": "riddle"})
		for range 11 {
			s.ask("signin/verify/password", apptest.JSON{"flow": flow, "password": "not the password"})
		}
		flow = s.ask("signin/identify", apptest.JSON{"identifier": strings.ToUpper(name)})
		s.ask("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password})
	}, fault.InvalidInput, fault.LockedOut)
}

func TestCodeAnswersRevealNoAccount(t *testing.T) {
	t.Parallel()
	for kind, call := range map[string]struct{ field, verify, resend string }{
		"signup":   {"email", "signup/verify", "signup/resend"},
		"signin":   {"identifier", "signin/verify/email-otp", "signin/prepare/email-otp"},
		"recovery": {"identifier", "recovery/verify", "recovery/resend"},
	} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			wantAlike(t, func(s *snoop, name string) {
				for range 5 {
					flow := s.ask(kind+"/identify", apptest.JSON{call.field: name})
					s.ask(call.resend, apptest.JSON{"flow": flow})
					for range 6 {
						s.ask(call.verify, apptest.JSON{"flow": flow, "code": "0000000"})
					}
				}
				s.ask(kind+"/identify", apptest.JSON{call.field: name})
			}, fault.FlowExpired, fault.RateLimited)
		})
	}
}

func TestLinkAnswersRevealNoAccount(t *testing.T) {
	t.Parallel()
	wantAlike(t, func(s *snoop, name string) {
		for range 11 {
			s.ask("signin/identify", apptest.JSON{"identifier": name, "method": "magic-link"})
		}
	}, fault.RateLimited)
}

// Time itself is too noisy to test, but most of it is spent in the store.
func TestKnownAndUnknownNamesCostAsManyStatements(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	app.Restart("MAIL_SMTP_URL="+mailtest.New(t).URL.Reveal(), "MAIL_FROM=accounts@example.com")
	b := app.Browser()

	for call, probe := range map[string]func(name string){
		"password": func(name string) { guessPasswords(b, name, 1) },
		"code":     func(name string) { b.EnterCode(b.Identify(name, "email-otp"), "0000000") },
		"link":     func(name string) { b.Identify(name, "magic-link") },
		"recovery": func(name string) { b.Post("recovery/identify", apptest.JSON{"identifier": name}).WantOK() },
		"signup":   func(name string) { b.Post("signup/identify", apptest.JSON{"email": name}).WantOK() },
	} {
		known, unknown := fewestStatements(app, probe, "ada@example.com"), fewestStatements(app, probe, "nobody@example.com")
		if len(known) != len(unknown) {
			t.Errorf("%s (-known +unknown):\n%s", call, cmp.Diff(known, unknown))
		}
	}
}

// fewestStatements takes the shortest of a few runs, since the server's chores may add to any one.
func fewestStatements(app *apptest.App, probe func(name string), name string) []string {
	runs := make([][]string, 5)
	for i := range runs {
		runs[i] = app.Statements(func() { probe(name) })
	}
	return slices.MinFunc(runs, func(a, b []string) int { return len(a) - len(b) })
}
