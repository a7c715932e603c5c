package outbox

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"time"

	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/rivertype"
)

const (
	requeueInterval = 3 * time.Second
	requeueBatch    = 1000
	// abandonedAfter is past any live send, and with requeueInterval under 30 s.
	abandonedAfter = sendTimeout + 4*time.Second
)

type chore struct {
	name     string
	interval time.Duration
	run      func(context.Context) error
}

// Every runs a chore at Start and then at each interval. Call it before Start.
// Every node runs it, so it must be safe to run twice at once.
func (o *Outbox) Every(name string, interval time.Duration, run func(ctx context.Context) error) {
	o.chores = append(o.chores, chore{name, interval, run})
}

func (c chore) repeat(ctx context.Context, log *slog.Logger) {
	ticker := time.NewTicker(c.interval)
	defer ticker.Stop()
	for {
		if err := c.run(ctx); err != nil && ctx.Err() == nil {
			log.ErrorContext(ctx, "chore failed", "chore", c.name, "error", err)
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// requeue hands the workers the messages whose pause is over, and those that a
// crashed node was sending.
func (o *Outbox) requeue(ctx context.Context) error {
	jobs := o.store.River().GetExecutor()
	now := time.Now().UTC()
	due, err := jobs.JobSchedule(ctx, &riverdriver.JobScheduleParams{Max: requeueBatch, Now: &now})
	if err != nil {
		return fmt.Errorf("schedule retries: %w", err)
	}
	if len(due) > 0 {
		o.ringAll()
	}
	return o.rescue(ctx, jobs, now)
}

func (o *Outbox) rescue(ctx context.Context, jobs riverdriver.Executor, now time.Time) error {
	horizon := now.Add(-abandonedAfter)
	abandoned, err := jobs.JobGetStuck(ctx, &riverdriver.JobGetStuckParams{Max: requeueBatch, StuckHorizon: horizon})
	if err != nil {
		return fmt.Errorf("find abandoned sends: %w", err)
	}
	if len(abandoned) == 0 {
		return nil
	}
	// The horizon makes the update miss a job that another node took up meanwhile.
	params := &riverdriver.JobRescueManyParams{StuckHorizon: horizon}
	for _, job := range abandoned {
		note, err := json.Marshal(rivertype.AttemptError{At: now, Attempt: job.Attempt, Error: "the send was cut off"})
		if err != nil {
			return fmt.Errorf("describe an abandoned send: %w", err)
		}
		params.ID = append(params.ID, job.ID)
		params.Error = append(params.Error, note)
		params.FinalizedAt = append(params.FinalizedAt, nil)
		params.ScheduledAt = append(params.ScheduledAt, job.ScheduledAt)
		params.State = append(params.State, string(rivertype.JobStateAvailable))
	}
	if _, err := jobs.JobRescueMany(ctx, params); err != nil {
		return fmt.Errorf("take up abandoned sends: %w", err)
	}
	o.ringAll()
	return nil
}

func (o *Outbox) ringAll() {
	for channel := range o.handlers {
		o.bell.ring(channel)
	}
}

// deleteFinished also clears what expired in a channel that no node handles any
// more. It leaves those an hour, so that a worker normally logs the loss.
func (o *Outbox) deleteFinished(ctx context.Context) error {
	_, err := o.store.Writer().ExecContext(ctx,
		`DELETE FROM river_job WHERE finalized_at IS NOT NULL OR CAST(args ->> 'expires' AS BIGINT) < $1`,
		o.store.Now().Add(-time.Hour).UnixMilli())
	return err
}
