package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	oldMasterSecret = "the-old-secret-of-thirty-two-characters"
	newMasterSecret = "the-new-secret-of-thirty-two-characters"
)

// commandWith runs a command with further settings, and demands its status and a phrase in what it prints.
func commandWith(t *testing.T, app *apptest.App, settings []string, wantStatus int, phrase string, args ...string) {
	t.Helper()
	before := app.Environ
	defer func() { app.Environ = before }()
	for _, setting := range settings {
		app.Environ = append(app.Environ, "SELFSAME_"+setting)
	}
	stdout, stderr, status := app.Run(args...)
	if said := stdout + stderr; status != wantStatus || !strings.Contains(said, phrase) || strings.Contains(said, "thirty-two") {
		t.Fatalf("%v: want status %d and %q, got %d: %s", args, wantStatus, phrase, status, said)
	}
}

// appOnSQLite uses SQLite and a generated secret, whichever store the other tests use.
func appOnSQLite(t *testing.T, dir string) *apptest.App {
	t.Helper()
	return apptest.New(t, "DATA_DIR="+dir, "DATABASE_URL=", "SECRET=")
}

func readDataFile(t *testing.T, dir, name string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func writeDataFile(t *testing.T, dir, name, content string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestTwoNodesChangeTheMasterSecretAndSignNobodyOut(t *testing.T) {
	t.Parallel()
	first := apptest.New(t, "SECRET="+oldMasterSecret)
	second := first.SecondNode()
	ada := first.SignUp("ada@example.com")
	phone := ada.EnrollTOTP()
	grace := first.Browser()
	pending := grace.VerifiedSignUp("grace@example.com")
	bothServe := func() {
		t.Helper()
		for _, node := range []*apptest.App{second, first} {
			ada.App = node
			ada.WantSignedIn()
			ada.Refresh().WantComplete()
		}
	}
	commandWith(t, first, []string{"SECRET=" + newMasterSecret}, 1, "previousSecret", "keys", "rewrap")
	commandWith(t, first, []string{"DATABASE_URL=", "SECRET=", "PREVIOUS_SECRET=" + oldMasterSecret}, 1, "secret is required", "keys", "rewrap")

	for _, node := range []*apptest.App{first, second} {
		node.Restart("SECRET="+newMasterSecret, "PREVIOUS_SECRET="+oldMasterSecret)
		bothServe()
	}
	commandWith(t, first, nil, 0, "previousSecret can go", "keys", "rewrap")
	bothServe()
	commandWith(t, first, nil, 0, "Nothing changed", "keys", "rewrap")
	for _, node := range []*apptest.App{first, second} {
		node.Restart("PREVIOUS_SECRET=")
		bothServe()
	}

	commandWith(t, first, []string{"SECRET=" + oldMasterSecret}, 1, "does not unlock", "migrate")
	grace.Post("signup/create", apptest.JSON{"flow": pending, "methods": []apptest.JSON{{"type": "email-otp"}}}).WantComplete()
	first.Clock.Advance(time.Minute)
	b := second.Browser()
	b.ProveCode("signin", "totp", b.SignIn("ada@example.com", apptest.Password).WantNext("verify").Flow(), phone.Code()).WantComplete()
}

func TestAGeneratedSecretIsReplacedAndCanMoveToASetting(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	app := appOnSQLite(t, dir)
	ada := app.SignUp("ada@example.com")
	old := strings.TrimSpace(readDataFile(t, dir, store.SecretFile))

	var commands sync.WaitGroup
	for range 4 {
		commands.Go(func() {
			if stdout, stderr, status := app.Run("keys", "rewrap"); status != 0 || !strings.Contains(stdout, dir) {
				t.Errorf("got %d: %s%s", status, stdout, stderr)
			}
		})
	}
	commands.Wait()

	ada.WantSignedIn()
	commandWith(t, app, []string{"SECRET=" + old}, 1, "does not unlock", "migrate")
	app.Restart("SECRET="+newMasterSecret, "PREVIOUS_SECRET_FILE="+filepath.Join(dir, store.SecretFile))
	commandWith(t, app, nil, 0, "previousSecret can go", "keys", "rewrap")
	app.Restart("PREVIOUS_SECRET_FILE=")
	ada.WantSignedIn()
}

func TestAStoreOpensWhereverARewrapWasCutOff(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	app := appOnSQLite(t, dir)
	ada := app.SignUp("ada@example.com")
	for point, leave := range map[string]func(){
		"before the new secret was written": func() { writeDataFile(t, dir, store.NextSecretFile, "") },
		"before the commit":                 func() { writeDataFile(t, dir, store.NextSecretFile, newMasterSecret+newMasterSecret) },
		"before the rename": func() {
			old := readDataFile(t, dir, store.SecretFile)
			commandWith(t, app, nil, 0, "new secret", "keys", "rewrap")
			writeDataFile(t, dir, store.NextSecretFile, readDataFile(t, dir, store.SecretFile))
			writeDataFile(t, dir, store.SecretFile, old)
		},
	} {
		t.Log(point)
		leave()
		app.Restart()
		ada.WantSignedIn()

		// The next run fails between writing its secret and committing, and must lose nothing either.
		execute := func(statement string) {
			if _, err := app.Store.Writer().ExecContext(t.Context(), statement); err != nil {
				t.Fatal(err)
			}
		}
		execute(`CREATE TRIGGER cut BEFORE UPDATE ON data_keys BEGIN SELECT RAISE(ABORT, 'cut off'); END`)
		commandWith(t, app, nil, 1, "cut off", "keys", "rewrap")
		execute(`DROP TRIGGER cut`)

		commandWith(t, app, nil, 0, "new secret", "keys", "rewrap")
		if _, err := os.Stat(filepath.Join(dir, store.NextSecretFile)); err == nil {
			t.Error("the next secret was left behind")
		}
		app.Restart()
		ada.Refresh().WantComplete()
	}
}
