package app

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net"
	"net/http"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/metrics"
	"github.com/selfsame-id/selfsame/internal/store"
)

// measure begins counting, unless nobody could ask for the figures.
func (a *App) measure(events *audit.Log) {
	if a.config.Metrics.Listen == "" {
		return
	}
	pools := map[string]*sql.DB{"postgres": a.Store.Writer()}
	if !a.Store.Postgres() {
		pools = map[string]*sql.DB{"sqlite_read": a.Store.Reader(), "sqlite_write": a.Store.Writer(), "sqlite_sessions": a.Store.Lookups()}
	} else if a.Store.Lookups() != a.Store.Writer() {
		pools["postgres_sessions"] = a.Store.Lookups()
	}
	a.metrics = metrics.New(metrics.Sources{Hashes: a.hashes, Outbox: a.outbox, Breaches: a.breaches, Pools: pools})
	events.OnRecord(func(_ context.Context, tx *store.Tx, event *ent.AuditEvent) error {
		tx.AfterCommit(func() { a.metrics.Event(event.Type) })
		return nil
	})
}

// serveMetrics has a listener of its own, so that no proxy passes the figures on by mistake.
func (a *App) serveMetrics(ctx context.Context) (stop func(), err error) {
	if a.metrics == nil {
		return func() {}, nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", a.config.Metrics.Listen)
	if err != nil {
		return nil, fmt.Errorf("cannot serve metrics: change the setting metrics.listen (SELFSAME_METRICS_LISTEN): %w", err)
	}
	log := a.options.Log
	log.Info("serving metrics", "url", "http://"+listener.Addr().String()+"/metrics")
	server := &http.Server{Handler: a.metrics.Handler(log), ReadTimeout: 5 * time.Second, WriteTimeout: 15 * time.Second, IdleTimeout: 2 * time.Minute}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			log.Error("metrics are no longer served", "error", err)
		}
	}()
	return func() { _ = server.Close() }, nil
}
