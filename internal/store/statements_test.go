package store_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

const notesFrom = `SELECT body FROM notes WHERE body >= $1 ORDER BY body`

// oneConnection holds the notes a, b and c, and gives every read the same connection.
func oneConnection(t *testing.T, unprepared bool) *notebook {
	t.Helper()
	opts := storetest.Options(t)
	opts.MaxConnections, opts.Unprepared = 1, unprepared
	n := newNotebook(t, opts)
	n.Reader().SetMaxOpenConns(1)
	for _, text := range []string{"a", "b", "c"} {
		n.add(text)
	}
	return n
}

func (n *notebook) wantFirst(want, query string, args ...any) {
	n.t.Helper()
	var got string
	if err := n.Reader().QueryRowContext(n.t.Context(), query, args...).Scan(&got); err != nil || got != want {
		n.t.Fatalf("%s gave %q and the error %v, want %q", query, got, err, want)
	}
}

func needPostgres(t *testing.T, n *notebook) {
	t.Helper()
	if !n.Postgres() {
		t.Skip("only PostgreSQL keeps statements on a server")
	}
}

func TestAConnectionKeepsABoundedNumberOfStatements(t *testing.T) {
	t.Parallel()
	for unprepared, kept := range map[bool]int{false: store.KeptStatements, true: 0} {
		n := oneConnection(t, unprepared)
		for round := range 2 {
			for i := range 2 * store.KeptStatements {
				n.wantFirst(fmt.Sprint(i+round), fmt.Sprintf(`SELECT %d + CAST($1 AS integer)`, i), round)
			}
		}
		if n.Postgres() {
			n.wantFirst(fmt.Sprint(kept), `SELECT count(*) FROM pg_prepared_statements`)
		}
	}
}

func TestPostgreSQLPlansEachSearchAfresh(t *testing.T) {
	t.Parallel()
	n := oneConnection(t, false)
	needPostgres(t, n)

	n.wantFirst("b", notesFrom, "b")
	n.wantFirst("b", notesFrom+" LIMIT 2", "b")
	n.wantFirst("2", `SELECT COUNT(*) FROM notes WHERE body >= $1`, "b")
	n.wantFirst("b", `SELECT body FROM notes WHERE body IN (`+strings.Repeat("$1, ", 20)+`$1)`, "b")

	n.wantFirst(notesFrom, `SELECT string_agg(statement, '; ') FROM pg_prepared_statements WHERE statement LIKE '%notes WHERE%'`)
}

// On SQLite, a statement that is left running would hold its connection to an old snapshot.
func TestAStatementThatWasCutShortLeavesNothingStale(t *testing.T) {
	t.Parallel()
	n := oneConnection(t, false)
	id := n.add("z")
	for name, cutShort := range map[string]func(){
		"rows unread": func() { n.wantFirst("a", notesFrom, "a") },
		"canceled": func() {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			rows, err := n.Reader().QueryContext(ctx, notesFrom, "a") //nolint:rowserrcheck // They are abandoned.
			if err != nil || !rows.Next() {
				t.Fatalf("no row, and the error %v", err)
			}
		},
		"failed": func() {
			const overflow = `SELECT abs(CAST($1 AS bigint)) FROM notes`
			if err := n.Reader().QueryRowContext(t.Context(), overflow, int64(-1<<63)).Scan(new(int)); err == nil {
				t.Fatal("no overflow")
			}
			n.wantFirst("1", overflow, -1)
		},
	} {
		cutShort()

		n.exec(`UPDATE notes SET body = $1 WHERE id = $2`, "z "+name, id)

		n.want(n.find(t.Context(), id), id, "z "+name)
		n.wantFirst("z "+name, notesFrom, "z")
	}
}

func TestAStatementIsRefusedWhileItsOwnRowsAreOpen(t *testing.T) {
	t.Parallel()
	n := oneConnection(t, false)

	err := n.InTx(t.Context(), func(tx *store.Tx) error {
		rows, err := tx.SQL.QueryContext(t.Context(), notesFrom, "a")
		if err != nil || !rows.Next() {
			t.Fatalf("no row, and the error %v", err)
		}
		defer rows.Close()
		if err := rows.Err(); err != nil {
			t.Fatal(err)
		}
		return tx.SQL.QueryRowContext(t.Context(), notesFrom, "c").Scan(new(string))
	})

	if err == nil {
		t.Error("two queries shared one statement")
	}
	n.wantFirst("c", notesFrom, "c")
}

func TestKeptStatementsOutliveAMigration(t *testing.T) {
	t.Parallel()
	n := oneConnection(t, false)
	id := n.add("z")
	rebuild := func(bodyType string) {
		n.exec(`CREATE TABLE rebuilt (added integer, body ` + bodyType + `, id uuid PRIMARY KEY);
			INSERT INTO rebuilt SELECT 0, body, id FROM notes; DROP TABLE notes; ALTER TABLE rebuilt RENAME TO notes`)
	}
	readInTx := func() error {
		return n.InTx(t.Context(), func(tx *store.Tx) error {
			return tx.SQL.QueryRowContext(t.Context(), notesFrom, "a").Scan(new(string))
		})
	}
	n.want(n.find(t.Context(), id), id, "z")

	rebuild("varchar(20)")

	n.want(n.find(t.Context(), id), id, "z")
	if err := readInTx(); err != nil {
		t.Fatal(err)
	}

	rebuild("text")

	// A transaction cannot move to another connection.
	if err := readInTx(); err != nil && !store.IsUnavailable(err) {
		t.Errorf("want success or a reason to try again, got %v", err)
	}
	if err := readInTx(); err != nil {
		t.Error(err)
	}
}

func TestAWriteWhoseStatementWasDroppedTakesEffectOnce(t *testing.T) {
	t.Parallel()
	n := oneConnection(t, false)
	needPostgres(t, n)
	id := n.add("")
	extend := n.PrepareWrite(`UPDATE notes SET body = body || 'x' WHERE id = $1`)

	for range 3 {
		if changed, err := extend.Exec(t.Context(), id); err != nil || changed != 1 {
			t.Fatalf("%d rows changed, with the error %v", changed, err)
		}
		n.exec(`DEALLOCATE ALL`)
	}

	n.want(n.find(t.Context(), id), id, "xxx")
}
