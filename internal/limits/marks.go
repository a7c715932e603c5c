package limits

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/counter"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Revoke marks the id of a token that has no row of its own. The mark outlasts
// the token by an hour, for nodes whose clocks disagree.
func Revoke(ctx context.Context, tx *store.Tx, id string, expiresAt time.Time) error {
	return change(ctx, tx, counterKey(tx.Keys, "revoked", id), uuid.Nil, expiresAt.Sub(tx.Now)+time.Hour, func(*ent.Counter) error { return nil })
}

// Revoked reports whether Revoke has marked an id.
func Revoked(ctx context.Context, st *store.Store, id string) (bool, error) {
	return st.Read.Counter.Query().Where(counter.ID(counterKey(st.Keys, "revoked", id))).Exist(ctx)
}
