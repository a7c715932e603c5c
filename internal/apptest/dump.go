package apptest

import (
	"fmt"
	"strings"
)

// Dump returns every table's rows as text, whatever tables there are.
func (a *App) Dump() map[string]string {
	a.t.Helper()
	list := `SELECT name FROM sqlite_master WHERE type = 'table'`
	if a.Store.Postgres() {
		list = `SELECT tablename FROM pg_tables WHERE schemaname = current_schema()`
	}
	tables := map[string]string{}
	for table := range strings.FieldsSeq(a.rows(list)) {
		tables[table] = a.rows(`SELECT * FROM "` + table + `"`)
	}
	return tables
}

func (a *App) rows(query string) string {
	a.t.Helper()
	rows, err := a.Store.Writer().QueryContext(a.t.Context(), query)
	if err != nil {
		a.t.Fatal(err)
	}
	defer rows.Close()
	names, _ := rows.Columns() // Fails only once closed.
	var text strings.Builder
	for rows.Next() {
		cells := make([]any, len(names))
		for i := range cells {
			cells[i] = new(any)
		}
		if err := rows.Scan(cells...); err != nil {
			a.t.Fatal(err)
		}
		for _, cell := range cells {
			fmt.Fprintf(&text, "%s\t", *cell.(*any))
		}
		text.WriteString("\n")
	}
	if err := rows.Err(); err != nil {
		a.t.Fatal(err)
	}
	return text.String()
}
