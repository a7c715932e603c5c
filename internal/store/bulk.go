package store

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/lib/pq"
)

// Values are the columns of a row to insert.
type Values map[string]any

// InsertAll writes rows that all name the same columns, several times faster
// than ent does. It applies none of ent's defaults or checks.
func (tx *Tx) InsertAll(ctx context.Context, table string, rows []Values) error {
	if len(rows) == 0 {
		return nil
	}
	columns := slices.Sorted(maps.Keys(rows[0]))
	target := `"` + table + `" ("` + strings.Join(columns, `", "`) + `")`
	query := "INSERT INTO " + target + " VALUES (?" + strings.Repeat(", ?", len(columns)-1) + ")" //nolint:gosec // The names are our own, and the values are parameters.
	if tx.postgres {
		query = "COPY " + target + " FROM STDIN"
	}
	statement, err := tx.SQL.PrepareContext(ctx, query)
	if err != nil {
		return err
	}
	defer statement.Close()
	// SQLite's driver starts a goroutine for each call that can be cancelled. The transaction still can be.
	ctx = context.WithoutCancel(ctx)
	args := make([]any, len(columns))
	for _, row := range rows {
		for i, column := range columns {
			args[i] = row[column]
		}
		if _, err := statement.ExecContext(ctx, args...); err != nil {
			return err
		}
	}
	if tx.postgres {
		_, err = statement.ExecContext(ctx) // Ends the COPY.
	}
	return err
}

// SerializeAll is Serialize for many names, in one statement.
func (tx *Tx) SerializeAll(ctx context.Context, names []string) error {
	if !tx.postgres {
		return nil
	}
	ids := make([]int64, len(names))
	for i, name := range names {
		ids[i] = tx.lockID(name)
	}
	slices.Sort(ids) // Two callers that lock in one order cannot deadlock.
	_, err := tx.SQL.ExecContext(ctx, "SELECT count(pg_advisory_xact_lock(id)) FROM unnest($1::bigint[]) AS id", pq.Array(ids))
	return err
}

// ExpectBulk tunes this process's SQLite writer for many large transactions: each
// would otherwise overflow the cache, and be followed by a checkpoint of its own.
func (s *Store) ExpectBulk(ctx context.Context) error {
	if s.Postgres() {
		return nil
	}
	_, err := s.writer.ExecContext(ctx, "PRAGMA cache_size = -24000; PRAGMA wal_autocheckpoint = 20000")
	return err
}
