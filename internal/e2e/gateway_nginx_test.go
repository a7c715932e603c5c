//go:build node && linux

package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/apptest"
)

const nginxFrame = `daemon off; pid nginx.pid; error_log stderr;
events {}
http {
    access_log off;
    client_body_temp_path body; proxy_temp_path proxy; fastcgi_temp_path fastcgi; uwsgi_temp_path uwsgi; scgi_temp_path scgi;
    server { listen %s; %s }
}`

// gatewayExample returns a block of the manual, pointed at app and at an application that echoes its requests.
func gatewayExample(t *testing.T, language string, app *apptest.App) string {
	t.Helper()
	application := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		_ = json.NewEncoder(w).Encode(apptest.JSON{"header": r.Header, "uri": r.RequestURI, "body": string(body)})
	}))
	t.Cleanup(application.Close)
	manual, err := os.ReadFile("../../docs/gateway.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(manual), "```"+language+"\n")
	example, _, _ = strings.Cut(example, "```")
	if !strings.Contains(example, "127.0.0.1:8080") || !strings.Contains(example, "127.0.0.1:3000") {
		t.Fatal("the example lacks the addresses that this test replaces:", example)
	}
	return strings.NewReplacer(
		"127.0.0.1:8080", strings.Replace(app.URL, "http://localhost", "127.0.0.1", 1),
		"127.0.0.1:3000", application.Listener.Addr().String(),
	).Replace(example)
}

func findNginx(t *testing.T) string {
	t.Helper()
	onPath, _ := exec.LookPath("nginx")
	binary, err := exec.LookPath(cmp.Or(onPath, "/usr/sbin/nginx"))
	if err != nil && os.Getenv("CI") != "" {
		t.Fatal("nginx is not installed")
	}
	if err != nil {
		t.Skip("nginx is not installed")
	}
	return binary
}

// startNginx serves locations on loopback, and returns the URL.
func startNginx(t *testing.T, locations string) string {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	binary := findNginx(t)
	dir, err := os.MkdirTemp("", "selfsame-nginx") //nolint:usetesting // Another user cannot enter t.TempDir.
	must(err)
	t.Cleanup(func() { _ = os.RemoveAll(dir) })
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	must(err)
	defer listener.Close()
	socket, err := listener.File()
	must(err)
	defer socket.Close()
	file := filepath.Join(dir, "nginx.conf")
	must(os.WriteFile(file, fmt.Appendf(nil, nginxFrame, listener.Addr(), locations), 0o600))

	nginx := exec.CommandContext(t.Context(), binary, "-p", dir, "-c", file, "-e", "stderr")
	// Handing over an open socket leaves no port to race for and no start to wait for.
	nginx.Env, nginx.ExtraFiles, nginx.Stderr = []string{"NGINX=3;"}, []*os.File{socket}, t.Output()
	if os.Getuid() == 0 {
		const nobody = 65534
		must(cmp.Or(os.Chown(dir, nobody, nobody), os.Chown(file, nobody, nobody)))
		nginx.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: nobody, Gid: nobody}}
	}
	nginx.Cancel = func() error { return nginx.Process.Signal(syscall.SIGTERM) } // So that it takes its worker along.
	must(nginx.Start())
	t.Cleanup(func() { _ = nginx.Wait() }) // The test's context has ended it.
	return "http://" + listener.Addr().String()
}

// visitorOf returns a browser that calls a proxy, from another loopback address than the proxy's own.
func visitorOf(app *apptest.App, proxyURL string) *apptest.Browser {
	b := app.At(proxyURL).Browser()
	dialer := &net.Dialer{LocalAddr: &net.TCPAddr{IP: net.IPv4(127, 0, 0, 2)}}
	b.Client.Transport = &http.Transport{DisableKeepAlives: true, DialContext: dialer.DialContext}
	return b
}

func wantProxyStatus(t *testing.T, reply *apptest.Reply, status int) {
	t.Helper()
	if reply.Status != status {
		t.Fatalf("want %d, got %d %s", status, reply.Status, reply.Body)
	}
}

func TestNodeNginxExampleGuardsAnApplication(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, trustOwnProxy)
	ada := app.SignUp("ada@example.com")
	signedIn, reply := cookieSession(app, ada.Email)
	b := visitorOf(app, startNginx(t, gatewayExample(t, "nginx", app)))
	b.Header = http.Header{
		"X-User-Id": {"1", "2"}, "X-User-Email": {"grace@example.com"}, "X-User-Amr": {"mfa"}, "X-User-Roles": {"admin"},
		"X-User-Organization": {"1"}, "X_user_id": {"1"}, "X-Forwarded-For": {"203.0.113.7"}, "Origin": {"https://other.example"}, "Sec-Fetch-Site": {"cross-site"},
	}

	wantProxyStatus(t, b.Get("/"), http.StatusUnauthorized)
	wantProxyStatus(t, b.Do(http.MethodOptions, "/", nil, http.Header{"Access-Control-Request-Method": {"POST"}}), http.StatusUnauthorized)

	b.Header.Set("Cookie", "selfsame_session="+cookiesSetBy(reply)["selfsame_session"].Value)
	b.Do(http.MethodPost, "/notes?role=admin&page=2", []byte("hello"), nil).WantOK().
		Want("uri", "/notes?role=admin&page=2").Want("body", "hello").
		Want("header.X-User-Id", []string{ada.UserID}).Want("header.X-User-Email", []string{ada.Email}).
		Want("header.X-User-Amr", []string{"pwd"}).Want("header.X_user_id", nil).Want("header.X-User-Roles", nil).Want("header.X-User-Organization", nil)
	wantProxyStatus(t, b.Get("/_selfsame"), http.StatusNotFound)

	storeIPDevices(t, ada, device.StatusACTIVE, "203.0.113.7", "127.0.0.1")
	wantProxyStatus(t, b.Get("/"), http.StatusForbidden)
	storeIPDevices(t, ada, device.StatusACTIVE, "127.0.0.2")
	b.Get("/").WantOK()

	signedIn.Post("session/signout", nil).WantOK()
	wantProxyStatus(t, b.Get("/"), http.StatusUnauthorized)
	b.AccessToken = ada.AccessToken
	b.Get("/").WantOK()
}

func TestNodeNginxExampleTakesConditionsFromItsOwnFileOnly(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, trustOwnProxy)
	ada := app.SignUp("ada@example.com")
	demanding := func(conditions string) *apptest.Browser {
		b := visitorOf(app, startNginx(t, strings.Replace(gatewayExample(t, "nginx", app), gatewayCheck, gatewayCheck+"?"+conditions, 1)))
		b.AccessToken = ada.AccessToken
		return b
	}

	wantProxyStatus(t, demanding("mfa=true").Get("/?mfa=false"), http.StatusForbidden)
	wantProxyStatus(t, demanding("maxage=60").Get("/"), http.StatusInternalServerError)
	recent := demanding("maxAge=60")
	recent.Get("/?page=2").WantOK()
	app.Clock.Advance(2 * time.Minute)
	wantProxyStatus(t, recent.Get("/?maxAge=9999"), http.StatusForbidden)
}
