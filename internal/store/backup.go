package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
)

// Backup writes one moment of a SQLite store to a new file, while others go on
// writing. It neither migrates nor unlocks the store, so it can precede an upgrade.
func Backup(ctx context.Context, opts Options, target string) error {
	if opts.URL != "" {
		return errors.New("backup copies only SQLite stores: back up PostgreSQL with pg_dump, and keep the secret too")
	}
	source, err := filepath.Abs(filepath.Join(opts.DataDir, SQLiteFile))
	if err == nil {
		_, err = os.Stat(source)
	}
	if err != nil {
		return fmt.Errorf("there is no store to back up in %s: %w", opts.DataDir, err)
	}
	if target, err = filepath.Abs(target); err != nil {
		return err
	}
	if err := refuseExisting(target); err != nil {
		return err
	}
	// The copy gets its name only when whole, so that one cut off cannot pass for a backup.
	partial, err := os.CreateTemp(filepath.Dir(target), filepath.Base(target)+".partial-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", target, err)
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(copyDatabase(ctx, opts, source, partial.Name()), partial.Sync(), partial.Close()); err != nil {
		return fmt.Errorf("cannot write %s: %w", target, err)
	}
	if err := publish(partial.Name(), target); err != nil {
		return err
	}
	return syncDirectory(filepath.Dir(target))
}

// copyDatabase fills an empty file, which keeps its mode, from one read transaction.
func copyDatabase(ctx context.Context, opts Options, source, empty string) error {
	db, err := sqlitePool(source, opts.Timeout, 1)
	if err != nil {
		return err
	}
	_, err = db.ExecContext(ctx, `VACUUM INTO $1`, empty)
	return errors.Join(err, db.Close())
}

// publish prefers a link, which cannot replace a file. Some file systems have none.
func publish(partial, target string) error {
	if os.Link(partial, target) == nil {
		return nil
	}
	if err := refuseExisting(target); err != nil {
		return err
	}
	return os.Rename(partial, target)
}

func refuseExisting(path string) error {
	if _, err := os.Lstat(path); err == nil {
		return fmt.Errorf("%s exists already: name a new file", path)
	}
	return nil
}
