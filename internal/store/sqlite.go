package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"entgo.io/ent/dialect"
	"modernc.org/sqlite"
)

// SQLiteFile is the database's name within the data directory.
const SQLiteFile = "selfsame.db"

// migrationPatience is how long a process waits for another to finish migrating.
const migrationPatience = 10 * time.Minute

func (s *Store) openSQLite(ctx context.Context, opts Options) error {
	path, err := createSQLiteFile(opts.DataDir)
	if err != nil {
		return fmt.Errorf("cannot use the data directory %s: %w", opts.DataDir, err)
	}
	if err := migrateSQLite(ctx, path, opts.Timeout); err != nil {
		return fmt.Errorf("cannot open the database %s: %w", path, err)
	}
	s.dialect = dialect.SQLite
	// Writers queue in the pool, which is fair, and not on SQLite's busy handler, which polls.
	if s.writer, err = sqlitePool(path, opts.Timeout, 1, "foreign_keys(1)", "synchronous(FULL)", "secure_delete(1)"); err != nil {
		return err
	}
	if s.reader, err = sqlitePool(path, opts.Timeout, max(4, runtime.GOMAXPROCS(0)), "query_only(1)", "cache_size(-1024)"); err != nil {
		return err
	}
	// Lookups have connections of their own, so that a crowd of other reads cannot hold up every caller.
	// The statement is under half the work of a call, so half the cores keep up.
	s.lookupTrips = (runtime.GOMAXPROCS(0) + 1) / 2
	if s.lookups, err = sqlitePool(path, opts.Timeout, s.lookupTrips, "query_only(1)", "cache_size(-8192)"); err != nil {
		return err
	}
	// An idle connection gives its cache back.
	s.reader.SetConnMaxIdleTime(time.Minute)
	s.lookups.SetConnMaxIdleTime(time.Minute)
	return nil
}

// createSQLiteFile comes before SQLite, which would let everyone read the file.
func createSQLiteFile(dir string) (string, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return "", err
	}
	path, err := filepath.Abs(filepath.Join(dir, SQLiteFile))
	if err != nil {
		return "", err
	}
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600) //nolint:gosec // The operator names the directory.
	if errors.Is(err, os.ErrExist) {
		return path, nil
	}
	if err != nil {
		return "", err
	}
	return path, file.Close()
}

func sqlitePool(path string, busy time.Duration, size int, pragmas ...string) (*sql.DB, error) {
	query := url.Values{
		"_pragma": append([]string{fmt.Sprintf("busy_timeout(%d)", busy.Milliseconds())}, pragmas...),
		"_txlock": {"immediate"},
		// Times compare as text, so all are written in one zone and one format.
		"_time_format": {"sqlite"},
		"_timezone":    {"UTC"},
	}
	dsn := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: query.Encode()}
	connector, err := sqlite.NewConnector(dsn.String())
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(keepingConnector{Connector: connector})
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size)
	return db, nil
}

// migrateSQLite takes turns with other processes through the write lock of an
// empty database beside the real one.
func migrateSQLite(ctx context.Context, path string, busy time.Duration) error {
	lock, err := sqlitePool(path+".lock", migrationPatience, 1)
	if err != nil {
		return err
	}
	defer lock.Close()
	turn, err := lock.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer turn.Rollback() //nolint:errcheck // Closing the pool lets go of the lock too.

	// Foreign keys stay off on this connection: with them on, a migration that
	// rebuilds a table would delete the rows that refer to it.
	db, err := sqlitePool(path, busy, 1, "journal_mode(WAL)")
	if err != nil {
		return err
	}
	defer db.Close()
	return migrate(ctx, dialect.SQLite, db)
}
