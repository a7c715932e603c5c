// Package storetest gives each test a store of its own: PostgreSQL where
// TEST_POSTGRES_URL names a server, else SQLite.
package storetest

import (
	"context"
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Clock runs with the system's, and can be moved ahead of it.
type Clock struct{ ahead atomic.Int64 }

// NewClock returns a clock that shows the real time.
func NewClock() *Clock { return &Clock{} }

// Now is the clock's time.
func (c *Clock) Now() time.Time { return time.Now().Add(time.Duration(c.ahead.Load())) }

// Advance moves the clock forward.
func (c *Clock) Advance(by time.Duration) { c.ahead.Add(int64(by)) }

// New opens an empty store.
func New(t testing.TB) *store.Store {
	t.Helper()
	return NewAt(t, NewClock())
}

// NewAt opens an empty store that reads the time from clock.
func NewAt(t testing.TB, clock *Clock) *store.Store {
	t.Helper()
	opts := Options(t)
	opts.Clock = clock.Now
	return Open(t, opts)
}

// Open opens the store that opts names until the test ends.
func Open(t testing.TB, opts store.Options) *store.Store {
	t.Helper()
	st, err := store.Open(t.Context(), opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := st.Close(); err != nil {
			t.Error(err)
		}
	})
	return st
}

// Options names a database that has no tables yet.
func Options(t testing.TB) store.Options {
	t.Helper()
	opts := store.Options{DataDir: t.TempDir(), MaxConnections: 5, Timeout: time.Minute}
	if server := os.Getenv("TEST_POSTGRES_URL"); server != "" {
		opts.URL, opts.Secret = createDatabase(t, server), secret.NewToken()
	}
	return opts
}

func createDatabase(t testing.TB, server string) secret.Plain {
	t.Helper()
	address, name := newDatabase(t, server)
	t.Cleanup(func() { administer(t, server, "DROP DATABASE "+name+" WITH (FORCE)") })
	return address
}

func newDatabase(t testing.TB, server string) (_ secret.Plain, name string) {
	t.Helper()
	address, err := url.Parse(server)
	if err != nil {
		t.Fatal("TEST_POSTGRES_URL is not a URL")
	}
	name = "selfsame_test_" + strings.ToLower(rand.Text())
	administer(t, server, "CREATE DATABASE "+name)
	address.Path = "/" + name
	return secret.Plain(address.String()), name
}

func administer(t testing.TB, server, statement string) {
	t.Helper()
	db, err := sql.Open("postgres", server)
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	if _, err := db.ExecContext(context.Background(), statement); err != nil {
		t.Fatal(err)
	}
}
