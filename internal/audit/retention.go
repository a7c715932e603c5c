package audit

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/ent/auditevent"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Retention is how long events are kept. Zero is for ever.
type Retention time.Duration

// Sweep deletes up to limit events that are past it, with their failed deliveries.
func (r Retention) Sweep(ctx context.Context, tx *store.Tx, limit int) (int, error) {
	if r == 0 {
		return 0, nil
	}
	old, err := tx.AuditEvent.Query().Where(auditevent.OccurredAtLT(tx.Now.Add(-time.Duration(r)))).Limit(limit).IDs(ctx)
	if err != nil || len(old) == 0 {
		return 0, err
	}
	return tx.AuditEvent.Delete().Where(auditevent.IDIn(old...)).Exec(ctx)
}
