package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"

	"github.com/lib/pq"
	"modernc.org/sqlite"
	sqlitecode "modernc.org/sqlite/lib"
)

var (
	errStandby      = errors.New("the database is a standby, and takes no writes")
	errNoConnection = errors.New("cannot connect")
	errTimedOut     = errors.New("the database did not answer within database.timeout")
)

// IsDuplicate reports whether err is the violation of a unique index. It goes
// by code, as the message depends on the server's language.
func IsDuplicate(err error) bool {
	code := sqliteCode(err)
	return sqlState(err) == "23505" ||
		code == sqlitecode.SQLITE_CONSTRAINT_UNIQUE || code == sqlitecode.SQLITE_CONSTRAINT_PRIMARYKEY
}

// IsUnavailable reports whether err means that the store is away or overloaded,
// so that the same call may work later.
func IsUnavailable(err error) bool {
	if errors.Is(err, errNoConnection) {
		return true
	}
	if state := sqlState(err); state != "" {
		switch state[:2] {
		case "08", "40", "53", "57", "58": // Connection, rollback, resources, shutdown or time-out, system.
			return true
		}
		return state == "25006" // Read-only: a standby that is not promoted yet.
	}
	switch sqliteCode(err) & 0xff {
	case sqlitecode.SQLITE_BUSY, sqlitecode.SQLITE_FULL, sqlitecode.SQLITE_IOERR, sqlitecode.SQLITE_INTERRUPT, sqlitecode.SQLITE_CANTOPEN:
		return true
	}
	if _, ok := errors.AsType[net.Error](err); ok {
		return true
	}
	for _, gone := range []error{errStandby, errTimedOut, driver.ErrBadConn, sql.ErrTxDone, context.Canceled, io.EOF, io.ErrUnexpectedEOF} {
		if errors.Is(err, gone) {
			return true
		}
	}
	return false
}

func isDeadlock(err error) bool {
	state := sqlState(err)
	return state == "40P01" || state == "40001"
}

func sqlState(err error) string {
	if e, ok := errors.AsType[*pq.Error](err); ok {
		return string(e.Code)
	}
	return ""
}

func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code()
	}
	return sqlitecode.SQLITE_OK
}
