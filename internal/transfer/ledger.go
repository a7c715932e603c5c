package transfer

import (
	"context"
	"database/sql"
	"errors"
	"fmt"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// ledger remembers which line of the file made each claim, so that a dry run
// finds the same duplicates as a real one. It is a temporary database, since a
// file may hold more people than memory does, and it holds only keyed hashes.
type ledger struct {
	db         *sql.DB
	tx         *sql.Tx
	find, note *sql.Stmt
	keys       *secret.Keyring
}

func openLedger(ctx context.Context, keys *secret.Keyring) (_ *ledger, err error) {
	l := &ledger{keys: keys}
	// For an empty name SQLite makes a private file, and deletes it.
	if l.db, err = sql.Open("sqlite", ""); err != nil {
		return nil, err
	}
	if err := l.prepare(context.WithoutCancel(ctx)); err != nil {
		return nil, errors.Join(fmt.Errorf("make a temporary file: %w", err), l.db.Close())
	}
	return l, nil
}

func (l *ledger) prepare(ctx context.Context) (err error) {
	if l.tx, err = l.db.BeginTx(ctx, nil); err != nil {
		return err
	}
	const create = `PRAGMA cache_size = -16000; CREATE TABLE claims (hash BLOB PRIMARY KEY, line INTEGER) WITHOUT ROWID`
	if _, err = l.tx.ExecContext(ctx, create); err != nil {
		return err
	}
	if l.find, err = l.tx.PrepareContext(ctx, `SELECT line FROM claims WHERE hash = ?`); err != nil {
		return err
	}
	l.note, err = l.tx.PrepareContext(ctx, `INSERT OR IGNORE INTO claims VALUES (?, ?)`)
	return err
}

func (l *ledger) close() error { return errors.Join(l.tx.Rollback(), l.db.Close()) }

func (l *ledger) hash(c claim) []byte {
	return l.keys.Hash("import claim", string(c.kind), c.namespace, c.value)[:16]
}

// admit fails an entry that clashes with an earlier line, and else notes its claims.
func (l *ledger) admit(e *entry) error {
	takes, needsFree := e.claims()
	for _, c := range needsFree {
		var line int
		switch err := l.find.QueryRow(l.hash(c)).Scan(&line); {
		case err == nil:
			e.present, e.err = false, fmt.Errorf("the %s %s is on line %d too", c.kind, c.value, line)
			return nil
		case !errors.Is(err, sql.ErrNoRows):
			return fmt.Errorf("read a temporary file: %w", err)
		}
	}
	for _, c := range takes {
		if _, err := l.note.Exec(l.hash(c), e.line); err != nil {
			return fmt.Errorf("write a temporary file: %w", err)
		}
	}
	return nil
}
