package outbox

import (
	"bytes"
	"context"
	"encoding/base64"
	"errors"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

// node is an outbox whose every try waits for the test to answer it.
type node struct {
	*Outbox
	t      *testing.T
	tries  chan try
	logged bytes.Buffer // to be read only after stop
}

type try struct {
	payload string
	answer  chan<- error
}

func newNode(t *testing.T, st *store.Store) *node {
	n := &node{t: t, tries: make(chan try, 100)}
	st.Writer().SetMaxOpenConns(1)
	var err error
	n.Outbox, err = New(st, slog.New(slog.NewTextHandler(&n.logged, &slog.HandlerOptions{Level: slog.LevelDebug})))
	n.check(err)
	n.Handle("email", func(ctx context.Context, payload []byte) error {
		answer := make(chan error, 1)
		n.tries <- try{string(payload), answer}
		select {
		case err := <-answer:
			return err
		case <-ctx.Done():
			return ctx.Err()
		}
	})
	t.Cleanup(n.stop)
	return n
}

func (n *node) check(err error) {
	n.t.Helper()
	if err != nil {
		n.t.Fatal(err)
	}
}

func (n *node) start() { n.check(n.Start(n.t.Context())) }
func (n *node) stop()  { n.check(n.Stop(context.Background())) }

func (n *node) enqueue(m Message) {
	n.t.Helper()
	n.check(n.store.InTx(n.t.Context(), func(tx *store.Tx) error { return n.Enqueue(n.t.Context(), tx, m) }))
}

func (n *node) exec(query string) {
	n.t.Helper()
	_, err := n.store.Writer().ExecContext(n.t.Context(), query)
	n.check(err)
}

func (n *node) wantTry(payload string) chan<- error {
	n.t.Helper()
	got := receive(n.t, n.tries)
	if got.payload != payload {
		n.t.Fatalf("%q was tried, want %q", got.payload, payload)
	}
	return got.answer
}

// wantWaiting counts the rows that a clean-up leaves.
func (n *node) wantWaiting(want int) {
	n.t.Helper()
	n.check(n.deleteFinished(n.t.Context()))
	var got int
	n.check(n.store.Writer().QueryRowContext(n.t.Context(), `SELECT count(*) FROM river_job`).Scan(&got))
	if got != want || len(n.tries) != 0 {
		n.t.Errorf("%d jobs are left, want %d; %d tries were not expected", got, want, len(n.tries))
	}
}

func receive[T any](t *testing.T, from <-chan T) (value T) {
	t.Helper()
	select {
	case value = <-from:
	case <-time.After(time.Minute):
		t.Fatal("nothing happened")
	}
	return value
}

func email(payload string) Message { return Message{Channel: "email", Payload: []byte(payload)} }

func TestACommitSendsWithoutWaitingForAPoll(t *testing.T) {
	n := newNode(t, storetest.New(t))
	n.poll = time.Hour
	n.start()
	for _, payload := range []string{"one", "two", "three"} {
		n.enqueue(email(payload))
		n.wantTry(payload) <- nil
	}
	n.stop()
	n.wantWaiting(0)
	if n.logged.Len() != 0 {
		t.Errorf("a good day logged:\n%s", &n.logged)
	}
}

func TestARollbackSendsNothing(t *testing.T) {
	n := newNode(t, storetest.New(t))
	refusal := errors.New("refused")
	err := n.store.InTx(t.Context(), func(tx *store.Tx) error {
		n.check(n.Enqueue(t.Context(), tx, email("never")))
		return refusal
	})
	if !errors.Is(err, refusal) {
		t.Fatal(err)
	}
	n.wantWaiting(0)
}

func TestAMessageFromACommandWaitsSealed(t *testing.T) {
	st := storetest.New(t)
	const payload = "ada@example.com"
	newNode(t, st).enqueue(email(payload))

	server := newNode(t, st)
	var stored string
	server.check(st.Writer().QueryRowContext(t.Context(), `SELECT args ->> 'sealed' FROM river_job`).Scan(&stored))
	raw, err := base64.StdEncoding.DecodeString(stored)
	if err != nil || bytes.Contains(raw, []byte(payload)) {
		t.Errorf("the row holds %q (%v)", raw, err)
	}
	server.start()
	server.wantTry(payload) <- nil
}

func TestAFailureIsRetriedUnlessPermanent(t *testing.T) {
	n := newNode(t, storetest.New(t))
	n.start()
	n.enqueue(email("hello"))
	n.wantTry("hello") <- errors.New("busy")
	n.wantTry("hello") <- Permanent(errors.New("no such mailbox"))
	n.stop()
	n.wantWaiting(0)
	if log := n.logged.String(); !strings.Contains(log, "busy") || !strings.Contains(log, "no such mailbox") {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestARetryAfterALongPauseComesRound(t *testing.T) {
	n := newNode(t, storetest.New(t))
	n.enqueue(email("hello"))
	n.exec(`UPDATE river_job SET state = 'scheduled'`)
	n.start()
	n.wantTry("hello") <- nil
}

func TestPausesGrowWithinTheirLimits(t *testing.T) {
	if first := retryPause(0, true); first > time.Second {
		t.Errorf("the first retry waits %s", first)
	}
	if gap := retryPause(7*24*time.Hour, true) + requeueInterval; gap > 20*time.Second {
		t.Errorf("a code's retries come %s apart", gap)
	}
	if pause := retryPause(24*time.Hour, false); pause != longestPause {
		t.Errorf("an old notice waits %s", pause)
	}
	if gap := abandonedAfter + requeueInterval; gap > 30*time.Second {
		t.Errorf("a crash goes unnoticed for %s", gap)
	}
}

func TestExpiredMessagesAreDropped(t *testing.T) {
	clock := storetest.NewClock()
	n := newNode(t, storetest.NewAt(t, clock))
	n.enqueue(email("old notice"))
	n.enqueue(Message{Channel: "unhandled"})
	clock.Advance(48 * time.Hour)
	n.enqueue(email("notice"))
	clock.Advance(48 * time.Hour)
	n.enqueue(Message{Channel: "email", Payload: []byte("code"), ExpiresAt: n.store.Now().Add(time.Minute)})
	clock.Advance(time.Minute)

	n.start()
	n.wantTry("notice") <- nil
	n.stop()
	n.wantWaiting(0)
}

func TestASendCutOffByACrashIsTakenUpButALiveOneIsNot(t *testing.T) {
	n := newNode(t, storetest.New(t))
	n.enqueue(email("cut off"))
	n.exec(`UPDATE river_job SET state = 'running', attempt = 1, attempted_at = '2020-01-01 00:00:00.000'`)
	n.start()
	answer := n.wantTry("cut off")

	n.check(n.requeue(t.Context()))
	answer <- nil
	n.stop()
	n.wantWaiting(0)
}

func TestAHangingSendDelaysNobodyAndOutlivesAStop(t *testing.T) {
	st := storetest.New(t)
	first := newNode(t, st)
	first.start()
	first.enqueue(email("slow"))
	first.wantTry("slow")
	first.enqueue(email("quick"))
	first.wantTry("quick") <- nil

	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	first.check(first.Stop(ctx))
	second := newNode(t, st)
	second.start()
	second.wantTry("slow") <- nil
}

func TestForgetTakesAllOfOneOwnerAndNothingElse(t *testing.T) {
	n := newNode(t, storetest.New(t))
	ada, grace := uuid.New(), uuid.New()
	n.start()
	n.enqueue(Message{Channel: "email", Payload: []byte("under way"), Owner: ada})
	answer := n.wantTry("under way")
	for _, owner := range []uuid.UUID{ada, grace, uuid.Nil} {
		n.enqueue(Message{Channel: "unhandled", Owner: owner})
	}

	n.check(n.store.InTx(t.Context(), func(tx *store.Tx) error { return n.Forget(t.Context(), tx, ada) }))
	answer <- errors.New("busy")
	n.stop()
	n.wantWaiting(2)
	if log := n.logged.String(); strings.Contains(log, "level=ERROR") {
		t.Errorf("the log is:\n%s", log)
	}
}

func TestAChoreRepeatsAfterFailingAndNeedsNoChannel(t *testing.T) {
	n := newNode(t, storetest.New(t))
	clear(n.handlers)
	runs := make(chan struct{})
	n.Every("sweep", time.Millisecond, func(ctx context.Context) error {
		select {
		case runs <- struct{}{}:
		case <-ctx.Done():
		}
		return errors.New("no broom")
	})
	n.start()
	receive(t, runs)
	receive(t, runs)
	n.stop()
	if log := n.logged.String(); !strings.Contains(log, `chore=sweep error="no broom"`) {
		t.Errorf("the log is:\n%s", log)
	}
}
