package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/store"
)

func TestABackupTakenDuringWritesRestores(t *testing.T) {
	t.Parallel()
	dir, restoredDir := t.TempDir(), t.TempDir()
	app := appOnSQLite(t, dir)
	ada := app.SignUp("ada@example.com")
	var acknowledged atomic.Int64
	rename := func() {
		name := strconv.FormatInt(acknowledged.Load()+1, 10)
		if reply := ada.GraphQL(fmt.Sprintf(`mutation { updateProfile(input: {fullName: %q}) { user { id } } }`, name)); reply.Code() != "" || reply.Status != 200 {
			t.Errorf("a write failed: %s", reply.Body)
		}
		acknowledged.Add(1)
	}
	rename()
	var backedUp atomic.Bool
	var writer sync.WaitGroup
	writer.Go(func() {
		for !backedUp.Load() && !t.Failed() {
			rename()
		}
	})

	before, target := acknowledged.Load(), filepath.Join(restoredDir, store.SQLiteFile)
	stdout, stderr, status := app.Run("backup", target)
	backedUp.Store(true)
	writer.Wait()
	app.SignUp("later@example.com")

	if info, err := os.Stat(target); status != 0 || err != nil || info.Mode().Perm() != 0o600 {
		t.Fatalf("want a file that only its owner reads, got %v, %v: %s%s", info, err, stdout, stderr)
	}
	if entries, _ := os.ReadDir(restoredDir); len(entries) != 1 {
		t.Errorf("want one file, got %v", entries)
	}
	commandWith(t, app, []string{"DATA_DIR=" + restoredDir}, 1, "needs its secret", "migrate")
	writeDataFile(t, restoredDir, store.SecretFile, readDataFile(t, dir, store.SecretFile))
	app.Restart("DATA_DIR=" + restoredDir)

	// Each change of name and its audit event are one transaction, so a torn copy would differ in them.
	name := ada.GraphQL(`{ me { fullName } }`).WantOK().Get("data.me.fullName").Int()
	var events, people int64
	var integrity string
	err := app.Store.Reader().QueryRowContext(t.Context(), `SELECT (SELECT count(*) FROM audit_events WHERE type = 'profile.updated'),
		(SELECT count(*) FROM identities), (SELECT integrity_check FROM pragma_integrity_check)`).Scan(&events, &people, &integrity)
	if err != nil || name < before || events != name || people != 1 || integrity != "ok" {
		t.Errorf("%d writes came first; restored the name %d, %d events and %d people, integrity %q: %v", before, name, events, people, integrity, err)
	}
	ada.Refresh().WantComplete()
	app.Browser().SignIn("ada@example.com", apptest.Password).WantComplete()
}

func TestABackupSaysWhatItNeedsAndReplacesNothing(t *testing.T) {
	t.Parallel()
	dir, out := t.TempDir(), t.TempDir()
	app := appOnSQLite(t, dir)
	writeDataFile(t, out, "taken", "precious")
	fresh := filepath.Join(out, "it's new?.db")

	commandWith(t, app, nil, 1, "exists already", "backup", filepath.Join(out, "taken"))
	commandWith(t, app, nil, 1, "cannot write", "backup", filepath.Join(out, "missing", "copy.db"))
	commandWith(t, app, []string{"DATA_DIR=" + out}, 1, "no store to back up", "backup", fresh)
	commandWith(t, app, []string{"DATABASE_URL=postgres://db.invalid/selfsame", "SECRET=" + newMasterSecret}, 1, "pg_dump", "backup", fresh)

	if entries, _ := os.ReadDir(out); len(entries) != 1 || readDataFile(t, out, "taken") != "precious" {
		t.Errorf("a refused backup changed the directory: %v", entries)
	}
	commandWith(t, app, nil, 0, "needs the secret too, which is in "+filepath.Join(dir, store.SecretFile), "backup", fresh)
}
