package store

import (
	"context"
	"database/sql"
)

// Write is a hand-written change on a hot path, which is a whole transaction in one statement.
// It must be one that no constraint can refuse, since on SQLite a failure undoes its neighbours too.
// And it must bear repeating: database/sql sends it again where PostgreSQL hangs up before answering.
type Write struct {
	store *Store
	query string
	calls gatherer[[]any, int64]
}

// PrepareWrite returns a change. Both databases take $1 as a placeholder.
func (s *Store) PrepareWrite(query string) *Write {
	w := &Write{store: s, query: query}
	w.calls = gatherer[[]any, int64]{trips: 1, travel: w.commit, patience: s.timeout, writes: true}
	return w
}

// Exec returns how many rows changed, once that is durable. Never call it inside a transaction.
func (w *Write) Exec(ctx context.Context, args ...any) (int64, error) {
	w.store.observe(w.query)
	if w.store.Postgres() { // It shares a flush between commits by itself.
		return affected(w.store.writer.ExecContext(ctx, w.query, args...))
	}
	return w.calls.do(ctx, args)
}

// commit gives all the calls that are waiting one transaction, and so one flush to disk.
func (w *Write) commit(board func() []*call[[]any, int64]) error {
	ctx := context.Background() // The group belongs to no one caller.
	return w.store.runTx(ctx, func(tx *Tx) (err error) {
		for _, c := range board() {
			if c.out, err = affected(tx.SQL.ExecContext(ctx, w.query, c.in...)); err != nil {
				return err
			}
		}
		return nil
	})
}

func affected(result sql.Result, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}
