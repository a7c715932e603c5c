package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"net"
	"regexp"
	"time"

	"entgo.io/ent/dialect"
	"github.com/lib/pq"
)

// migrationLock is the advisory lock under which nodes migrate: "selfsame" in ASCII.
const migrationLock int64 = 0x73656c6673616d65

func (s *Store) openPostgres(ctx context.Context, opts Options) error {
	config, err := pq.NewConfig(opts.URL.Reveal())
	if err != nil {
		// The parser's own message may quote the password.
		return errors.New("database.url is not a PostgreSQL URL such as postgres://user:password@host/name?sslmode=verify-full")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = opts.Timeout
	}
	// Times come back in the connection's zone, and every answer and export is in UTC.
	if config.Runtime == nil {
		config.Runtime = map[string]string{}
	}
	config.Runtime["timezone"] = "UTC"
	// Otherwise lib/pq prepares even a single query in a round trip of its own,
	// and a pooler may run it on another connection.
	config.BinaryParameters = opts.Unprepared
	if err := migratePostgres(ctx, config); err != nil {
		return fmt.Errorf("cannot open the database %q at %s:%d: %w", config.Database, config.Host, config.Port, err)
	}
	// A fifth of the connections is kept for lookups, so that a crowd of transactions cannot hold up every caller.
	reserved := opts.MaxConnections / 5
	db, err := postgresPool(config, opts.MaxConnections-reserved, opts.Timeout)
	s.dialect, s.reader, s.writer, s.lookups, s.lookupTrips = dialect.Postgres, db, db, db, max(1, reserved)
	if err == nil && reserved > 0 {
		s.lookups, err = postgresPool(config, reserved, opts.Timeout)
	}
	return err
}

// searches finds lists, counts, sweeps and batches. PostgreSQL comes to run a kept statement by one plan
// whatever its arguments, and for these that plan could read a whole table.
var searches = regexp.MustCompile(`(?is)\bORDER BY\b.*\bLIMIT\b|\bLIMIT (\d\d|\$)|\bCOUNT\(|\bIN \((\$\d+, ){20}`)

func postgresPool(config pq.Config, size int, patience time.Duration) (*sql.DB, error) {
	connector, err := pq.NewConnectorConfig(config)
	if err != nil {
		return nil, err
	}
	connector.Dialer(&dialer{Dialer: net.Dialer{KeepAlive: 15 * time.Second}, patience: patience})
	var source driver.Connector = keepingConnector{Connector: connector, except: searches.MatchString}
	if config.BinaryParameters {
		source = textJSONConnector{connector}
	}
	db := sql.OpenDB(markingConnector{source})
	db.SetMaxOpenConns(size)
	db.SetMaxIdleConns(size)
	db.SetConnMaxLifetime(30 * time.Minute)
	return db, nil
}

// markingConnector marks every failure to connect as such. The causes are too many
// to list, and some have no code: a certificate, a password, a standby, a closed database.
type markingConnector struct{ driver.Connector }

func (c markingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", errNoConnection, err)
	}
	return conn, nil
}

// migratePostgres holds the lock in a transaction of its own, since a lock held
// by a session does not survive a transaction pooler.
func migratePostgres(ctx context.Context, config pq.Config) error {
	db, err := postgresPool(config, 3, 0)
	if err != nil {
		return err
	}
	defer db.Close()
	for {
		if done, err := migrateIfFree(ctx, db); done || err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
}

// migrateIfFree does not wait for the lock: waiting nodes could take all of a
// pooler's connections from the one that migrates.
func migrateIfFree(ctx context.Context, db *sql.DB) (bool, error) {
	turn, err := db.BeginTx(ctx, nil)
	if err != nil {
		return false, err
	}
	defer turn.Rollback() //nolint:errcheck // Closing the pool lets go of the lock too.
	var free bool
	if err := turn.QueryRowContext(ctx, "SELECT pg_try_advisory_xact_lock($1)", migrationLock).Scan(&free); err != nil || !free {
		return false, err
	}
	return true, migrate(ctx, dialect.Postgres, db)
}

// dialer makes connections that give up on a silent server. On a dead network
// lib/pq would wait past any deadline, and poolers refuse statement_timeout as
// a start-up parameter.
type dialer struct {
	net.Dialer
	// patience is how long one read or write may take; zero is for ever.
	patience time.Duration
}

func (d *dialer) Dial(network, address string) (net.Conn, error) {
	return d.DialContext(context.Background(), network, address)
}

func (d *dialer) DialTimeout(network, address string, timeout time.Duration) (net.Conn, error) {
	ctx, cancel := context.WithTimeout(context.Background(), timeout)
	defer cancel()
	return d.DialContext(ctx, network, address)
}

func (d *dialer) DialContext(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := d.Dialer.DialContext(ctx, network, address)
	if err != nil || d.patience == 0 {
		return conn, err
	}
	return &impatientConn{Conn: conn, patience: d.patience}, nil
}

type impatientConn struct {
	net.Conn
	patience time.Duration
}

func (c *impatientConn) Read(p []byte) (int, error) {
	if err := c.SetReadDeadline(time.Now().Add(c.patience)); err != nil {
		return 0, err
	}
	return c.Conn.Read(p)
}

func (c *impatientConn) Write(p []byte) (int, error) {
	if err := c.SetWriteDeadline(time.Now().Add(c.patience)); err != nil {
		return 0, err
	}
	return c.Conn.Write(p)
}
