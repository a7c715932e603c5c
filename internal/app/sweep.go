package app

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/authorize"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	sweepInterval = 5 * time.Minute
	// sweepBatch keeps each transaction short, so that requests get their turn.
	sweepBatch = 500
)

// Sweep deletes everything that has expired. Nothing depends on it to expire.
func (a *App) Sweep(ctx context.Context) error {
	retention := audit.Retention(a.config.Audit.Retention)
	for _, sweep := range []func(context.Context, *store.Tx, int) (int, error){retention.Sweep, flows.Sweep, authorize.Sweep, limits.Sweep, a.sessions.Sweep} {
		for deleted := sweepBatch; deleted == sweepBatch; {
			var err error
			deleted, err = store.Returning(ctx, a.Store, func(tx *store.Tx) (int, error) { return sweep(ctx, tx, sweepBatch) })
			if err != nil {
				return err
			}
		}
	}
	return a.Store.InTx(ctx, func(tx *store.Tx) error {
		if err := inbox.New(a.Store).Sweep(ctx, tx); err != nil {
			return err
		}
		return a.Tokens.Sweep(ctx, tx)
	})
}
