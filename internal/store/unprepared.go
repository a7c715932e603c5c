package store

import (
	"context"
	"database/sql/driver"
	"encoding/json"
)

// textJSONConnector sends JSON as text. When lib/pq sends a query and its
// arguments together it knows no column types, and would send JSON as raw
// bytes, which jsonb refuses.
type textJSONConnector struct{ driver.Connector }

// postgresConn is all that database/sql uses of a lib/pq connection.
type postgresConn interface {
	fullConn
	driver.NamedValueChecker
}

func (c textJSONConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := full[postgresConn](c.Connector.Connect(ctx))
	if err != nil {
		return nil, err
	}
	return textJSONConn{conn}, nil
}

type textJSONConn struct{ postgresConn }

func (c textJSONConn) CheckNamedValue(arg *driver.NamedValue) error {
	if text, ok := arg.Value.(json.RawMessage); ok && text != nil {
		arg.Value = string(text)
		return nil
	}
	return c.postgresConn.CheckNamedValue(arg)
}
