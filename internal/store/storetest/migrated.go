package storetest

import (
	"context"
	"database/sql"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Migrated is Options for a test that is not about migrations, and leaves the
// tables as they are. They may exist already, which saves most of its time.
func Migrated(t testing.TB) store.Options {
	t.Helper()
	opts := store.Options{DataDir: t.TempDir(), MaxConnections: 5, Timeout: time.Minute}
	switch server := os.Getenv("TEST_POSTGRES_URL"); {
	case server == "":
		file, err := migratedSQLite()
		if err = errors.Join(err, os.WriteFile(filepath.Join(opts.DataDir, store.SQLiteFile), file, 0o600)); err != nil {
			t.Fatal(err)
		}
	case os.Getenv("TEST_POSTGRES_DISPOSABLE") == "":
		return Options(t)
	default:
		opts.URL, opts.Secret = borrowDatabase(t, server), secret.NewToken()
	}
	return opts
}

var migratedSQLite = sync.OnceValues(func() ([]byte, error) {
	dir, err := os.MkdirTemp("", "selfsame")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	st, err := store.Open(context.Background(), store.Options{DataDir: dir, Timeout: time.Minute})
	if err != nil {
		return nil, err
	}
	_, err = st.Writer().ExecContext(context.Background(), "DELETE FROM data_keys")
	if err := errors.Join(err, st.Close()); err != nil {
		return nil, err
	}
	return os.ReadFile(filepath.Join(dir, store.SQLiteFile))
})

// spare holds the databases that tests are done with. Nothing drops them but the end of the server.
var spare = make(chan secret.Plain, 64)

const emptyTables = `DO $$ DECLARE name text; BEGIN
	FOR name IN SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename NOT LIKE '%migration%' LOOP
		EXECUTE format('DELETE FROM %I', name);
	END LOOP;
END $$`

func borrowDatabase(t testing.TB, server string) (address secret.Plain) {
	t.Helper()
	select {
	case address = <-spare:
	default:
		address, _ = newDatabase(t, server)
	}
	t.Cleanup(func() {
		db, err := sql.Open("postgres", address.Reveal())
		if err != nil {
			return
		}
		defer db.Close()
		if _, err := db.ExecContext(context.Background(), emptyTables); err == nil && len(spare) < cap(spare) {
			spare <- address
		}
	})
	return address
}
