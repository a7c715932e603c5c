// Package outbox sends messages after the transaction that caused them commits,
// and keeps trying until they arrive or expire. It also runs periodic chores.
//
// Messages are River jobs in the store. Delivery is at least once: a crash just
// after a send repeats it.
package outbox

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"

	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// patience is how long a message with no expiry of its own is tried.
	patience = 72 * time.Hour
	// workersPerChannel bounds parallel sends. Each channel has its own queue,
	// so one that hangs holds up no other.
	workersPerChannel = 8
	// cancelGrace is how long Stop waits for cancelled sends to be put back.
	cancelGrace = 2 * time.Second
)

// Message is something to send.
type Message struct {
	// Channel names the handler that delivers it.
	Channel string
	// Payload is sealed while it waits.
	Payload []byte
	// Owner is what Forget finds it by: the person whose data it holds, if any.
	Owner uuid.UUID
	// ExpiresAt is when it stops being worth sending. Zero means in three days.
	ExpiresAt time.Time
}

// Outbox queues messages and, between Start and Stop, delivers them.
type Outbox struct {
	store    *store.Store
	log      *slog.Logger
	bell     *bell
	inserter *river.Client[*sql.Tx]
	handlers map[string]func(context.Context, []byte) error
	chores   []chore
	failed   func(channel, outcome string)
	// poll is how often workers look for messages that rang no bell here: quick
	// retries, and those that a command queued.
	poll time.Duration

	workers    *river.Client[*sql.Tx]
	stopChores context.CancelFunc
	running    sync.WaitGroup
}

// New returns an outbox that can queue at once, and delivers after Start.
func New(st *store.Store, log *slog.Logger) (*Outbox, error) {
	o := &Outbox{
		store:    st,
		log:      log,
		bell:     newBell(),
		handlers: map[string]func(context.Context, []byte) error{},
		failed:   func(string, string) {},
		poll:     time.Second,
	}
	var err error
	if o.inserter, err = river.NewClient(o.driver(), &river.Config{Logger: warningsOnly(log)}); err != nil {
		return nil, fmt.Errorf("set up the outbox: %w", err)
	}
	o.Every("outbox clean-up", time.Minute, o.deleteFinished)
	return o, nil
}

// Handle names the function that delivers a channel's messages. Call it before
// Start. An error from deliver is logged, so it must hold no address or secret,
// and the message is tried again unless the error is Permanent.
func (o *Outbox) Handle(channel string, deliver func(ctx context.Context, payload []byte) error) {
	o.handlers[channel] = deliver
}

// Enqueue queues m if tx commits.
func (o *Outbox) Enqueue(ctx context.Context, tx *store.Tx, m Message) error {
	args := envelope{
		Sealed:    tx.Keys.Seal(sealPurpose(m.Channel), m.Payload),
		Owner:     m.Owner,
		ExpiresAt: m.ExpiresAt.UnixMilli(),
		Urgent:    !m.ExpiresAt.IsZero(),
	}
	if !args.Urgent {
		args.ExpiresAt = tx.Now.Add(patience).UnixMilli()
	}
	if _, err := o.inserter.InsertTx(ctx, tx.SQL, args, &river.InsertOpts{Queue: m.Channel}); err != nil {
		return fmt.Errorf("queue a message for %s: %w", m.Channel, err)
	}
	tx.AfterCommit(func() { o.bell.ring(m.Channel) })
	return nil
}

// Forget deletes every message of the owners, sent or not.
func (o *Outbox) Forget(ctx context.Context, tx *store.Tx, owners ...uuid.UUID) error {
	if len(owners) == 0 {
		return nil
	}
	marks, args := make([]string, len(owners)), make([]any, len(owners))
	for i, owner := range owners {
		marks[i], args[i] = fmt.Sprintf("$%d", i+1), owner.String()
	}
	// River's own delete spares running jobs, which would then be retried.
	_, err := tx.SQL.ExecContext(ctx, `DELETE FROM river_job WHERE args ->> 'owner' IN (`+strings.Join(marks, ", ")+`)`, args...) //nolint:gosec // Only placeholders are joined.
	if err != nil {
		return fmt.Errorf("forget queued messages: %w", err)
	}
	return nil
}

// Start begins delivering and running chores. Only Stop ends them, so that a
// cancelled ctx cannot cut off a send.
func (o *Outbox) Start(ctx context.Context) error {
	ctx = context.WithoutCancel(ctx)
	if len(o.handlers) > 0 {
		if err := o.startWorkers(ctx); err != nil {
			return fmt.Errorf("start the outbox: %w", err)
		}
		o.Every("outbox retries", requeueInterval, o.requeue)
	}
	ctx, o.stopChores = context.WithCancel(ctx)
	for _, c := range o.chores {
		o.running.Go(func() { c.repeat(ctx, o.log) })
	}
	return nil
}

func (o *Outbox) startWorkers(ctx context.Context) error {
	queues := map[string]river.QueueConfig{}
	for channel := range o.handlers {
		queues[channel] = river.QueueConfig{MaxWorkers: workersPerChannel}
	}
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(o.work))
	client, err := river.NewClient(o.driver(), &river.Config{
		Queues:            queues,
		Workers:           workers,
		Logger:            warningsOnly(o.log),
		JobTimeout:        sendTimeout,
		FetchCooldown:     10 * time.Millisecond,
		FetchPollInterval: o.poll,
		// Replacing a crashed leader takes up to 20 s, and its rescuer looks only
		// every 30 s. Every node does that upkeep instead.
		LeaderElectionDisabled: true,
	})
	if err != nil {
		return err
	}
	if err := client.Start(ctx); err != nil {
		return err
	}
	o.workers = client
	return nil
}

// Stop waits for sends in progress. Those that outlast ctx are cancelled and
// stay queued.
func (o *Outbox) Stop(ctx context.Context) error {
	if o.stopChores == nil {
		return nil
	}
	o.stopChores()
	defer o.running.Wait()
	if o.workers == nil || o.workers.Stop(ctx) == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), cancelGrace)
	defer cancel()
	if o.workers.StopAndCancel(ctx) != nil {
		return errors.New("stop the outbox: a send did not end when cancelled")
	}
	return nil
}
