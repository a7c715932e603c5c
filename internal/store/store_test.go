package store_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"entgo.io/ent/dialect"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

func TestMigrationsMatchTheEntSchema(t *testing.T) {
	t.Parallel()
	st, name := storetest.New(t), dialect.SQLite
	if st.Postgres() {
		name = dialect.Postgres
	}
	if drift, err := storetest.Drift(t.Context(), name, st.Writer()); err != nil || drift != "" {
		t.Errorf("run make migration NAME=...: %v\n%s", err, drift)
	}
}

func TestNodesThatStartAtOnceTakeTurnsAndShareOneKey(t *testing.T) {
	t.Parallel()
	opts := storetest.Options(t)
	hashes := make([][]byte, 4)
	var nodes sync.WaitGroup
	for i := range hashes {
		nodes.Go(func() {
			st, err := store.Open(t.Context(), opts)
			if err != nil {
				t.Error(err)
				return
			}
			defer st.Close()
			hashes[i] = st.Keys.Hash("test")
		})
	}
	nodes.Wait()
	if keys := slices.CompactFunc(hashes, bytes.Equal); len(keys) != 1 {
		t.Errorf("the nodes hold different keys: %x", keys)
	}
}

func TestASchemaFromANewerReleaseIsRefused(t *testing.T) {
	t.Parallel()
	opts := storetest.Options(t)
	const future = `INSERT INTO schema_migrations (version_id, is_applied) VALUES (99999, true)`
	if _, err := storetest.Open(t, opts).Writer().ExecContext(t.Context(), future); err != nil {
		t.Fatal(err)
	}
	if _, err := store.Open(t.Context(), opts); err == nil || !strings.Contains(err.Error(), "newer release") {
		t.Errorf("want a refusal, got %v", err)
	}
}

func addCounter(ctx context.Context, tx *store.Tx, id string) error {
	return tx.Counter.Create().SetID(id).SetCount(1).SetExpiresAt(tx.Now).Exec(ctx)
}

func TestAFailedTransactionLeavesNothingAndACommittedOneSurvivesReopening(t *testing.T) {
	t.Parallel()
	ctx, opts := t.Context(), storetest.Options(t)
	st := storetest.Open(t, opts)
	var announced []string
	add := func(ids ...string) error {
		return st.InTx(ctx, func(tx *store.Tx) error {
			for _, id := range ids {
				tx.AfterCommit(func() { announced = append(announced, id) })
				if err := addCounter(ctx, tx, id); err != nil {
					return err
				}
			}
			return nil
		})
	}
	if err := add("kept"); err != nil {
		t.Fatal(err)
	}

	if err := add("undone", "kept"); !store.IsDuplicate(err) || store.IsUnavailable(err) {
		t.Errorf("want a duplicate, got %v", err)
	}

	stored := storetest.Open(t, opts).Read.Counter.Query().IDsX(ctx)
	if want := []string{"kept"}; !slices.Equal(stored, want) || !slices.Equal(announced, want) {
		t.Errorf("stored %v and announced %v, want %v", stored, announced, want)
	}
}

func TestPingFailsOnceTheStoreIsGone(t *testing.T) {
	t.Parallel()
	st := storetest.New(t)
	if err := errors.Join(st.Ping(t.Context()), st.Close()); err != nil {
		t.Fatal(err)
	}
	if st.Ping(t.Context()) == nil {
		t.Error("a closed store answered")
	}
}

func TestOnlyItsOwnerCanReadTheDataDirectory(t *testing.T) {
	t.Parallel()
	dir := filepath.Join(t.TempDir(), "odd name?#%")
	storetest.Open(t, store.Options{DataDir: dir, Timeout: time.Minute})
	for _, name := range []string{".", store.SecretFile, store.SQLiteFile, store.SQLiteFile + "-wal", store.SQLiteFile + "-shm"} {
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil {
			t.Fatal(err)
		}
		if info.Mode().Perm()&0o077 != 0 {
			t.Errorf("%s has the mode %s", name, info.Mode())
		}
	}
}

func TestALostSecretIsReportedAndNotReplaced(t *testing.T) {
	t.Parallel()
	opts := store.Options{DataDir: t.TempDir(), Timeout: time.Minute}
	storetest.Open(t, opts)
	path := filepath.Join(opts.DataDir, store.SecretFile)
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}

	if _, err := store.Open(t.Context(), opts); err == nil || !strings.Contains(err.Error(), "needs its secret") {
		t.Errorf("want a refusal, got %v", err)
	}
	if _, err := os.Stat(path); err == nil {
		t.Error("a new secret was written")
	}
}
