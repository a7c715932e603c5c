package app

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"github.com/selfsame-id/selfsame/internal/web"
)

// shutdownGrace fits within the 30 seconds that orchestrators usually allow.
const shutdownGrace = 25 * time.Second

// Serve answers on listener and delivers mail until ctx ends. Then it lets
// requests and sends in progress finish, and closes the store.
func (a *App) Serve(ctx context.Context, listener net.Listener) error {
	stopMetrics, err := a.serveMetrics(ctx)
	if err != nil {
		return errors.Join(err, a.Store.Close())
	}
	defer stopMetrics()
	if err := a.outbox.Start(ctx); err != nil {
		return errors.Join(err, a.Store.Close())
	}
	server := &http.Server{
		Handler:           a.handler,
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       cmp.Or(a.options.ReadTimeout, 15*time.Second),
		WriteTimeout:      web.RequestTimeout + 5*time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(a.options.Log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()

	select {
	case err = <-failed:
	case <-ctx.Done():
		a.options.Log.Info("shutting down")
	}
	a.endStreams()
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	return errors.Join(err, server.Shutdown(grace), a.outbox.Stop(grace), a.Store.Close())
}

// Handler answers as Serve does, but delivers no mail and runs no chores.
func (a *App) Handler() http.Handler { return a.handler }
