package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"log/slog"

	"entgo.io/ent/dialect"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"github.com/riverqueue/river/rivermigrate"
)

//go:embed migrations
var migrations embed.FS

// migrate applies our migrations and the job queue's. The caller holds the lock.
func migrate(ctx context.Context, name string, db *sql.DB) error {
	gooseDialect, dir := goose.DialectSQLite3, "migrations/sqlite"
	if name == dialect.Postgres {
		gooseDialect, dir = goose.DialectPostgres, "migrations/postgres"
	}
	files, err := fs.Sub(migrations, dir)
	if err != nil {
		return err
	}
	ours, err := goose.NewProvider(gooseDialect, db, files, goose.WithTableName("schema_migrations"))
	if err != nil {
		return err
	}
	current, newest, err := ours.GetVersions(ctx)
	if err != nil {
		return err
	}
	if current > newest {
		return fmt.Errorf("a newer release wrote it (its schema is version %d, ours is %d)", current, newest)
	}
	if _, err := ours.Up(ctx); err != nil {
		return fmt.Errorf("migrate: %w", err)
	}

	queue, err := rivermigrate.New(riverDriver(name, db), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err != nil {
		return err
	}
	if _, err := queue.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return fmt.Errorf("migrate the job queue: %w", err)
	}
	return nil
}

func riverDriver(name string, db *sql.DB) riverdriver.Driver[*sql.Tx] {
	if name == dialect.Postgres {
		return riverdatabasesql.New(db)
	}
	return riversqlite.New(db)
}
