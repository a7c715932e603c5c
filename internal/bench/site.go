package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"encoding/base64"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/app"
	"github.com/selfsame-id/selfsame/internal/cli"
	"github.com/selfsame-id/selfsame/internal/config"
)

// site is a seeded store, and the settings that serve it.
type site struct {
	users            int
	dir, description string
	environ          []string
	config           *config.Config
	// node is the service within this process. It seeds, sweeps and shows its statements.
	node   *app.App
	people []person
	// operator is an admin client's Authorization header.
	operator string
	cleanups []func() error

	mu         sync.Mutex
	statements map[string]bool
}

func (s *site) open(ctx context.Context, kind string) (err error) {
	if s.dir, err = os.MkdirTemp("", "selfsame-bench"); err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, func() error { return os.RemoveAll(s.dir) })
	// Serving needs a mail server. No measured request sends mail, so a port of our own will do.
	mail, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, mail.Close)
	s.description, s.environ = "SQLite", []string{
		"SELFSAME_PUBLIC_URL=http://localhost", "SELFSAME_DATA_DIR=" + filepath.Join(s.dir, "data"), "SELFSAME_SECRET=" + rand.Text() + rand.Text(),
		"SELFSAME_MAIL_SMTP_URL=smtp://" + mail.Addr().String(), "SELFSAME_MAIL_FROM=bench@example.com",
		"SELFSAME_RATE_LIMIT_ENABLED=false", "SELFSAME_PASSWORD_BREACH_CHECK_URL=off",
	}
	if kind == "postgres" {
		if err := s.createDatabase(ctx); err != nil {
			return err
		}
	}
	if err := s.openNode(ctx); err != nil {
		return err
	}
	if err := s.createOperator(ctx); err != nil {
		return err
	}
	return s.seed(ctx)
}

func (s *site) openNode(ctx context.Context) (err error) {
	if s.config, _, err = config.Load(config.Source{Environ: s.environ}); err != nil {
		return err
	}
	s.config.Database.Timeout = time.Hour // Seeding is a few long statements. The measured server keeps the default.
	s.statements = map[string]bool{}
	s.node, err = app.New(ctx, s.config, app.Options{Log: slog.New(slog.DiscardHandler), Observe: func(statement string) {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.statements[statement] = true
	}})
	if err == nil {
		s.cleanups = append(s.cleanups, s.node.Store.Close)
	}
	return err
}

func (s *site) createOperator(ctx context.Context) error {
	var out, complaint strings.Builder
	args := []string{"clients", "create", "bench", "--scope", "admin"}
	if cli.Run(ctx, cli.Process{Args: args, Environ: s.environ, Stdin: io.MultiReader(), Stdout: &out, Stderr: &complaint}) != 0 {
		return fmt.Errorf("cannot create a client: %s", &complaint)
	}
	pair := gjson.Get(out.String(), "clientId").String() + ":" + gjson.Get(out.String(), "clientSecret").String()
	s.operator = "Basic " + base64.StdEncoding.EncodeToString([]byte(pair))
	return nil
}

// disposable says that .ci/with-postgres started the server for this run alone.
func disposable() bool { return os.Getenv("TEST_POSTGRES_DISPOSABLE") != "" }

func (s *site) createDatabase(ctx context.Context) error {
	address, err := url.Parse(os.Getenv("TEST_POSTGRES_URL"))
	if err != nil || address.Host == "" {
		return errors.New("TEST_POSTGRES_URL must name a PostgreSQL server; `make bench` starts one")
	}
	db, err := sql.Open("postgres", address.String())
	if err != nil {
		return err
	}
	s.cleanups = append(s.cleanups, db.Close)
	name := "selfsame_bench_" + strings.ToLower(rand.Text())
	var setup []string
	if disposable() { // It starts with durability off, which suits tests and would flatter a write.
		setup = []string{"ALTER SYSTEM SET fsync = on", "ALTER SYSTEM SET synchronous_commit = on", "ALTER SYSTEM SET full_page_writes = on", "SELECT pg_reload_conf()"}
	}
	for _, statement := range append(setup, "CREATE DATABASE "+name) {
		if _, err := db.ExecContext(ctx, statement); err != nil {
			return err
		}
	}
	s.cleanups = append(s.cleanups, func() error {
		_, err := db.ExecContext(context.WithoutCancel(ctx), "DROP DATABASE "+name+" WITH (FORCE)")
		return err
	})
	address.Path = "/" + name
	s.environ = append(s.environ, "SELFSAME_DATABASE_URL="+address.String())
	return db.QueryRowContext(ctx, `SELECT format('PostgreSQL %s (fsync %s, synchronous_commit %s, shared_buffers %s)',
		split_part(current_setting('server_version'), ' ', 1), current_setting('fsync'), current_setting('synchronous_commit'),
		current_setting('shared_buffers'))`).Scan(&s.description)
}

func (s *site) close() (err error) {
	for _, cleanup := range slices.Backward(s.cleanups) {
		err = errors.Join(err, cleanup())
	}
	return err
}
