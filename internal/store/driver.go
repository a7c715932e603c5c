package store

import (
	"context"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"

	"github.com/selfsame-id/selfsame/ent"
)

// entDriver runs ent on a pool or on a transaction that the store opened, so
// that ent and the job queue can share one transaction.
type entDriver struct {
	conn  entsql.Conn
	store *Store
}

func (s *Store) client(on entsql.ExecQuerier) *ent.Client {
	return ent.NewClient(ent.Driver(&entDriver{conn: entsql.Conn{ExecQuerier: on}, store: s}))
}

func (d *entDriver) Exec(ctx context.Context, query string, args, result any) error {
	d.store.observe(query)
	return d.conn.Exec(ctx, query, args, result)
}

func (d *entDriver) Query(ctx context.Context, query string, args, result any) error {
	d.store.observe(query)
	return d.conn.Query(ctx, query, args, result)
}

func (d *entDriver) Tx(context.Context) (dialect.Tx, error) { return dialect.NopTx(d), nil }

func (d *entDriver) Dialect() string { return d.store.dialect }

func (*entDriver) Close() error { return nil }
