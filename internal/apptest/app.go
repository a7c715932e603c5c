// Package apptest runs the real server on a real store for tests, and calls it
// as a front end would. Only the clock is fake.
package apptest

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/config"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// App is a running server under --dev, with cheap hashes and no rate limits
// unless the test's own settings say otherwise.
type App struct {
	*app.App
	URL   string
	Clock *storetest.Clock
	// Environ is its settings, which also let a command reach its store.
	Environ []string
	// ReadTimeout, if set, is how long a request has to arrive after the next Restart.
	ReadTimeout time.Duration

	t    *testing.T
	stop func()

	mu         sync.Mutex
	log        bytes.Buffer
	statements []string
}

// New starts a server on an empty store. Settings are written NAME=value,
// without the prefix SELFSAME_.
func New(t *testing.T, settings ...string) *App {
	t.Helper()
	return Open(t, storetest.Migrated(t), storetest.NewClock(), settings...)
}

// Open is New on a given store and clock.
func Open(t *testing.T, database store.Options, clock *storetest.Clock, settings ...string) *App {
	t.Helper()
	a := &App{t: t, Clock: clock}
	a.start("127.0.0.1:0", append([]string{
		"DATA_DIR=" + database.DataDir, "DATABASE_URL=" + database.URL.Reveal(), "SECRET=" + database.Secret.Reveal(),
		"DATABASE_MAX_CONNECTIONS=5", "DATABASE_TIMEOUT=1m", "LOG_LEVEL=debug",
		"PASSWORD_ARGON2_MEMORY_KIB=64", "PASSWORD_ARGON2_PASSES=1", "RATE_LIMIT_ENABLED=false",
	}, settings...))
	return a
}

// SecondNode starts another server on the same store, clock and publicUrl.
func (a *App) SecondNode() *App {
	a.t.Helper()
	other := &App{t: a.t, Clock: a.Clock, Environ: slices.Concat([]string{"SELFSAME_PUBLIC_URL=" + a.URL}, a.Environ)}
	other.start("127.0.0.1:0", nil)
	return other
}

// Stop shuts the server down gracefully.
func (a *App) Stop() { a.stop() }

// Restart stops the server and starts it on the same store and port, with further settings.
func (a *App) Restart(settings ...string) {
	a.t.Helper()
	a.stop()
	a.start("127.0.0.1"+a.URL[len("http://localhost"):], settings)
}

func (a *App) start(address string, settings []string) {
	t := a.t
	t.Helper()
	for _, setting := range settings {
		a.Environ = append(a.Environ, "SELFSAME_"+setting)
	}
	cfg, warnings, err := config.Load(config.Source{Environ: a.Environ, Dev: true})
	if err != nil {
		t.Fatal(err, warnings)
	}
	listener, err := net.Listen("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	a.URL = fmt.Sprintf("http://localhost:%d", listener.Addr().(*net.TCPAddr).Port)
	if cfg.PublicURL == "" {
		cfg.PublicURL = a.URL
	}
	node, err := app.New(t.Context(), cfg, app.Options{
		Log: app.NewLogger(logWriter{a}, cfg.Log), Version: "test", Clock: a.Clock.Now, Observe: a.observe, ReadTimeout: a.ReadTimeout,
	})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(context.Background())
	stopped := make(chan error)
	go func() { stopped <- node.Serve(ctx, listener) }()
	a.App, a.stop = node, sync.OnceFunc(func() {
		cancel()
		if err := <-stopped; err != nil {
			t.Error("shutting down:", err)
		}
	})
	t.Cleanup(a.stop)
	// Once it answers, start-up no longer needs the store.
	a.Browser().Get("/healthz").WantOK()
}

type logWriter struct{ *App }

func (w logWriter) Write(line []byte) (int, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if bytes.Contains(line, []byte("request failed")) {
		w.t.Errorf("the server logged an internal error: %s", line)
	}
	return w.log.Write(line)
}

// Log is all that the server has logged.
func (a *App) Log() string {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.log.String()
}

func (a *App) observe(statement string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.statements = append(a.statements, statement)
}

// Statements returns the SQL that ran while do did.
func (a *App) Statements(do func()) []string {
	a.mu.Lock()
	a.statements = nil
	a.mu.Unlock()
	do()
	a.mu.Lock()
	defer a.mu.Unlock()
	return slices.Clone(a.statements)
}
