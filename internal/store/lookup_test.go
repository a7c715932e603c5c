package store_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

type note struct {
	id   uuid.UUID
	text string
}

// notebook is a table with a lookup, whose statements a test can count and hold up.
type notebook struct {
	*store.Store
	t          *testing.T
	lookup     *store.Lookup[note]
	statements atomic.Int64
	// beforeRow, if set, runs while a statement's rows are open.
	beforeRow atomic.Pointer[func()]
}

func newNotebook(t *testing.T, opts store.Options) *notebook {
	t.Helper()
	n := &notebook{t: t}
	opts.Observe = func(statement string) {
		if strings.Contains(statement, "wanted") {
			n.statements.Add(1)
		}
	}
	n.Store = storetest.Open(t, opts)
	n.exec(`CREATE TABLE notes (id uuid PRIMARY KEY, body text)`)
	n.lookup = store.NewLookup(n.Store, "n.id, n.body", "notes n WHERE n.id = wanted.value", func() (*note, []any) {
		if hook := n.beforeRow.Load(); hook != nil {
			(*hook)()
		}
		row := &note{}
		return row, []any{&row.id, &row.text}
	})
	return n
}

func (n *notebook) exec(statement string, args ...any) {
	n.t.Helper()
	if _, err := n.Writer().ExecContext(n.t.Context(), statement, args...); err != nil {
		n.t.Fatal(err)
	}
}

func (n *notebook) add(text any) uuid.UUID {
	n.t.Helper()
	id := uuid.New()
	n.exec(`INSERT INTO notes VALUES ($1, $2)`, id, text)
	return id
}

func (n *notebook) find(ctx context.Context, id uuid.UUID) func() (*note, error) {
	return begin(ctx, func(ctx context.Context) (*note, error) { return n.lookup.Find(ctx, id) })
}

func (n *notebook) want(outcome func() (*note, error), id uuid.UUID, text string) *note {
	n.t.Helper()
	row, err := outcome()
	if err != nil || row == nil || *row != (note{id, text}) {
		n.t.Fatalf("got %v and the error %v, want %q", row, err, text)
	}
	return row
}

// occupy stops as many statements as may run at once, each after it has read id.
// Release lets one go on, and that one alone then serves whoever waits.
func (n *notebook) occupy(id uuid.UUID) (release func()) {
	stopped, resume := make(chan struct{}), make(chan struct{})
	n.t.Cleanup(func() { close(resume) })
	n.beforeRow.Store(new(func() {
		stopped <- struct{}{}
		<-resume
	}))
	for range n.LookupTrips() {
		n.find(n.t.Context(), id)
		<-stopped
	}
	n.beforeRow.Store(nil)
	n.statements.Store(0)
	return func() { resume <- struct{}{} }
}

// begin makes a call, and returns once that is waiting.
func begin[T any](ctx context.Context, call func(context.Context) (T, error)) (outcome func() (T, error)) {
	waiting := make(chan struct{})
	signal := sync.OnceFunc(func() { close(waiting) })
	outcome = sync.OnceValues(func() (T, error) {
		defer signal()
		return call(watchedContext{ctx, signal})
	})
	go outcome() //nolint:errcheck // Whoever asks next gets the same outcome.
	<-waiting
	return outcome
}

type watchedContext struct {
	context.Context
	waitedOn func()
}

func (c watchedContext) Done() <-chan struct{} {
	c.waitedOn()
	return c.Context.Done()
}

func TestLookupsThatWaitShareStatementsAndEachGetsItsOwnRow(t *testing.T) {
	t.Parallel()
	for _, unprepared := range []bool{false, true} {
		opts := storetest.Options(t)
		opts.Unprepared = unprepared
		n := newNotebook(t, opts)
		ids := make([]uuid.UUID, 7)
		for i := range ids {
			ids[i] = n.add(fmt.Sprint(i))
		}
		release := n.occupy(ids[0])
		var present, missing []func() (*note, error)
		for i := range 200 {
			missing = append(missing, n.find(t.Context(), uuid.New()))
			present = append(present, n.find(t.Context(), ids[i%len(ids)]))
		}

		release()

		given := map[*note]bool{}
		for i := range present {
			given[n.want(present[i], ids[i%len(ids)], fmt.Sprint(i%len(ids)))] = true
			if row, err := missing[i](); row != nil || err != nil {
				t.Fatalf("an unknown id gave %v and the error %v", row, err)
			}
		}
		if len(given) != len(present) {
			t.Errorf("%d callers share %d rows, and each may change its own", len(present), len(given))
		}
		if got := n.statements.Load(); got != 2 {
			t.Errorf("400 calls took %d statements, want 2", got)
		}
	}
}

func TestALookupNeverGetsARowThatWasReadBeforeItBegan(t *testing.T) {
	t.Parallel()
	n := newNotebook(t, storetest.Options(t))
	id := n.add("revoked soon")
	release := n.occupy(id)
	n.exec(`DELETE FROM notes WHERE id = $1`, id)
	outcome := n.find(t.Context(), id)

	release()

	if row, err := outcome(); row != nil || err != nil {
		t.Errorf("a deleted row gave %v and the error %v", row, err)
	}
}

func TestARowThatCannotBeReadFailsOnlyItsOwnLookup(t *testing.T) {
	t.Parallel()
	n := newNotebook(t, storetest.Options(t))
	good, bad := n.add("good"), n.add(nil)
	release := n.occupy(good)
	before, unreadable, after := n.find(t.Context(), good), n.find(t.Context(), bad), n.find(t.Context(), good)

	release()

	n.want(before, good, "good")
	n.want(after, good, "good")
	if row, err := unreadable(); row != nil || err == nil {
		t.Errorf("a null gave %v and the error %v", row, err)
	}
}

func TestACallerWhoHangsUpDisturbsNoOtherLookup(t *testing.T) {
	t.Parallel()
	n := newNotebook(t, storetest.Options(t))
	theirs, ours := n.add("theirs"), n.add("ours")
	release := n.occupy(ours)
	early, hangUpEarly := context.WithCancel(t.Context())
	late, hangUpLate := context.WithCancel(t.Context())
	waiting, underWay, staying := n.find(early, theirs), n.find(late, theirs), n.find(t.Context(), ours)
	wantCanceled := func(outcome func() (*note, error)) {
		if row, err := outcome(); row != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("a caller who hung up got %v and the error %v", row, err)
		}
	}
	var read atomic.Int64
	n.beforeRow.Store(new(func() {
		read.Add(1)
		hangUpLate()
		wantCanceled(underWay)
	}))
	hangUpEarly()
	wantCanceled(waiting)

	release()

	n.want(staying, ours, "ours")
	if read.Load() != 2 {
		t.Errorf("%d rows were read, want none for the caller who left first", read.Load())
	}
}

func TestAFailedStatementFailsEachOfItsLookupsAndNoLaterOne(t *testing.T) {
	t.Parallel()
	n := newNotebook(t, storetest.Options(t))
	id := n.add("kept")
	n.want(n.find(t.Context(), id), id, "kept")
	n.exec(`ALTER TABLE notes RENAME TO away`)

	for _, outcome := range []func() (*note, error){n.find(t.Context(), id), n.find(t.Context(), id), n.find(t.Context(), id)} {
		if row, err := outcome(); row != nil || err == nil {
			t.Errorf("got %v and the error %v, which would pass for a missing row", row, err)
		}
	}

	n.exec(`ALTER TABLE away RENAME TO notes`)
	n.want(n.find(t.Context(), id), id, "kept")
}

func TestClosingTheStoreAnswersTheLookupsThatWait(t *testing.T) {
	t.Parallel()
	n := newNotebook(t, storetest.Options(t))
	id := n.add("kept")
	takeAll(t, n.Lookups())
	var outcomes []func() (*note, error)
	for range 300 {
		outcomes = append(outcomes, n.find(t.Context(), id))
	}

	if err := n.Close(); err != nil {
		t.Fatal(err)
	}

	for _, outcome := range outcomes {
		if row, err := outcome(); row != nil || err == nil || !strings.Contains(err.Error(), "closed") {
			t.Fatalf("a closed store gave %v and the error %v", row, err)
		}
	}
}

func TestLookupsWritesAndTransactionsShareOneConnection(t *testing.T) {
	t.Parallel()
	opts := storetest.Options(t)
	opts.MaxConnections = 1
	n := newNotebook(t, opts)
	set := n.PrepareWrite(`UPDATE notes SET body = $1 WHERE id = $2`)
	var callers sync.WaitGroup
	for range 20 {
		id := n.add("new")
		callers.Go(func() {
			for round := range 5 {
				_, written := set.Exec(t.Context(), fmt.Sprint(round), id)
				counted := n.InTx(t.Context(), func(tx *store.Tx) error { return addCounter(t.Context(), tx, uuid.NewString()) })
				row, err := n.lookup.Find(t.Context(), id)
				if err = errors.Join(written, counted, err); err != nil || row == nil || *row != (note{id, fmt.Sprint(round)}) {
					t.Errorf("round %d gave %v and the error %v", round, row, err)
				}
			}
		})
	}
	callers.Wait()
}
