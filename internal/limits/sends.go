package limits

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/visitor"
)

var errTooManySends = fault.New(fault.RateLimited, "Too many messages have been sent. Use one that you have, or try again later.")

// Issue stores a challenge in a flow and, within the caps, sends its message.
func (l *Limiter) Issue(ctx context.Context, tx *store.Tx, f flows.Flow, t method.Type, c method.Challenge) (flows.Flow, error) {
	f, err := f.Issue(ctx, tx, t, c)
	if err != nil || c.Send == nil {
		return f, err
	}
	if err := l.countSend(ctx, tx, f, t); err != nil {
		return f, err
	}
	return f, c.Send(ctx, tx)
}

// countSend counts one message of a flow against its recipient and its caller.
func (l *Limiter) countSend(ctx context.Context, tx *store.Tx, f flows.Flow, t method.Type) error {
	if l.settings.SendsPerRecipient == 0 {
		return nil
	}
	// Each method counts apart, or decoys for one that the person lacks could use up the cap of their own.
	recipient := l.key("send", string(f.Kind), string(t), string(audienceOf(f)), string(f.NameHash))
	if err := countUpTo(ctx, tx, recipient, l.settings.SendsPerRecipient, time.Hour, errTooManySends); err != nil {
		return err
	}
	caller := l.key("send", visitor.From(ctx).Network())
	return countUpTo(ctx, tx, caller, l.settings.SendsPerCaller, time.Hour, errTooManySends)
}

func countUpTo(ctx context.Context, tx *store.Tx, key string, limit int, window time.Duration, refusal *fault.Error) error {
	return change(ctx, tx, key, uuid.Nil, window, func(c *ent.Counter) error {
		if c.Count >= limit {
			return refusal.After(c.ExpiresAt.Sub(tx.Now))
		}
		c.Count++
		return nil
	})
}
