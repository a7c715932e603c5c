package store

import (
	"context"
	"database/sql"
	"encoding/binary"
	"fmt"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// deadlockRetries is how often a transaction that PostgreSQL chose as the
// victim of a deadlock is run again.
const deadlockRetries = 3

// Tx is a transaction with one timestamp for all that it writes.
type Tx struct {
	*ent.Client
	Now  time.Time
	SQL  *sql.Tx
	Keys *secret.Keyring

	postgres    bool
	afterCommit []func()
}

// InTx commits what fn does unless it fails. After a deadlock fn runs again, so
// it must have no effect outside the transaction.
func (s *Store) InTx(ctx context.Context, fn func(*Tx) error) error {
	for attempt := 0; ; attempt++ {
		err := s.runTx(ctx, fn)
		if attempt == deadlockRetries || !isDeadlock(err) {
			return err
		}
	}
}

// Returning is InTx for a function with a result.
func Returning[T any](ctx context.Context, s *Store, fn func(*Tx) (T, error)) (T, error) {
	var result, zero T
	err := s.InTx(ctx, func(tx *Tx) (err error) {
		result, err = fn(tx)
		return err
	})
	if err != nil {
		return zero, err
	}
	return result, nil
}

func (s *Store) runTx(ctx context.Context, fn func(*Tx) error) error {
	sqlTx, err := s.writer.BeginTx(ctx, nil)
	if sqlState(err) == "0A000" { // "Not supported", which is how a standby refuses BEGIN READ WRITE.
		return errStandby
	}
	if err != nil {
		return fmt.Errorf("begin transaction: %w", err)
	}
	defer sqlTx.Rollback() //nolint:errcheck // After a commit there is nothing to undo, and else fn's error matters more.

	tx := &Tx{Client: s.client(sqlTx), Now: s.Now(), SQL: sqlTx, Keys: s.Keys, postgres: s.Postgres()}
	if err := fn(tx); err != nil {
		return err
	}
	if err := sqlTx.Commit(); err != nil {
		return fmt.Errorf("commit: %w", err)
	}
	for _, run := range tx.afterCommit {
		run()
	}
	return nil
}

// AfterCommit runs fn once the transaction has committed.
func (tx *Tx) AfterCommit(fn func()) { tx.afterCommit = append(tx.afterCommit, fn) }

// ForUpdate is a predicate that holds the selected rows until the
// transaction ends. SQLite has one writer at a time and needs nothing.
func (tx *Tx) ForUpdate(selector *entsql.Selector) {
	if tx.postgres {
		selector.For(entsql.LockNoKeyUpdate)
	}
}

// Serialize makes transactions that pass the same name take turns, for rules
// that no single row or index can hold.
func (tx *Tx) Serialize(ctx context.Context, name string) error {
	if !tx.postgres {
		return nil
	}
	_, err := tx.SQL.ExecContext(ctx, "SELECT pg_advisory_xact_lock($1)", tx.lockID(name))
	return err
}

func (tx *Tx) lockID(name string) int64 {
	return int64(binary.BigEndian.Uint64(tx.Keys.Hash("lock", name))) //nolint:gosec // Any 64 bits do.
}
