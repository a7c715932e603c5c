package e2e

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
)

// bodyTakers has one route of each transport, and its answer to a body that is too large.
var bodyTakers = []struct {
	path, contentType, tooLarge string
	status                      int
}{
	{"/api/signin/identify", "application/json", "256 KiB", http.StatusRequestEntityTooLarge},
	{"/graphql", "application/json", "256 KiB", http.StatusRequestEntityTooLarge},
	{"/admin/graphql", "application/json", "256 KiB", http.StatusRequestEntityTooLarge},
	{"/token", "application/x-www-form-urlencoded", "256 KiB", http.StatusBadRequest},
	{"/signin", "application/x-www-form-urlencoded", "too large", http.StatusRequestEntityTooLarge},
}

func TestEveryTransportRefusesABodyThatIsTooLarge(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	for _, route := range bodyTakers {
		b := app.Browser()
		if strings.HasPrefix(route.path, "/admin") {
			b = operator.Browser
		}
		reply := b.Do(http.MethodPost, route.path, []byte(strings.Repeat("a", 256<<10+1)), http.Header{"Content-Type": {route.contentType}})
		if reply.Status != route.status || !strings.Contains(reply.Body, route.tooLarge) {
			t.Errorf("%s: got %d %s", route.path, reply.Status, reply.Body)
		}
	}
}

func TestAProvidersCallbackRefusesABodyThatIsTooLarge(t *testing.T) {
	t.Parallel()
	app, _ := withProvider(t)
	form := http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}
	for size, refused := range map[int]bool{256 << 10: false, 256<<10 + 1: true} {
		reply := app.Browser().Do(http.MethodPost, "/api/oauth/callback/any", []byte(strings.Repeat("a", size)), form)
		if got := reply.Status == http.StatusBadRequest && strings.Contains(reply.Body, "cannot be read"); got != refused {
			t.Errorf("%d bytes: got %d %s", size, reply.Status, reply.Body)
		}
	}
}

func TestTheTokenEndpointTakesABodyUpToTheLimit(t *testing.T) {
	t.Parallel()
	form := url.Values{"grant_type": {"client_credentials"}, "padding": {strings.Repeat("a", 255<<10)}}
	apptest.New(t).Operator().CallProvider("token_endpoint", form).WantOK()
}

func TestEveryTransportRefusesABodyThatStalls(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	credentials := "Authorization: " + app.Operator().Header.Get("Authorization") + "\r\n"
	app.ReadTimeout = 200 * time.Millisecond
	app.Restart()
	host := strings.TrimPrefix(app.URL, "http://")
	for _, route := range bodyTakers {
		conn, err := net.Dial("tcp", host)
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = conn.Close() })
		// Only so that a server that waits for ever fails the test.
		if err := conn.SetDeadline(time.Now().Add(time.Minute)); err != nil {
			t.Fatal(err)
		}
		headers := "Content-Type: " + route.contentType + "\r\n"
		if strings.HasPrefix(route.path, "/admin") {
			headers += credentials
		}

		fmt.Fprintf(conn, "POST %s HTTP/1.1\r\nHost: %s\r\n%sContent-Length: 100\r\n\r\n{", route.path, host, headers)

		response, err := http.ReadResponse(bufio.NewReader(conn), nil)
		if err != nil {
			t.Fatalf("%s: %v", route.path, err)
		}
		body, err := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if err != nil || response.StatusCode != http.StatusBadRequest || !response.Close || !strings.Contains(string(body), "in time") {
			t.Errorf("%s: want a refusal that closes the connection, got %d %s, %v", route.path, response.StatusCode, body, err)
		}
	}
}

func TestAPersonHoldsThirtyStrategies(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	for i := range 29 {
		webauthntest.Passkey(app).Enroll(ada, fmt.Sprint("key ", i), 1).WantOK()
	}

	refused := webauthntest.Passkey(app).Enroll(ada, "one more", 1).WantCode(fault.LimitReached)

	if !strings.Contains(refused.Body, "at most 30") {
		t.Errorf("the refusal does not name the limit: %s", refused.Body)
	}
	ada.GraphQL(`{ me { authStrategies { id } } }`).WantOK().Want("data.me.authStrategies.#", 30)
}
