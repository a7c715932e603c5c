package apptest

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/selfsame-id/selfsame/internal/cli"
)

// Run runs a command on the server's store, and returns what it printed and its exit status.
// A command reads the system's clock, and not Clock.
func (a *App) Run(args ...string) (stdout, stderr string, status int) {
	var out, log bytes.Buffer
	status = cli.Run(a.t.Context(), cli.Process{Args: args, Environ: a.Environ, Stdout: &out, Stderr: &log})
	return out.String(), log.String(), status
}

// Backend is a registered client, which sends its id and secret with every request.
type Backend struct {
	*Browser
	ID, Secret string
}

// NewClient registers a client with the flags of "clients create".
func (a *App) NewClient(flags ...string) *Backend {
	a.t.Helper()
	stdout, stderr, _ := a.Run(append([]string{"clients", "create", "test"}, flags...)...)
	var created struct{ ClientID, ClientSecret string }
	if err := json.NewDecoder(strings.NewReader(stdout)).Decode(&created); err != nil {
		a.t.Fatal(stderr)
	}
	b := &Backend{Browser: a.Browser(), ID: created.ClientID, Secret: created.ClientSecret}
	b.Header = http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(b.ID+":"+b.Secret))}}
	return b
}

// Operator registers a client with the scopes admin and userinfo.
func (a *App) Operator() *Backend {
	a.t.Helper()
	return a.NewClient("--scope", "admin", "--scope", "userinfo")
}

// Admin sends a document to the admin API, with at most one set of variables.
func (b *Browser) Admin(document string, variables ...JSON) *Reply {
	b.App.t.Helper()
	body := JSON{"query": document}
	if len(variables) > 0 {
		body["variables"] = variables[0]
	}
	return b.postJSON("/admin/graphql", body)
}
