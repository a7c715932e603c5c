//go:build node

package e2e

import (
	"context"
	"crypto/rand"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

const sdkDir = "../../sdk"

// sdkSettings are what a file of tests needs beyond the usual.
var sdkSettings = map[string][]string{
	"strict.test.ts": {"REAUTHENTICATION_REPLACE_TOKENS=true", "REAUTHENTICATION_ACCEPT_OLD_PASSWORD=false", "SESSION_REFRESH_GRACE=0s"},
}

func TestNodeSDK(t *testing.T) {
	t.Parallel()
	project := installSDK(t)
	files, err := filepath.Glob(filepath.Join(project, "test", "*.test.ts"))
	if err != nil || len(files) == 0 {
		t.Fatal("no test files were found:", err)
	}

	// The files move the clock, so each has a server of its own.
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".test.ts"), func(t *testing.T) {
			t.Parallel()
			_, environ := serveForSDK(t, sdkSettings[filepath.Base(file)]...)
			t.Log(runIn(t, project, environ, "node", "--import", "tsx", "--test-reporter", "spec", file))
		})
	}
	t.Run("readme", func(t *testing.T) {
		t.Parallel()
		runSDKExample(t, project)
	})
}

// runSDKExample runs the manual's first example, and compares what it prints with its comments.
func runSDKExample(t *testing.T, project string) {
	t.Helper()
	const form = `import { lastMessage, password } from "./test/harness.js";
const ask = async (label: string) => (label === "Code" ? (await lastMessage("ada@example.com")).code : password);
`
	manual, err := os.ReadFile(filepath.Join(sdkDir, "README.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(manual), "```ts\n")
	example, _, _ = strings.Cut(example, "```")
	var want strings.Builder
	for _, shown := range regexp.MustCompile(`(?m)^console\.log.* // (.*\n)`).FindAllStringSubmatch(example, -1) {
		want.WriteString(shown[1])
	}
	app, environ := serveForSDK(t)
	writeProjectFile(t, project, "example.ts", form+strings.ReplaceAll(example, "http://localhost:8080", app.URL))

	// This also checks the example against the packed declarations.
	runIn(t, project, nil, "node", "node_modules/typescript/bin/tsc", "--strict", "--noEmit", "--skipLibCheck",
		"--target", "es2022", "--module", "nodenext", "--types", "node", "example.ts")
	got := runIn(t, project, environ, "node", "--import", "tsx", "example.ts")

	if got == "" || got != want.String() {
		t.Errorf("the example printed %q, and its comments say %q", got, want.String())
	}
}

// installSDK returns a new project that holds the packed SDK and its tests.
func installSDK(t *testing.T) string {
	t.Helper()
	project := t.TempDir()
	tarball := runIn(t, sdkDir, nil, "npm", "pack", "--silent", "--pack-destination", project)
	writeProjectFile(t, project, "package.json", `{"private": true, "type": "module"}`)
	runIn(t, project, nil, "npm", "install", "--offline", "--no-audit", "./"+strings.TrimSpace(tarball))
	if err := os.CopyFS(filepath.Join(project, "test"), os.DirFS(filepath.Join(sdkDir, "test"))); err != nil {
		t.Fatal(err)
	}
	// Borrowed, so that the test needs no registry.
	for _, name := range []string{"tsx", "typescript", "@types", "@apollo", "@urql", "graphql-request", "playwright-core"} {
		installed, err := filepath.Abs(filepath.Join(sdkDir, "node_modules", name))
		if err == nil {
			err = os.Symlink(installed, filepath.Join(project, "node_modules", name))
		}
		if err != nil {
			t.Fatal(err)
		}
	}
	return project
}

// serveForSDK starts a server and the endpoint that moves its clock,
// and returns the variables that lead a script to both.
func serveForSDK(t *testing.T, settings ...string) (*apptest.App, []string) {
	t.Helper()
	tokenSecret := rand.Text() + rand.Text()
	app := apptest.New(t, append([]string{
		oauthtest.Start(t).Setting(), "CUSTOM_TOKEN_SECRET=" + tokenSecret,
		"UPDATE_LOGIN_ID_ENABLED=true", "REALMS=staff", questionsOn, `LOGIN_ID_KEYS=[
		{key: email, type: email}, {key: secondary_email, type: email}, {key: contact_phone, type: phone},
		{key: username, type: username}, {key: fingerprint, type: raw}]`,
	}, settings...)...)

	mux := http.NewServeMux()
	mux.HandleFunc("POST /advance", func(w http.ResponseWriter, r *http.Request) {
		by, err := time.ParseDuration(r.URL.Query().Get("by"))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		app.Clock.Advance(by)
	})
	control := httptest.NewServer(mux)
	t.Cleanup(control.Close)
	return app, []string{
		"SDK_TEST_URL=" + app.URL, "SDK_TEST_CONTROL=" + control.URL, "SDK_TEST_TOKEN_SECRET=" + tokenSecret,
		"SDK_TEST_OPERATOR=" + app.Operator().Header.Get("Authorization"),
	}
}

// runIn returns a command's standard output, and fails the test unless it succeeds.
func runIn(t *testing.T, dir string, environ []string, name string, args ...string) string {
	t.Helper()
	// A script that waits for ever then fails with its output so far.
	ctx, cancel := context.WithTimeout(t.Context(), 10*time.Minute)
	defer cancel()
	var stderr strings.Builder
	command := exec.CommandContext(ctx, name, args...)
	command.Dir, command.Env, command.Stderr = dir, append(os.Environ(), environ...), &stderr
	stdout, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v\n%s%s", command, err, stdout, stderr.String())
	}
	return string(stdout)
}

func writeProjectFile(t *testing.T, project, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(project, name), []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}
