package limits

import (
	"cmp"
	"context"
	"time"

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
	for _, limit := range l.caps(ctx, f, t, c) {
		if err := limit.count(ctx, tx, errTooManySends); err != nil {
			return f, err
		}
	}
	return f, c.Send(ctx, tx)
}

// caps lists what one message counts against.
func (l *Limiter) caps(ctx context.Context, f flows.Flow, t method.Type, c method.Challenge) []quota {
	if l.settings.SendsPerRecipient == 0 {
		return nil
	}
	network, audience := visitor.From(ctx).Network(), audienceOf(f)
	caps := []quota{
		// Each method counts apart, or decoys for one that the person lacks could use up the cap of their own.
		{key: l.key("send", string(f.Kind), string(t), string(audience), string(f.NameHash)), limit: l.settings.SendsPerRecipient, window: time.Hour},
		{key: l.key("send", network), limit: l.settings.SendsPerCaller, window: time.Hour},
	}
	if !c.Texts {
		return caps
	}
	// A number that the caller typed counts apart from one that an account signs in
	// with, or anyone could use up the owner's codes. A decoy counts as if it had a number.
	number := l.key("sms to", c.Phone)
	if f.Next == flows.Verify && f.Kind != flows.Enrollment && f.Kind != flows.LoginID {
		number = l.key("sms to", cmp.Or(c.Phone, string(f.NameHash)), string(audience), f.IdentityID.String())
	}
	// Text messages cost money, which fraudsters collect through numbers of their own.
	caps = append(caps,
		quota{key: number, limit: l.settings.SMSPerNumber, window: day},
		quota{key: l.key("sms from", network), limit: l.settings.SMSPerCaller, window: time.Hour},
	)
	if audience == SignedIn {
		caps = append(caps, quota{key: l.key("sms from", f.IdentityID.String()), limit: l.settings.SMSPerCaller, window: time.Hour})
	}
	return append(caps, quota{key: l.key("sms"), limit: l.settings.SMSPerDay, window: day, free: c.Phone == ""})
}
