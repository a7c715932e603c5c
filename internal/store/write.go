package store

import (
	"context"
	"database/sql"
	"slices"
	"sync"
	"sync/atomic"
)

// Write is a hand-written change on a hot path, which is a whole transaction in one statement.
// It must be one that no constraint can refuse, since on SQLite a failure undoes its neighbours too.
type Write struct {
	store     *Store
	query     string
	statement atomic.Pointer[sql.Stmt]

	mu         sync.Mutex
	queue      []*queued
	committing bool
}

// queued is a call that waits for SQLite's writer.
type queued struct {
	args    []any
	changed int64
	done    chan error
}

// PrepareWrite returns a change that is prepared on first use.
func (s *Store) PrepareWrite(query string) *Write { return &Write{store: s, query: query} }

// Exec returns how many rows changed, once that is durable. Never call it inside a transaction.
func (w *Write) Exec(ctx context.Context, args ...any) (int64, error) {
	w.store.observe(w.query)
	if w.store.unprepared {
		return affected(w.store.writer.ExecContext(ctx, w.query, args...))
	}
	if w.statement.Load() == nil {
		if err := w.prepare(ctx); err != nil {
			return 0, err
		}
	}
	if w.store.Postgres() { // It shares a flush between commits by itself.
		return affected(w.statement.Load().ExecContext(ctx, args...))
	}
	call := &queued{args: args, done: make(chan error, 1)}
	w.enqueue(call)
	select {
	case err := <-call.done:
		if err != nil {
			return 0, err
		}
		return call.changed, nil
	case <-ctx.Done():
		w.withdraw(call)
		return 0, ctx.Err()
	}
}

func (w *Write) prepare(ctx context.Context) error {
	statement, err := w.store.writer.PrepareContext(ctx, w.query)
	if err == nil && !w.statement.CompareAndSwap(nil, statement) {
		return statement.Close()
	}
	return err
}

func (w *Write) enqueue(call *queued) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.queue = append(w.queue, call)
	if !w.committing {
		w.committing = true
		go w.commitAll()
	}
}

// withdraw keeps a call that was given up from taking effect, unless it is under way.
func (w *Write) withdraw(call *queued) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.queue = slices.DeleteFunc(w.queue, func(other *queued) bool { return other == call })
}

func (w *Write) take() []*queued {
	w.mu.Lock()
	defer w.mu.Unlock()
	group := w.queue
	w.queue = nil
	return group
}

// commitAll gives all the calls that are waiting one transaction, and so one flush to disk, until none is left.
func (w *Write) commitAll() {
	ctx := context.Background() // The group belongs to no one caller.
	for more := true; more; {
		var group []*queued
		began := false
		err := w.store.runTx(ctx, func(tx *Tx) (err error) {
			group, began = w.take(), true
			statement := tx.SQL.StmtContext(ctx, w.statement.Load())
			defer statement.Close()
			for _, call := range group {
				if call.changed, err = affected(statement.ExecContext(ctx, call.args...)); err != nil {
					return err
				}
			}
			return nil
		})
		if !began {
			group = w.take()
		}
		for _, call := range group {
			call.done <- err
		}
		w.mu.Lock()
		more = len(w.queue) > 0
		w.committing = more
		w.mu.Unlock()
	}
}

func affected(result sql.Result, err error) (int64, error) {
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}
