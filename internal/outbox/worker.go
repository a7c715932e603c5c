package outbox

import (
	"context"
	"errors"
	"time"

	"github.com/google/uuid"
	"github.com/riverqueue/river"
)

const (
	// sendTimeout bounds one try, which is what lets a longer one count as a crash.
	sendTimeout = 20 * time.Second
	// urgentPause and requeueInterval together keep an expiring message's tries
	// within 20 s of each other.
	urgentPause  = 15 * time.Second
	longestPause = 15 * time.Minute
)

// envelope is a message as its job row holds it. Forget and deleteFinished
// read its JSON keys in SQL.
type envelope struct {
	Sealed    []byte    `json:"sealed"`
	Owner     uuid.UUID `json:"owner,omitzero"`
	ExpiresAt int64     `json:"expires"` // in Unix milliseconds, which both stores compare alike
	Urgent    bool      `json:"urgent"`
}

func (envelope) Kind() string { return "message" }

func sealPurpose(channel string) string { return "outbox " + channel }

type permanentError struct{ error }

func (e permanentError) Unwrap() error { return e.error }

// Permanent marks a failure that trying again would not cure.
func Permanent(err error) error {
	if err == nil {
		return nil
	}
	return permanentError{err}
}

type delayedError struct {
	error
	wait time.Duration
}

func (e delayedError) Unwrap() error { return e.error }

// RetryAfter marks a failure whose receiver asked not to be called for a while.
func RetryAfter(err error, wait time.Duration) error { return delayedError{err, wait} }

// work makes one try. A failure snoozes the job, because River would add each
// returned error to the row and give up by count, not by time.
func (o *Outbox) work(ctx context.Context, job *river.Job[envelope]) error {
	log := o.log.With("channel", job.Queue, "job", job.ID)
	if o.store.Now().UnixMilli() >= job.Args.ExpiresAt {
		o.failed(job.Queue, "expired")
		log.WarnContext(ctx, "message expired before it could be sent")
		return nil
	}
	began := time.Now()
	err := o.deliver(ctx, job.Queue, job.Args.Sealed)
	if err == nil {
		return nil
	}
	if _, permanent := errors.AsType[permanentError](err); permanent {
		o.failed(job.Queue, "dropped")
		log.ErrorContext(ctx, "message cannot be sent", "error", err)
		return nil
	}
	// The pause counts from the start of the try, which may have been a long time-out.
	pause := max(retryPause(began.Sub(job.CreatedAt), job.Args.Urgent)-time.Since(began), 0)
	if delayed, ok := errors.AsType[delayedError](err); ok {
		pause = max(pause, delayed.wait)
	}
	o.failed(job.Queue, "retry")
	log.WarnContext(ctx, "message not sent yet", "error", err, "retryIn", pause.Round(time.Millisecond).String())
	return river.JobSnooze(pause)
}

func (o *Outbox) deliver(ctx context.Context, channel string, sealed []byte) error {
	payload, err := o.store.Keys.Open(sealPurpose(channel), sealed)
	if err != nil {
		return Permanent(err)
	}
	return o.handlers[channel](ctx, payload)
}

// retryPause grows with the time that a message has waited already.
func retryPause(waited time.Duration, urgent bool) time.Duration {
	limit := longestPause
	if urgent {
		limit = urgentPause
	}
	return min(max(waited/2, time.Second/2), limit)
}
