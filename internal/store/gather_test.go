package store_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// takeAll leaves a pool with no free connection.
func takeAll(t *testing.T, pool *sql.DB) (giveBack func()) {
	t.Helper()
	var taken []*sql.Conn
	giveBack = func() {
		for _, conn := range taken {
			_ = conn.Close()
		}
	}
	t.Cleanup(giveBack)
	for range pool.Stats().MaxOpenConnections {
		conn, err := pool.Conn(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		taken = append(taken, conn)
	}
	return giveBack
}

// impatient names a store with a short time-out. The context only keeps a call that ignores it from hanging the test.
func impatient(t *testing.T, opts store.Options) (context.Context, store.Options) {
	t.Helper()
	opts.Timeout = 2 * time.Second
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Second)
	t.Cleanup(cancel)
	return ctx, opts
}

func wantTimedOut(t *testing.T, err error) {
	t.Helper()
	if !store.IsUnavailable(err) || !strings.Contains(err.Error(), "database.timeout") {
		t.Fatalf("want the store's own time-out, got %v", err)
	}
}

func TestLookupsWaitOneTimeOutForAStoreThatStalls(t *testing.T) {
	t.Parallel()
	ctx, opts := impatient(t, storetest.Options(t))
	n := newNotebook(t, opts)
	id := n.add("kept")
	giveBack := takeAll(t, n.Lookups())

	var outcomes []func() (*note, error)
	for range 1000 {
		outcomes = append(outcomes, n.find(ctx, id))
	}

	for _, outcome := range outcomes {
		_, err := outcome()
		wantTimedOut(t, err)
	}
	giveBack()
	n.want(n.find(t.Context(), id), id, "kept")
}

func TestAWriteThatLeavesSQLitesQueueTakesNoEffect(t *testing.T) {
	t.Parallel()
	ctx, opts := impatient(t, store.Options{DataDir: t.TempDir()})
	n := newNotebook(t, opts)
	id := n.add("")
	write := n.PrepareWrite(`UPDATE notes SET body = body || $1`)
	extend := func(ctx context.Context, text string) func() (int64, error) {
		return begin(ctx, func(ctx context.Context) (int64, error) { return write.Exec(ctx, text) })
	}
	giveBack := takeAll(t, n.Writer())
	leaving, hangUp := context.WithCancel(ctx)
	canceled, timedOut := extend(leaving, "canceled"), extend(ctx, "timed out")

	hangUp()

	if _, err := canceled(); !errors.Is(err, context.Canceled) {
		t.Errorf("a caller who hung up got %v", err)
	}
	_, err := timedOut()
	wantTimedOut(t, err)
	giveBack()
	if _, err := extend(ctx, "written")(); err != nil {
		t.Fatal(err)
	}
	n.want(n.find(ctx, id), id, "written")
}

// lateText is an argument that holds up its statement until it is given a value.
type lateText struct {
	asked chan struct{}
	value chan string
}

func (l lateText) Value() (driver.Value, error) {
	close(l.asked)
	return <-l.value, nil
}

// A refresh that was refused and yet took effect would cost its session.
func TestAWriteThatIsUnderWayOutlastsTheTimeOut(t *testing.T) {
	t.Parallel()
	ctx, opts := impatient(t, store.Options{DataDir: t.TempDir()})
	n := newNotebook(t, opts)
	id, late := n.add(""), lateText{asked: make(chan struct{}), value: make(chan string)}
	set := n.PrepareWrite(`UPDATE notes SET body = $1`)
	underWay := begin(ctx, func(ctx context.Context) (int64, error) { return set.Exec(ctx, late) })
	<-late.asked

	_, behind := set.Exec(ctx, "behind")
	late.value <- "late"

	wantTimedOut(t, behind)
	if changed, err := underWay(); err != nil || changed != 1 {
		t.Errorf("%d rows changed, with the error %v", changed, err)
	}
	n.want(n.find(ctx, id), id, "late")
}

func TestAFailedWriteTellsTheNeighboursThatItUndid(t *testing.T) {
	t.Parallel()
	st := storeWithCounter(t)
	raise := st.PrepareWrite(`UPDATE counters SET count = count + $1`)
	giveBack := takeAll(t, st.Writer())
	var outcomes []func() (int64, error)
	for _, by := range []any{1, nil, 1} {
		outcomes = append(outcomes, begin(t.Context(), func(ctx context.Context) (int64, error) { return raise.Exec(ctx, by) }))
	}

	giveBack()

	var acknowledged int64
	for _, outcome := range outcomes {
		if _, err := outcome(); err == nil {
			acknowledged++
		}
	}
	if stored := st.Read.Counter.GetX(t.Context(), "tally").Count; int64(stored) != acknowledged {
		t.Errorf("%d writes were acknowledged and %d are stored", acknowledged, stored)
	}
}

func TestAPanicFailsItsLookupsAndNotTheNode(t *testing.T) {
	t.Parallel()
	n := newNotebook(t, storetest.Options(t))
	id := n.add("kept")
	n.beforeRow.Store(new(func() { panic("a bug") }))

	// More of them than there are connections, so that one left open would show.
	for range n.Lookups().Stats().MaxOpenConnections + 1 {
		if row, err := n.lookup.Find(t.Context(), id); row != nil || err == nil || !strings.Contains(err.Error(), "a bug") {
			t.Fatalf("got %v and the error %v", row, err)
		}
	}

	n.beforeRow.Store(nil)
	n.want(n.find(t.Context(), id), id, "kept")
}
