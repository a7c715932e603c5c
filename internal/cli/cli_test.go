package cli_test

import (
	"bytes"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// result is what a command left behind.
type result struct {
	status         int
	stdout, stderr string
}

// emptyStore returns the variables that name a new store.
func emptyStore(t *testing.T) []string {
	t.Helper()
	opts := storetest.Options(t)
	return []string{"SELFSAME_DATA_DIR=" + opts.DataDir, "SELFSAME_DATABASE_URL=" + opts.URL.Reveal(), "SELFSAME_SECRET=" + opts.Secret.Reveal()}
}

func run(t *testing.T, environ []string, command string) result {
	t.Helper()
	var stdout, stderr bytes.Buffer
	status := cli.Run(t.Context(), cli.Process{Args: strings.Fields(command), Environ: environ, Stdout: &stdout, Stderr: &stderr})
	return result{status, stdout.String(), stderr.String()}
}

func (r result) wantOutput(t *testing.T, text string) result {
	t.Helper()
	if r.status != 0 || r.stderr != "" || !strings.Contains(r.stdout, text) {
		t.Fatalf("want success and %q, got %+v", text, r)
	}
	return r
}

func (r result) wantOneSentence(t *testing.T, about string) {
	t.Helper()
	if r.status != 1 || r.stdout != "" || strings.Count(r.stderr, "\n") != 1 || !strings.Contains(r.stderr, about) {
		t.Errorf("want failure and one line about %q, got %+v", about, r)
	}
	if strings.Contains(r.stderr, "hunter2") {
		t.Errorf("the error repeats a secret: %s", r.stderr)
	}
}

func listen(t *testing.T) net.Listener {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

func TestAClientCreatedWhileTheServerRunsWorksAtOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")

	printed := run(t, app.Environ, "clients create billing --scope admin --scope userinfo").wantOutput(t, "clientSecret").stdout

	billing := app.Browser()
	(&http.Request{Header: billing.Header}).SetBasicAuth(gjson.Get(printed, "clientId").Str, gjson.Get(printed, "clientSecret").Str)
	billing.Get("/api/users/"+ada.UserID).Want("email", ada.Email)

	printed = run(t, app.Environ, "clients create web --public --first-party").wantOutput(t, "clientId").stdout
	if strings.Contains(printed, "clientSecret") {
		t.Errorf("a public client got a secret: %s", printed)
	}
	ada.Post("signin/identify", apptest.JSON{"identifier": ada.Email, "clientId": gjson.Get(printed, "clientId").Str}).WantNext("verify")
}

func TestKeysRotateAddsAKeyThatARunningServerPublishes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)

	run(t, app.Environ, "keys rotate").wantOutput(t, "The new key signs from")

	if err := app.Tokens.Reload(t.Context()); err != nil {
		t.Fatal(err)
	}
	app.Browser().Get("/.well-known/jwks.json").Want(`keys.#(alg=="ES256")#|#`, 2)
}

func TestMigrateCanBeRepeatedButNotWithAnotherSecret(t *testing.T) {
	t.Parallel()
	environ := emptyStore(t)
	if first := run(t, environ, "migrate"); first.status != 0 {
		t.Fatalf("want success, got %+v", first)
	}
	run(t, environ, "migrate").wantOutput(t, "up to date")
	run(t, append(environ, "SELFSAME_SECRET="+strings.Repeat("hunter2", 5)), "migrate").wantOneSentence(t, "secret does not unlock")
}

func TestConfigShowHidesSecrets(t *testing.T) {
	t.Parallel()
	environ := []string{"SELFSAME_APP_NAME=Orchard", "SELFSAME_SECRET=" + strings.Repeat("hunter2", 5), "SELFSAME_DATABASE_URL=postgres://id:hunter2@127.0.0.1/id"}
	for _, command := range []string{"config show", "config show --json"} {
		if shown := run(t, environ, command).wantOutput(t, "Orchard").stdout; strings.Contains(shown, "hunter2") {
			t.Errorf("%s prints a secret:\n%s", command, shown)
		}
	}
}

func TestMailTestReportsWhatTheServerSays(t *testing.T) {
	t.Parallel()
	server := mailtest.New(t)
	server.Reject("nobody@example.com")
	environ := []string{"SELFSAME_MAIL_SMTP_URL=" + server.URL.Reveal(), "SELFSAME_MAIL_FROM=id@example.com"}

	run(t, environ, "mail test ada@example.com").wantOutput(t, "accepted")

	server.Wait(t, "ada@example.com", 1)
	run(t, environ, "mail test nobody@example.com").wantOneSentence(t, "550")
	run(t, nil, "mail test ada@example.com").wantOneSentence(t, "mail.smtpUrl")
}

func TestVersionNeedsNoSettings(t *testing.T) {
	t.Parallel()
	run(t, nil, "version").wantOutput(t, "selfsame ")
}

func TestAMistakeGetsOneClearSentence(t *testing.T) {
	t.Parallel()
	taken, closed := listen(t), listen(t)
	_ = closed.Close()
	for _, mistake := range []struct {
		command, about string
		environ        []string
	}{
		{"serve --dev", "SELFSAME_SESSION_INACTIVITY_TIMEOUT", []string{"SELFSAME_SESSION_INACTIVITY_TIMEOUT=soon"}},
		{"serve --dev", "already in use", []string{"SELFSAME_LISTEN=" + taken.Addr().String()}},
		{"serve --dev --config missing.yaml", "missing.yaml", nil},
		{"serve", "publicUrl", []string{"SELFSAME_MAIL_SMTP_URL=smtp://" + closed.Addr().String(), "SELFSAME_MAIL_FROM=id@example.com"}},
		{"serve", "mail.smtpUrl", []string{"SELFSAME_PUBLIC_URL=https://id.example.com", "SELFSAME_MAIL_FROM=id@example.com"}},
		{"migrate", closed.Addr().String(), []string{
			"SELFSAME_DATABASE_URL=postgres://id:hunter2@" + closed.Addr().String() + "/id", "SELFSAME_SECRET=" + strings.Repeat("s", 32),
		}},
		{"clients create billing --scope everything", "no scope", apptest.New(t).Environ},
		{"clients destroy", "destroy", nil},
	} {
		environ := append([]string{"SELFSAME_DATA_DIR=" + t.TempDir(), "SELFSAME_LISTEN=127.0.0.1:0"}, mistake.environ...)
		run(t, environ, mistake.command).wantOneSentence(t, mistake.about)
	}
}
