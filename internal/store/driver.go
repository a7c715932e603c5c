package store

import (
	"context"
	"database/sql"
	"sync/atomic"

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

// Prepared is a hand-written query on a hot path, where ent costs too much.
type Prepared struct {
	store     *Store
	query     string
	statement atomic.Pointer[sql.Stmt]
}

// Prepare returns a query that is prepared on first use. Both databases take
// $1 as a placeholder.
func (s *Store) Prepare(query string) *Prepared { return &Prepared{store: s, query: query} }

// Scan reads one row into columns. It returns sql.ErrNoRows where there is none.
func (p *Prepared) Scan(ctx context.Context, columns []any, args ...any) error {
	p.store.observe(p.query)
	if p.store.unprepared {
		return p.store.reader.QueryRowContext(ctx, p.query, args...).Scan(columns...)
	}
	if p.statement.Load() == nil {
		if err := p.prepare(ctx); err != nil {
			return err
		}
	}
	if !p.store.Postgres() {
		// Watching for a cancellation takes two goroutines, which cost more than reading a row from the file.
		ctx = context.WithoutCancel(ctx)
	}
	return p.statement.Load().QueryRowContext(ctx, args...).Scan(columns...)
}

func (p *Prepared) prepare(ctx context.Context) error {
	statement, err := p.store.reader.PrepareContext(ctx, p.query)
	if err != nil {
		return err
	}
	if !p.statement.CompareAndSwap(nil, statement) {
		return statement.Close()
	}
	return nil
}
