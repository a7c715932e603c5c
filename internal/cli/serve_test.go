package cli_test

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

// stream is an output of a running command.
type stream struct {
	mu   sync.Mutex
	text strings.Builder
}

func (s *stream) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *stream) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// await returns the groups of pattern, once the stream matches it.
func (s *stream) await(t *testing.T, pattern string) []string {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
		if match := regexp.MustCompile(pattern).FindStringSubmatch(s.String()); match != nil {
			return match
		}
	}
	t.Fatalf("%s never appeared in:\n%s", pattern, s)
	return nil
}

// server is a running "selfsame serve".
type server struct {
	address        string
	stdout, stderr stream
	interrupt      func()
}

// serve starts the command. When the test ends it must exit with status 0.
func serve(t *testing.T, command string, environ ...string) *server {
	t.Helper()
	environ = slices.Concat(emptyStore(t), []string{"SELFSAME_LISTEN=127.0.0.1:0", "SELFSAME_LOG_FORMAT=json"}, environ)
	ctx, cancel := context.WithCancel(t.Context())
	s, status := &server{interrupt: cancel}, make(chan int)
	go func() {
		status <- cli.Run(ctx, cli.Process{Args: strings.Fields(command), Environ: environ, Stdout: &s.stdout, Stderr: &s.stderr})
	}()
	t.Cleanup(func() {
		if code := <-status; code != 0 {
			t.Errorf("exit status %d:\n%s", code, &s.stderr)
		}
	})
	s.address = s.stderr.await(t, `"listen":"([^"]+)"`)[1]
	return s
}

func (s *server) wantStatus(t *testing.T, path string, status int) http.Header {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+s.address+path, nil)
	if err != nil {
		t.Fatal(err)
	}
	request.Close = true
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if response.StatusCode != status {
		t.Errorf("%s: want %d, got %d", path, status, response.StatusCode)
	}
	return response.Header
}

func TestDevPrintsWhereToGoNext(t *testing.T) {
	t.Parallel()
	s := serve(t, "serve --dev")
	_, port, _ := strings.Cut(s.address, ":")
	for _, path := range []string{"/dev/inbox", "/dev/graphiql", "/openapi.json"} {
		s.stdout.await(t, "http://localhost:"+port+path)
		s.wantStatus(t, path, http.StatusOK)
	}
}

func TestWithoutDevThereAreNoDevRoutes(t *testing.T) {
	t.Parallel()
	s := serve(t, "serve", "SELFSAME_PUBLIC_URL=https://id.example.com", "SELFSAME_PASSWORD_BREACH_CHECK_URL=off",
		"SELFSAME_MAIL_SMTP_URL="+mailtest.New(t).URL.Reveal(), "SELFSAME_MAIL_FROM=id@example.com")

	s.wantStatus(t, "/healthz", http.StatusOK)
	s.wantStatus(t, "/readyz", http.StatusOK)
	for _, path := range []string{"/dev/inbox", "/dev/inbox.json?to=ada@example.com", "/dev/graphiql"} {
		s.wantStatus(t, path, http.StatusNotFound)
	}
	if printed := s.stdout.String(); printed != "" {
		t.Errorf("want nothing on standard output, got %s", printed)
	}
}

func TestARequestIsLoggedWithItsIDAndWithoutItsQuery(t *testing.T) {
	t.Parallel()
	s := serve(t, "serve --dev")

	id := s.wantStatus(t, "/api/config?token=hunter2", http.StatusOK).Get("X-Request-Id")

	line := s.stderr.await(t, `.*"path":"/api/config.*`)[0]
	if id == "" || gjson.Get(line, "requestId").Str != id || strings.Contains(line, "hunter2") {
		t.Errorf("request %q was logged as %s", id, line)
	}
}

func TestShutdownLetsARequestInFlightFinish(t *testing.T) {
	t.Parallel()
	s := serve(t, "serve --dev")
	conn, err := net.Dial("tcp", s.address)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	replies := bufio.NewReader(conn)
	wantReply := func(status int) {
		t.Helper()
		response, err := http.ReadResponse(replies, nil)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		if response.StatusCode != status {
			t.Fatalf("want %d, got %s", status, response.Status)
		}
	}
	const body = `{"email": "ada@example.com"}`
	fmt.Fprintf(conn, "POST /api/signup/identify HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\n"+
		"Content-Length: %d\r\nExpect: 100-continue\r\n\r\n", len(body))
	wantReply(http.StatusContinue) // The handler is now waiting for the body.

	s.interrupt()
	s.stderr.await(t, "shutting down")
	fmt.Fprint(conn, body)

	wantReply(http.StatusOK)
}

func TestANodeIsReadyOnlyWhileItCanReadTheStore(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "DATABASE_MAX_CONNECTIONS=1")
	probe := app.Browser()
	held, err := app.Store.Writer().Conn(t.Context())
	if err != nil {
		t.Fatal(err)
	}

	want := http.StatusOK // SQLite reads through a pool of its own.
	if app.Store.Postgres() {
		want = http.StatusServiceUnavailable
	}
	if reply := probe.Get("/readyz"); reply.Status != want {
		t.Errorf("want %d, got %d %s", want, reply.Status, reply.Body)
	}
	probe.Get("/healthz").Want("status", "ok")

	if err := held.Close(); err != nil {
		t.Fatal(err)
	}
	probe.Get("/readyz").Want("status", "ok")
}
