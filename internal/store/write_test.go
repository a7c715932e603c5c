package store_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

const raiseCounter = `UPDATE counters SET count = count + 1 WHERE id = 'tally' AND count < $1`

func storeWithCounter(t *testing.T) *store.Store {
	t.Helper()
	st := storetest.New(t)
	err := st.InTx(t.Context(), func(tx *store.Tx) error {
		return tx.Counter.Create().SetID("tally").SetCount(0).SetExpiresAt(tx.Now.Add(time.Hour)).Exec(t.Context())
	})
	if err != nil {
		t.Fatal(err)
	}
	return st
}

func TestWritesAtOnceEachLearnTheirOwnOutcome(t *testing.T) {
	t.Parallel()
	st := storeWithCounter(t)
	raise := st.PrepareWrite(raiseCounter)
	var won atomic.Int64
	var callers sync.WaitGroup
	for range 100 {
		callers.Go(func() {
			changed, err := raise.Exec(t.Context(), 40)
			if err != nil {
				t.Error(err)
			}
			won.Add(changed)
		})
	}
	callers.Wait()
	if stored := st.Read.Counter.GetX(t.Context(), "tally").Count; won.Load() != 40 || stored != 40 {
		t.Errorf("%d calls were told of a change and %d are stored, want 40 of each", won.Load(), stored)
	}
}

func TestAWriteThatFailsOrIsGivenUpSaysSo(t *testing.T) {
	t.Parallel()
	st := storeWithCounter(t)
	set := st.PrepareWrite(`UPDATE counters SET count = $1`)
	if changed, err := set.Exec(t.Context(), nil); err == nil || changed != 0 {
		t.Errorf("a null count changed %d rows, with the error %v", changed, err)
	}
	if changed, err := set.Exec(t.Context(), 1); err != nil || changed != 1 {
		t.Errorf("the next call changed %d rows, with the error %v", changed, err)
	}
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	// The open transaction keeps SQLite's one writer from the call.
	err := st.InTx(t.Context(), func(*store.Tx) error {
		_, err := set.Exec(gone, 2)
		return err
	})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("a call that was given up returned %v", err)
	}
	if _, err := st.PrepareWrite(raiseCounter).Exec(t.Context(), 40); err != nil {
		t.Fatal(err)
	}
	if stored := st.Read.Counter.GetX(t.Context(), "tally").Count; stored != 2 {
		t.Errorf("the count is %d, want 1 raised once", stored)
	}
}
