package limits

import (
	"cmp"
	"context"
	"hash/maphash"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/counter"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

var (
	errLockedOut = fault.New(fault.LockedOut, "Too many wrong passwords. Try again later, or sign in another way.")
	errBusy      = fault.New(fault.Unavailable, "The service is busy. Try again in a moment.").After(time.Second)
)

// passwordTally locks after a run of wrong passwords, twice as long each time.
type passwordTally struct {
	limiter *Limiter
	guess   Guess
	key     string
	// lockedUntil is set if this guess was the last of its run.
	lockedUntil *time.Time
}

func (t *passwordTally) count(ctx context.Context, tx *store.Tx) error {
	return change(ctx, tx, t.key, t.guess.IdentityID, day, func(c *ent.Counter) error {
		if c.LockedUntil != nil {
			if tx.Now.Before(*c.LockedUntil) {
				return errLockedOut.After(c.LockedUntil.Sub(tx.Now))
			}
			c.Count, c.LockedUntil = 0, nil
		}
		c.Count++
		c.ExpiresAt = tx.Now.Add(day)
		if c.Count >= cmp.Or(t.guess.Kind.Attempts, t.limiter.settings.LockoutAttempts) {
			c.LockedUntil = new(tx.Now.Add(lockoutLength(t.limiter.settings.LockoutDuration, c.Lockouts)))
			c.Lockouts++
			c.ExpiresAt = c.LockedUntil.Add(day)
		}
		t.lockedUntil = c.LockedUntil
		return nil
	})
}

func lockoutLength(first time.Duration, earlier int) time.Duration {
	length := first
	for ; earlier > 0 && length < day; earlier-- {
		length = min(2*length, day)
	}
	return length
}

func (t *passwordTally) right(ctx context.Context, tx *store.Tx) error {
	if err := tx.Serialize(ctx, t.key); err != nil {
		return err
	}
	_, err := tx.Counter.Delete().Where(counter.ID(t.key)).Exec(ctx)
	return err
}

func (t *passwordTally) void(ctx context.Context, tx *store.Tx) error {
	return change(ctx, tx, t.key, t.guess.IdentityID, day, func(c *ent.Counter) error {
		c.Count = max(c.Count-1, 0)
		if c.LockedUntil != nil {
			c.LockedUntil = nil
			c.Lockouts--
		}
		return nil
	})
}

func (t *passwordTally) wrong(ctx context.Context) error {
	if t.guess.IdentityID == uuid.Nil || (t.lockedUntil == nil && t.guess.Audience != SignedIn) {
		return nil
	}
	return t.limiter.store.InTx(ctx, func(tx *store.Tx) error {
		person, err := identities.Lock(ctx, tx, t.guess.IdentityID)
		if err != nil {
			return err
		}
		lockedUntil, strangersUntil := t.lockedUntil, t.lockedUntil
		switch {
		case t.guess.Kind.Short:
		case t.guess.Audience == SignedIn:
			if strangersUntil, err = t.countAsStranger(ctx, tx); err != nil {
				return err
			}
		case t.guess.Audience == KnownBrowser:
			strangersUntil = nil
		}
		lockedUntil = cmp.Or(strangersUntil, lockedUntil)
		if strangersUntil != nil && t.guess.Kind.Name == method.DefaultKind {
			if err := person.LockedOut(ctx, tx, *strangersUntil); err != nil {
				return err
			}
		}
		if lockedUntil == nil {
			return nil
		}
		return t.limiter.audit.Record(ctx, tx, person, audit.Event{
			Type: audit.AccountLocked, Actor: audit.System,
			Details: audit.Details{"until": lockedUntil, "kind": t.guess.Kind.Name}, Notice: mail.Message{Template: mail.LockedOut, Kind: t.guess.Kind.Name},
		})
	})
}

// countAsStranger keeps a stolen session from being a second supply of guesses.
func (t *passwordTally) countAsStranger(ctx context.Context, tx *store.Tx) (*time.Time, error) {
	guess := t.guess
	guess.Audience = Stranger
	stranger := &passwordTally{limiter: t.limiter, guess: guess, key: t.limiter.guessKey(guess)}
	if err := stranger.count(ctx, tx); err != nil && !fault.Has(err, fault.LockedOut) {
		return nil, err
	}
	return stranger.lockedUntil, nil
}

const (
	gateCount    = 1024
	gateWidth    = 4
	gatePatience = 10 * time.Second
)

// gates let a few guesses at one password run at once. Guesses count as wrong
// until compared, so a burst of right ones would otherwise lock the account.
type gates struct {
	seed  maphash.Seed
	slots []chan struct{}
}

func newGates(attempts int) gates {
	g := gates{seed: maphash.MakeSeed(), slots: make([]chan struct{}, gateCount)}
	for i := range g.slots {
		g.slots[i] = make(chan struct{}, min(gateWidth, attempts))
	}
	return g
}

func (g gates) enter(ctx context.Context, key string) (leave func(), err error) {
	slot := g.slots[maphash.String(g.seed, key)%gateCount]
	select {
	case slot <- struct{}{}:
		return func() { <-slot }, nil
	case <-time.After(gatePatience):
		return nil, errBusy
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
