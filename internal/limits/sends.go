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
	for _, limit := range l.caps(ctx, f, t, c.Phone) {
		if err := countUpTo(ctx, tx, limit.key, limit.sends, limit.window, errTooManySends); err != nil {
			return f, err
		}
	}
	return f, c.Send(ctx, tx)
}

type sendCap struct {
	key    string
	sends  int
	window time.Duration
}

// caps lists what one message counts against. phone is empty for mail.
func (l *Limiter) caps(ctx context.Context, f flows.Flow, t method.Type, phone string) []sendCap {
	if l.settings.SendsPerRecipient == 0 {
		return nil
	}
	network := visitor.From(ctx).Network()
	caps := []sendCap{
		// Each method counts apart, or decoys for one that the person lacks could use up the cap of their own.
		{l.key("send", string(f.Kind), string(t), string(audienceOf(f)), string(f.NameHash)), l.settings.SendsPerRecipient, time.Hour},
		{l.key("send", network), l.settings.SendsPerCaller, time.Hour},
	}
	if phone == "" {
		return caps
	}
	// Text messages cost money, which fraudsters collect through numbers of their own.
	caps = append(caps,
		sendCap{l.key("sms to", phone), l.settings.SMSPerNumber, day},
		sendCap{l.key("sms from", network), l.settings.SMSPerCaller, time.Hour},
	)
	if audienceOf(f) == SignedIn {
		caps = append(caps, sendCap{l.key("sms from", f.IdentityID.String()), l.settings.SMSPerCaller, time.Hour})
	}
	return append(caps, sendCap{l.key("sms"), l.settings.SMSPerDay, day})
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
