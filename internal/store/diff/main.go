// Command diff writes the next migration for both databases: the SQL that takes
// the existing migrations to the ent schema. Run it with `make migration NAME=…`.
package main

import (
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"log"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"entgo.io/ent/dialect"
	"github.com/pressly/goose/v3"

	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

const root = "internal/store/migrations"

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: make migration NAME=add_something")
	}
	if err := run(context.Background(), os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

func run(ctx context.Context, name string) error {
	server := os.Getenv("TEST_POSTGRES_URL")
	scratch, err := url.Parse(server)
	if err != nil || server == "" {
		return errors.New("TEST_POSTGRES_URL must name a PostgreSQL server")
	}
	admin, err := sql.Open("postgres", server)
	if err != nil {
		return err
	}
	defer admin.Close()
	database := "selfsame_diff_" + strings.ToLower(rand.Text())
	if _, err := admin.ExecContext(ctx, "CREATE DATABASE "+database); err != nil {
		return err
	}
	scratch.Path = "/" + database
	err = errors.Join(
		write(ctx, "postgres", dialect.Postgres, scratch.String(), name),
		write(ctx, "sqlite", dialect.SQLite, "file:diff?mode=memory&cache=shared&_pragma=foreign_keys(1)", name),
	)
	_, dropErr := admin.ExecContext(ctx, "DROP DATABASE "+database)
	return errors.Join(err, dropErr)
}

func write(ctx context.Context, driver, entDialect, dsn, name string) error {
	db, err := sql.Open(driver, dsn)
	if err != nil {
		return err
	}
	defer db.Close()

	dir, version := filepath.Join(root, driver), 1
	provider, err := goose.NewProvider(goose.Dialect(entDialect), db, os.DirFS(dir))
	if err == nil {
		version += len(provider.ListSources())
		_, err = provider.Up(ctx)
	}
	if err != nil && !errors.Is(err, goose.ErrNoMigrations) {
		return err
	}
	statements, err := storetest.Drift(ctx, entDialect, db)
	if err != nil {
		return err
	}
	path := filepath.Join(dir, fmt.Sprintf("%05d_%s.sql", version, name))
	fmt.Println(path)
	return os.WriteFile(path, []byte("-- +goose Up\n"+statements), 0o600) //nolint:gosec // The developer names the file.
}
