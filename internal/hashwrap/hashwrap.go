// Package hashwrap finds the fast digests that came from other systems and wraps
// them in argon2id, so that they do not lie in the store until their owners sign in.
package hashwrap

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/passhash"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// Interval is how often to call Run.
	Interval = 30 * time.Second
	// fullInterval is how often a pass reads old rows too, in case one was changed or brought its id along.
	fullInterval = time.Hour
	// overlap allows for slow commits, and for clocks that differ.
	overlap = 2 * time.Minute
	batch   = 500
)

// Chore wraps digests. Any number of nodes may run one.
type Chore struct {
	Store  *store.Store
	Hashes *passhash.Pool

	mu sync.Mutex
	// lastPass is by the system's clock, as ids are. lastFull is by the store's.
	lastPass, lastFull time.Time
}

// Run makes one pass. Ids are ordered by time, so most passes read only the end of the primary key.
func (c *Chore) Run(ctx context.Context) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	began, now, from := time.Now(), c.Store.Now(), uuid.Nil
	full := now.Sub(c.lastFull) >= fullInterval
	if !full {
		from = firstIDAt(c.lastPass.Add(-overlap))
	}
	if err := c.pass(ctx, from); fault.Has(err, fault.Unavailable) {
		return nil // Sign-ins need the pool. The next pass covers the same rows.
	} else if err != nil {
		return err
	}
	c.lastPass = began
	if full {
		c.lastFull = now
	}
	return nil
}

// firstIDAt is below every UUIDv7 that is made from t on.
func firstIDAt(t time.Time) (id uuid.UUID) {
	binary.BigEndian.PutUint64(id[:], uint64(t.UnixMilli())<<16)
	return id
}

func (c *Chore) fast() *ent.AuthStrategyQuery {
	return c.Store.Read.AuthStrategy.Query().Where(authstrategy.Type(string(method.Password)), authstrategy.StateHasPrefix(passhash.FastPrefix))
}

func (c *Chore) pass(ctx context.Context, after uuid.UUID) error {
	var damaged error
	for {
		ids, err := c.fast().Where(authstrategy.IDGT(after)).Order(authstrategy.ByID()).Limit(batch).IDs(ctx)
		if err != nil || len(ids) == 0 {
			return errors.Join(err, damaged)
		}
		after = ids[len(ids)-1]
		// In orders of their own, nodes share the work and seldom repeat it.
		rand.Shuffle(len(ids), func(i, j int) { ids[i], ids[j] = ids[j], ids[i] }) //nolint:gosec // Nothing rests on the order.
		for _, id := range ids {
			row, err := c.fast().Where(authstrategy.ID(id)).Only(ctx)
			if ent.IsNotFound(err) {
				continue
			} else if err != nil {
				return err
			}
			if err := passhash.Check(row.State); err != nil {
				damaged = fmt.Errorf("strategy %s: %w", id, err)
			} else if err := c.wrap(ctx, row); err != nil {
				return err
			}
		}
	}
}

func (c *Chore) wrap(ctx context.Context, row *ent.AuthStrategy) error {
	began := time.Now()
	wrapped, err := c.Hashes.Wrap(ctx, row.State)
	if err != nil {
		return err
	}
	// Resting as long as the hash took, its wait included, leaves the pool to sign-ins.
	rest := time.Since(began)
	// A password that changed meanwhile stays. So does the version, since a sign-in under way is still right.
	err = c.Store.InTx(ctx, func(tx *store.Tx) error {
		return tx.AuthStrategy.Update().Where(authstrategy.ID(row.ID), authstrategy.State(row.State)).SetState(wrapped).Exec(ctx)
	})
	if err != nil {
		return err
	}
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(rest):
		return nil
	}
}
