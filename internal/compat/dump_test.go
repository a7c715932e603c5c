package compat

import (
	"database/sql"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/store"
)

func dialectOf(database store.Options) string {
	if database.URL != "" {
		return "postgres"
	}
	return "sqlite"
}

// connect goes round the store, which would migrate.
func connect(t *testing.T, database store.Options) *sql.DB {
	t.Helper()
	address := database.URL.Reveal()
	if address == "" {
		address = filepath.Join(database.DataDir, store.SQLiteFile)
	}
	db, err := sql.Open(dialectOf(database), address)
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

// texts runs a query of one column.
func texts(t *testing.T, db *sql.DB, query string, args ...any) []string {
	t.Helper()
	rows, err := db.QueryContext(t.Context(), query, args...)
	must(t, err)
	defer rows.Close()
	var all []string
	for rows.Next() {
		var text string
		must(t, rows.Scan(&text))
		all = append(all, text)
	}
	must(t, rows.Err())
	return all
}

// pgDumpNoise is comments, psql's own commands, and settings that only some versions of PostgreSQL know.
var pgDumpNoise = regexp.MustCompile(`(?m)^(--.*|\\.*|SET \w+_timeout .*|)\n`)

func dump(t *testing.T, database store.Options) string {
	t.Helper()
	if database.URL != "" {
		command := exec.CommandContext(t.Context(), "pg_dump", "--inserts", "--no-owner", "--no-privileges", database.URL.Reveal())
		command.Stderr = t.Output()
		output, err := command.Output()
		must(t, err)
		return pgDumpNoise.ReplaceAllString(string(output), "")
	}
	db := connect(t, database)
	statements := texts(t, db, `SELECT sql FROM sqlite_master WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite_%' ORDER BY rowid`)
	for _, table := range texts(t, db, `SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite_%' ORDER BY name`) {
		values := strings.Join(texts(t, db, `SELECT 'quote("' || name || '")' FROM pragma_table_info(?)`, table), ` || ', ' || `)
		statements = append(statements, texts(t, db, fmt.Sprintf(`SELECT 'INSERT INTO "%s" VALUES (' || %s || ')' FROM "%[1]s"`, table, values))...)
	}
	return "BEGIN;\n" + strings.Join(statements, ";\n") + ";\nCOMMIT;\n"
}

// cells returns a line for each value in the store: its table, row, column and content.
// The job queue's tables and the list of migrations are left out, since opening a store changes them.
func cells(t *testing.T, database store.Options) []string {
	t.Helper()
	columns := `SELECT m.name || ' ' || c.name FROM sqlite_master m, pragma_table_info(m.name) c WHERE m.type = 'table'`
	value := `quote("%s")`
	if database.URL != "" {
		columns = `SELECT table_name || ' ' || column_name FROM information_schema.columns WHERE table_schema = 'public'`
		value = `quote_nullable("%s")`
	}
	db := connect(t, database)
	var all []string
	for _, place := range texts(t, db, columns) {
		table, column, _ := strings.Cut(place, " ")
		if table == "schema_migrations" || strings.HasPrefix(table, "river_") || strings.HasPrefix(table, "sqlite_") {
			continue
		}
		query := fmt.Sprintf(`SELECT '%s ' || `+value+` || ' %s = ' || `+value+` FROM "%s"`, table, "id", column, column, table)
		all = append(all, texts(t, db, query)...)
	}
	return all
}
