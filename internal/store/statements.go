package store

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// These bound what a connection keeps. Longer statements are bulk inserts and long lists, which seldom recur.
const (
	keptStatements = 128
	maxKeptLength  = 4 << 10
)

// fullConn is all that database/sql uses of either driver's connection.
type fullConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

type fullStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

// full returns a driver's connection or statement as the wider type that it is known to have.
func full[Wide any, Narrow interface{ Close() error }](narrow Narrow, err error) (wide Wide, _ error) {
	if err != nil {
		return wide, err
	}
	wide, ok := any(narrow).(Wide)
	if !ok {
		return wide, errors.Join(fmt.Errorf("the driver's %T lacks a method that the store needs", narrow), narrow.Close())
	}
	return wide, nil
}

// keepingConnector makes connections that keep their statements prepared. Ent sends
// the same few again and again, and preparing one costs more than running it.
type keepingConnector struct {
	driver.Connector
	// except, if set, picks statements to prepare afresh each time.
	except func(query string) bool
}

func (k keepingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := full[fullConn](k.Connector.Connect(ctx))
	if err != nil {
		return nil, err
	}
	// It fails only for a size below 1. A statement fails to close only with its connection.
	kept, _ := simplelru.NewLRU(keptStatements, func(_ string, statement fullStmt) {
		if statement != nil {
			_ = statement.Close()
		}
	})
	return &keepingConn{fullConn: conn, except: k.except, kept: kept}, nil
}

// keepingConn, like any PostgreSQL connection, needs one query's rows closed before the next begins.
type keepingConn struct {
	fullConn
	except func(query string) bool
	// kept holds nil for a statement that except has picked.
	kept     *simplelru.LRU[string, fullStmt]
	outdated bool
}

// statement returns nil for a query that is not worth keeping.
func (c *keepingConn) statement(ctx context.Context, query string, args []driver.NamedValue) (statement fullStmt, err error) {
	// Text without arguments may hold several statements.
	if len(args) == 0 || len(query) > maxKeptLength {
		return nil, nil
	}
	if statement, known := c.kept.Get(query); known {
		return statement, nil
	}
	if c.except == nil || !c.except(query) {
		if statement, err = full[fullStmt](c.PrepareContext(ctx, query)); err != nil {
			return nil, c.checkName(err)
		}
	}
	c.kept.Add(query, statement)
	return statement, nil
}

func (c *keepingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	statement, err := c.statement(ctx, query, args)
	if err != nil {
		return nil, err
	}
	if statement == nil {
		return c.fullConn.QueryContext(ctx, query, args)
	}
	rows, err := statement.QueryContext(ctx, args)
	return rows, c.check(err)
}

func (c *keepingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	statement, err := c.statement(ctx, query, args)
	if err != nil {
		return nil, err
	}
	if statement == nil {
		return c.fullConn.ExecContext(ctx, query, args)
	}
	result, err := statement.ExecContext(ctx, args)
	return result, c.check(err)
}

// check gives up a connection whose statement PostgreSQL has dropped, or refuses since a migration
// changed a column's type. The statement has not run, so database/sql may try it on another.
func (c *keepingConn) check(err error) error {
	if state := sqlState(err); state == "26000" || state == "0A000" {
		c.outdated = true
		return fmt.Errorf("%w: %s", driver.ErrBadConn, err.Error())
	}
	return err
}

// checkName gives up a connection that finds another's statement under a name of its own.
// Every connection numbers them from 1, so by going on it could come to run the wrong one.
func (c *keepingConn) checkName(err error) error {
	if sqlState(err) != "42P05" {
		return err
	}
	c.outdated = true
	return fmt.Errorf("a pooler shares out the database's connections, so set database.preparedStatements to false: %w", err)
}

// Close frees the statements last, when that takes no word from the database.
func (c *keepingConn) Close() error {
	defer c.kept.Purge()
	return c.fullConn.Close()
}

func (c *keepingConn) IsValid() bool { return !c.outdated && c.fullConn.IsValid() }

// CheckNamedValue keeps the driver's own conversions, where it has any.
func (c *keepingConn) CheckNamedValue(arg *driver.NamedValue) error {
	if checker, ok := c.fullConn.(driver.NamedValueChecker); ok {
		return checker.CheckNamedValue(arg)
	}
	return driver.ErrSkip
}
