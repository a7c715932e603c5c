// Package store opens the database, migrates it, unlocks its keys and runs
// transactions, alike on SQLite and PostgreSQL.
package store

import (
	"context"
	"database/sql"
	"errors"
	"time"

	"entgo.io/ent/dialect"
	"github.com/riverqueue/river/riverdriver"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Options says which store to open.
type Options struct {
	// URL names a PostgreSQL database. Without it the store is SQLite in DataDir.
	URL     secret.Plain
	DataDir string
	// Secret unlocks the data key. For SQLite it is generated where unset.
	Secret secret.Plain
	// PreviousSecret unlocks it too, until Rewrap has sealed it with Secret.
	PreviousSecret secret.Plain
	MaxConnections int
	// Timeout bounds connecting to PostgreSQL, each statement there, waiting for SQLite's lock,
	// a Lookup, and a Write's wait in SQLite's queue.
	Timeout time.Duration
	// Unprepared leaves no statement on a PostgreSQL connection, for poolers that share them out.
	Unprepared bool
	// PasswordMaxAge is zero where passwords do not age.
	PasswordMaxAge time.Duration
	// Clock defaults to the system's.
	Clock func() time.Time
	// Observe, if set, sees each statement that goes through ent, a Lookup or a Write.
	Observe func(statement string)
}

// Store is an open database.
type Store struct {
	// Read runs queries outside a transaction. Never use it inside one: the pool may hold a single connection.
	Read *ent.Client
	Keys *secret.Keyring
	// PasswordMaxAge is, beside the rows and the clock, the one input to a user's status. Zero is off.
	PasswordMaxAge time.Duration

	dialect        string
	master         master
	reader, writer *sql.DB
	// lookups is the pool of every Lookup, and lookupTrips how many statements one may run at once.
	lookups     *sql.DB
	lookupTrips int
	timeout     time.Duration
	clock       func() time.Time
	observe     func(string)
}

// Open connects, brings the tables up to date and unlocks the data key.
func Open(ctx context.Context, opts Options) (*Store, error) {
	s := &Store{PasswordMaxAge: opts.PasswordMaxAge, timeout: opts.Timeout, clock: opts.Clock, observe: opts.Observe}
	if s.clock == nil {
		s.clock = time.Now
	}
	if s.observe == nil {
		s.observe = func(string) {}
	}
	open := s.openSQLite
	if opts.URL != "" {
		open = s.openPostgres
	}
	if err := open(ctx, opts); err != nil {
		return nil, err
	}
	s.Read = s.client(s.reader)
	if err := s.unlock(ctx, opts); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

// Now is the time in UTC, at the precision that both databases keep.
func (s *Store) Now() time.Time { return s.clock().UTC().Truncate(time.Microsecond) }

// Postgres reports whether the store is PostgreSQL.
func (s *Store) Postgres() bool { return s.dialect == dialect.Postgres }

// Reader is the pool that Read uses. On PostgreSQL it is Writer.
func (s *Store) Reader() *sql.DB { return s.reader }

// Writer is the pool that transactions come from.
func (s *Store) Writer() *sql.DB { return s.writer }

// Lookups is the pool that checks sessions. It may be Reader.
func (s *Store) Lookups() *sql.DB { return s.lookups }

// River is the job queue's view of the store.
func (s *Store) River() riverdriver.Driver[*sql.Tx] { return riverDriver(s.dialect, s.writer) }

// Ping checks that the store answers.
func (s *Store) Ping(ctx context.Context) error {
	_, err := s.Read.DataKey.Query().Exist(ctx)
	return err
}

// Close releases the connections.
func (s *Store) Close() error {
	return errors.Join(s.lookups.Close(), s.reader.Close(), s.writer.Close())
}
