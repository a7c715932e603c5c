// Package limits counts guesses and sends in the store, so that the limits hold
// across flows, nodes and restarts. A name that nobody has is counted like any
// other, so a limit tells nobody whether an account exists.
package limits

import (
	"context"
	"encoding/base64"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/counter"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Settings are the limits that an operator chooses.
type Settings struct {
	LockoutAttempts int
	LockoutDuration time.Duration
	// SendsPerRecipient and SendsPerCaller are for an hour. Zero is no cap.
	SendsPerRecipient, SendsPerCaller int
	// SMSPerCaller is for an hour, and the others for a day. They apply where the caps above do.
	SMSPerNumber, SMSPerCaller, SMSPerDay int
}

// Limiter applies the limits.
type Limiter struct {
	store    *store.Store
	audit    *audit.Log
	settings Settings
	gates    gates
}

// New returns a limiter.
func New(st *store.Store, log *audit.Log, settings Settings) *Limiter {
	return &Limiter{store: st, audit: log, settings: settings, gates: newGates(settings.LockoutAttempts)}
}

// Audience is who is asking. Each has counts of its own, so that a stranger
// cannot use up the owner's.
type Audience string

// The audiences.
const (
	Stranger     Audience = "stranger"
	KnownBrowser Audience = "known browser"
	SignedIn     Audience = "signed in"
	SecondStep   Audience = "second step"
	// Someone who has only the password must not be able to use up these two.
	KnownSecondStep Audience = "second step in a known browser"
	RecoveryStep    Audience = "second step of recovery"
)

func audienceOf(f flows.Flow) Audience {
	switch {
	case f.SessionID != nil || f.Kind == flows.LoginID:
		return SignedIn
	case len(f.Passed) > 0 && f.Kind == flows.Recovery:
		return RecoveryStep
	case len(f.Passed) > 0 && f.KnownBrowser:
		return KnownSecondStep
	case len(f.Passed) > 0:
		return SecondStep
	case f.KnownBrowser:
		return KnownBrowser
	}
	return Stranger
}

func (l *Limiter) key(parts ...string) string { return counterKey(l.store.Keys, parts...) }

func counterKey(keys *secret.Keyring, parts ...string) string {
	return base64.RawURLEncoding.EncodeToString(keys.Hash("counter", parts...))
}

// change applies fn to a counter under a lock. One that is missing or has
// expired starts from zero, and lasts for window. Unlock clears those with an owner.
func change(ctx context.Context, tx *store.Tx, key string, owner uuid.UUID, window time.Duration, fn func(*ent.Counter) error) error {
	if err := tx.Serialize(ctx, key); err != nil {
		return err
	}
	c, err := tx.Counter.Query().Where(counter.ID(key), counter.ExpiresAtGT(tx.Now)).Only(ctx)
	if ent.IsNotFound(err) {
		c, err = &ent.Counter{ExpiresAt: tx.Now.Add(window)}, nil
	}
	if err != nil {
		return err
	}
	if err := fn(c); err != nil {
		return err
	}
	create := tx.Counter.Create().SetID(key).SetCount(c.Count).SetLockouts(c.Lockouts).
		SetNillableLockedUntil(c.LockedUntil).SetExpiresAt(c.ExpiresAt)
	if owner != uuid.Nil {
		create.SetIdentityID(owner)
	}
	return create.OnConflictColumns(counter.FieldID).Update(func(u *ent.CounterUpsert) {
		u.UpdateCount().UpdateLockouts().UpdateLockedUntil().UpdateExpiresAt()
	}).Exec(ctx)
}

// quota allows so many of something in a window.
type quota struct {
	key    string
	limit  int
	window time.Duration
	// free uses are refused once the limit is reached, but do not count towards it.
	free bool
}

func (q quota) count(ctx context.Context, tx *store.Tx, refusal *fault.Error) error {
	return change(ctx, tx, q.key, uuid.Nil, q.window, func(c *ent.Counter) error {
		if c.Count >= q.limit {
			return refusal.After(c.ExpiresAt.Sub(tx.Now))
		}
		if !q.free {
			c.Count++
		}
		return nil
	})
}

// Unlock clears a person's counts of wrong passwords. Counts of wrong codes
// stand, or a change of password would buy more guesses at a second step.
func Unlock(ctx context.Context, tx *store.Tx, identityID uuid.UUID) error {
	_, err := tx.Counter.Delete().Where(counter.IdentityID(identityID)).Exec(ctx)
	return err
}

// Sweep deletes up to limit expired counters, and returns how many.
func Sweep(ctx context.Context, tx *store.Tx, limit int) (int, error) {
	ids, err := tx.Counter.Query().Where(counter.ExpiresAtLTE(tx.Now)).Limit(limit).IDs(ctx)
	if err != nil {
		return 0, err
	}
	return tx.Counter.Delete().Where(counter.IDIn(ids...), counter.ExpiresAtLTE(tx.Now)).Exec(ctx)
}
