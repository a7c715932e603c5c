package e2e

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

var metricsOrigin = regexp.MustCompile(`(http://127\.0\.0\.1:\d+)/metrics`)

// waitForMetrics scrapes until a line starts with each of want, since a request is counted after its answer.
func waitForMetrics(t *testing.T, app *apptest.App, want ...string) string {
	t.Helper()
	origins := metricsOrigin.FindAllStringSubmatch(app.Log(), -1)
	if origins == nil {
		t.Fatal("the log does not say where metrics are served")
	}
	scraper, deadline := app.At(origins[len(origins)-1][1]).Browser(), time.Now().Add(time.Minute)
	var page string
	for _, line := range want {
		for !strings.Contains(page, "\n"+line) {
			if time.Now().After(deadline) {
				t.Fatalf("no line starts with %s in:\n%s", line, page)
			}
			time.Sleep(10 * time.Millisecond)
			page = scraper.Get("/metrics").WantOK().Body
		}
	}
	return page
}

func TestMetricsCountRequestsAndEventsAndNameNobody(t *testing.T) {
	t.Parallel()
	broken := httptest.NewServer(http.NotFoundHandler())
	t.Cleanup(broken.Close)
	app := apptest.New(t, "METRICS_LISTEN=127.0.0.1:0", "PASSWORD_HASH_WORKERS=3", "PASSWORD_BREACH_CHECK_URL="+broken.URL)
	ada := app.SignUp("ada@example.com")
	ada.WantSignedIn()
	stranger := app.Browser()
	stranger.Get("/api/users/" + ada.UserID)
	stranger.Get("/api/users/invented")
	stranger.Do("INVENTED", "/invented", nil, nil)
	if reply := stranger.Get("/metrics"); reply.Status != http.StatusNotFound {
		t.Errorf("the public listener answered %d", reply.Status)
	}

	page := waitForMetrics(t, app,
		`selfsame_http_requests_total{route="POST /api/signup/create",status="200"} 1`+"\n",
		`selfsame_http_requests_total{route="GET /api/users/{id}",status="401"} 2`+"\n",
		`selfsame_http_request_duration_seconds_count{route="/graphql"} 1`+"\n",
		`selfsame_audit_events_total{type="account.created"} 1`+"\n",
		"selfsame_hash_workers 3\n", "selfsame_hashes_running 0\n", "selfsame_hashes_refused_total 0\n",
		"selfsame_breach_check_failures_total 1\n", "go_sql_in_use_connections{", "go_goroutines ", "process_cpu_seconds_total ")

	for _, given := range []string{"invented", "INVENTED", ada.UserID, "ada@"} {
		if strings.Contains(page, given) {
			t.Errorf("the metrics hold %s", given)
		}
	}
}

func TestMetricsShowMailThatWaits(t *testing.T) {
	t.Parallel()
	app, server := appWithSMTP(t)
	app.Restart("METRICS_LISTEN=127.0.0.1:0")
	server.Down()

	app.Browser().Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantNext("verify")

	waitForMetrics(t, app, `selfsame_outbox_failures_total{channel="email",outcome="retry"} `, `selfsame_outbox_messages{channel="email"} 1`)
	server.Up()
	waitForMetrics(t, app, `selfsame_outbox_messages{channel="email"} 0`)
}

func TestMetricsAreOffUnlessAskedFor(t *testing.T) {
	t.Parallel()
	if log := apptest.New(t).Log(); strings.Contains(log, "serving metrics") {
		t.Error(log)
	}
}
