package transfer_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/transfer"
)

const (
	adaEmail = "ada@example.com"
	adaPhone = "+46701234567"
	// someHash is well formed, and of no password that a test knows.
	someHash = "$argon2id$v=19$m=19456,t=2,p=1$c2FsdHNhbHRzYWx0c2FsdA$MDEyMzQ1Njc4OWFiY2RlZjAxMjM0NTY3ODlhYmNkZWY"
)

// separate starts a server on a new SQLite store, whose keys no other has.
func separate(t *testing.T, settings ...string) *apptest.App {
	t.Helper()
	return apptest.New(t, append([]string{"DATA_DIR=" + t.TempDir(), "DATABASE_URL=", "SECRET="}, settings...)...)
}

func save(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "people")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func export(t *testing.T, app *apptest.App, flags ...string) string {
	t.Helper()
	stdout, stderr, status := app.Run(append([]string{"users", "export"}, flags...)...)
	if status != 0 {
		t.Fatal(stderr)
	}
	return stdout
}

// importFile runs the command, demands its totals and exit status, and returns its standard error.
func importFile(t *testing.T, app *apptest.App, content string, want transfer.Summary, flags ...string) string {
	t.Helper()
	stdout, stderr, status := app.Run(append([]string{"users", "import", "--json", save(t, content)}, flags...)...)
	var got transfer.Summary
	if err := json.Unmarshal([]byte(stdout), &got); err != nil || got != want || status != min(want.Failed, 1) {
		t.Fatalf("got %s with status %d, want %+v\n%s", stdout, status, want, stderr)
	}
	return stderr
}

// importRecords imports what a reader would have found, one to a line.
func importRecords(t *testing.T, app *apptest.App, dryRun bool, records ...transfer.Record) (transfer.Summary, map[int]string) {
	t.Helper()
	problems := map[int]string{}
	summary, err := app.Transfer().Import(t.Context(), func(yield func(transfer.Row, error) bool) {
		for i, record := range records {
			if !yield(transfer.Row{Line: i + 1, Record: record}, nil) {
				return
			}
		}
	}, transfer.ImportOptions{DryRun: dryRun, Report: func(p transfer.Problem) { problems[p.Line] += p.Cause }})
	if err != nil {
		t.Fatal(err)
	}
	return summary, problems
}

func wantText(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is missing from %q", part, text)
		}
	}
}
