package sessions

import (
	"context"
	"time"

	entsql "entgo.io/ent/dialect/sql"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Cutoff returns a time by which every session so far began, also on a node whose clock is ahead.
func Cutoff(ctx context.Context, tx *store.Tx) (time.Time, error) {
	newest, err := tx.Session.Query().Order(session.ByCreatedAt(entsql.OrderDesc())).First(ctx)
	if err != nil || newest.CreatedAt.Before(tx.Now) {
		return tx.Now, ent.MaskNotFound(err)
	}
	return newest.CreatedAt, nil
}

// EndUpTo ends up to limit of anybody's sessions that began by cutoff, and then of those that
// they approved for clients while they waited their turn. It returns how many, and whether any may be left.
func EndUpTo(ctx context.Context, tx *store.Tx, cutoff time.Time, limit int) (ended int, more bool, err error) {
	for _, due := range []predicate.Session{
		session.CreatedAtLTE(cutoff),
		session.And(session.CreatedAtGT(cutoff), session.AuthenticatedAtLTE(cutoff)),
	} {
		// The order keeps the planner from scanning the table for each batch.
		ids, err := tx.Session.Query().Where(due).Order(session.ByCreatedAt()).Limit(limit).IDs(ctx)
		if err != nil {
			return 0, false, err
		}
		if len(ids) > 0 {
			ended, err = tx.Session.Delete().Where(session.IDIn(ids...)).Exec(ctx)
			return ended, true, err
		}
	}
	return 0, false, nil
}
