package store

import (
	"context"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
)

// textJSONConnector sends JSON as text. When lib/pq sends a query and its
// arguments together it knows no column types, and would send JSON as raw
// bytes, which jsonb refuses.
type textJSONConnector struct{ driver.Connector }

// postgresConn is all that database/sql uses of a lib/pq connection.
type postgresConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.NamedValueChecker
	driver.Pinger
	driver.SessionResetter
	driver.Validator
}

func (c textJSONConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	full, ok := conn.(postgresConn)
	if !ok {
		return nil, errors.Join(fmt.Errorf("the driver's %T lacks a method that the store needs", conn), conn.Close())
	}
	return textJSONConn{full}, nil
}

type textJSONConn struct{ postgresConn }

func (c textJSONConn) CheckNamedValue(arg *driver.NamedValue) error {
	if text, ok := arg.Value.(json.RawMessage); ok && text != nil {
		arg.Value = string(text)
		return nil
	}
	return c.postgresConn.CheckNamedValue(arg)
}
