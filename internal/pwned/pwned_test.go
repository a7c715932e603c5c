package pwned_test

import (
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/pwned"
)

// The SHA-1 hash of "P@ssw0rd", and a row for some other password.
const (
	prefix   = "21BD1"
	suffix   = "2DC183F740EE76F27B78EB39C8AD972A757"
	otherRow = "0000000000000000000000000000000000A:3\r\n"
)

func serve(t *testing.T, timeout time.Duration, handler http.HandlerFunc) (*pwned.Client, *strings.Builder) {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	var log strings.Builder
	return pwned.New(server.URL+"/", timeout, slog.New(slog.NewTextHandler(&log, nil))), &log
}

func answer(body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, body) }
}

func TestOnlyThePrefixIsSentAndPaddingIsAskedFor(t *testing.T) {
	client, _ := serve(t, time.Minute, func(w http.ResponseWriter, r *http.Request) {
		if r.RequestURI != "/range/"+prefix || r.Header.Get("Add-Padding") != "true" {
			t.Errorf("got %s with %v", r.RequestURI, r.Header)
		}
		answer(suffix+":1")(w, r)
	})
	if !client.Breached(t.Context(), "P@ssw0rd") {
		t.Error("the password was not found")
	}
}

func TestAPasswordIsBreachedWhenItsRowHasACount(t *testing.T) {
	for body, want := range map[string]bool{
		otherRow + suffix + ":52579\r\n": true,
		strings.ToLower(suffix) + ":1\n": true,
		otherRow + suffix + ":0":         false,
		otherRow:                         false,
		"":                               false,
	} {
		client, log := serve(t, time.Minute, answer(body))
		if got := client.Breached(t.Context(), "P@ssw0rd"); got != want || client.Failures() != 0 {
			t.Errorf("%q: got %t, want %t; %s", body, got, want, log)
		}
	}
}

func wantFailure(t *testing.T, timeout time.Duration, handler http.HandlerFunc) {
	t.Helper()
	client, log := serve(t, timeout, handler)
	if client.Breached(t.Context(), "P@ssw0rd") || client.Failures() != 1 {
		t.Errorf("want the password let through and one failure, got %d", client.Failures())
	}
	if text := log.String(); !strings.Contains(text, "level=WARN") || strings.Contains(text, prefix) {
		t.Errorf("want a warning without the prefix, got %q", text)
	}
}

func TestAFailingServiceIsCountedAndStopsNobody(t *testing.T) {
	for name, handler := range map[string]http.HandlerFunc{
		"an error":     func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) },
		"a web page":   answer("<html>Sign in to this network</html>"),
		"far too much": answer(strings.Repeat(otherRow, 30_000) + suffix + ":1"),
		"a hang-up":    func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) },
	} {
		t.Run(name, func(t *testing.T) { wantFailure(t, time.Minute, handler) })
	}
}

func TestAServiceThatHangsMidAnswerIsGivenUpOn(t *testing.T) {
	wantFailure(t, 50*time.Millisecond, func(w http.ResponseWriter, r *http.Request) {
		_ = http.NewResponseController(w).Flush()
		<-r.Context().Done()
	})
}

func TestACallerWhoHangsUpIsNoFailure(t *testing.T) {
	client, _ := serve(t, time.Minute, answer(suffix+":1"))
	ctx, hangUp := context.WithCancel(t.Context())
	hangUp()
	if client.Breached(ctx, "P@ssw0rd") || client.Failures() != 0 {
		t.Errorf("got %d failures", client.Failures())
	}
}
