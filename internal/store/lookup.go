package store

import (
	"context"
	"strings"

	"github.com/google/uuid"
)

// Lookup is a hand-written query for one row by its id, on a hot path where ent costs too much.
// Calls that wait together share a statement, which begins after each of them did: none gets a stale row.
type Lookup[Row any] struct {
	store  *Store
	query  string
	newRow func() (*Row, []any)
	calls  gatherer[uuid.UUID, *Row]
}

// NewLookup returns the query SELECT columns FROM tables. In those, wanted.value is the id and $2 the time.
// newRow returns an empty row, and where in it each column goes. No Scanner among those may panic:
// database/sql would keep the rows locked, and their connection with them.
func NewLookup[Row any](s *Store, columns, tables string, newRow func() (*Row, []any)) *Lookup[Row] {
	l := &Lookup[Row]{store: s, newRow: newRow}
	l.query = "SELECT wanted.key, " + columns + " FROM json_each($1) wanted CROSS JOIN " + tables
	if s.Postgres() {
		// The inner SELECT hides the array's length, so that one plan serves all, and LIMIT holds that plan to the index.
		l.query = "SELECT wanted.n - 1, found.* FROM unnest((SELECT $1::uuid[])) WITH ORDINALITY wanted (value, n), " +
			"LATERAL (SELECT " + columns + " FROM " + tables + " LIMIT 1) found"
	}
	l.calls = gatherer[uuid.UUID, *Row]{trips: s.lookupTrips, travel: l.read, patience: s.timeout}
	return l
}

// Find returns nil where there is no such row. Never call it inside a transaction.
func (l *Lookup[Row]) Find(ctx context.Context, id uuid.UUID) (*Row, error) {
	return l.calls.do(ctx, id)
}

func (l *Lookup[Row]) read(board func() []*call[uuid.UUID, *Row]) error {
	group := board()
	if len(group) == 0 {
		return nil
	}
	args := []any{l.list(group)}
	if strings.Contains(l.query, "$2") {
		args = append(args, l.store.Now())
	}
	l.store.observe(l.query)
	rows, err := l.store.lookups.QueryContext(context.Background(), l.query, args...) // The group belongs to no one caller.
	if err != nil {
		return err
	}
	defer rows.Close()
	var targets []any
	for rows.Next() {
		row, columns := l.newRow()
		place := -1
		targets = append(append(targets[:0], &place), columns...)
		err := rows.Scan(targets...)
		if place < 0 {
			return err
		}
		// A row that cannot be read fails its own call, and no other.
		group[place].out, group[place].err = row, err
	}
	return rows.Err()
}

// list writes the ids as a JSON array for SQLite, and as an array for PostgreSQL.
func (l *Lookup[Row]) list(group []*call[uuid.UUID, *Row]) string {
	ids := make([]string, len(group))
	for i, c := range group {
		ids[i] = c.in.String()
	}
	if l.store.Postgres() {
		return "{" + strings.Join(ids, ",") + "}"
	}
	return `["` + strings.Join(ids, `","`) + `"]`
}
