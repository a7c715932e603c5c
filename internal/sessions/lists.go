package sessions

import (
	"context"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/session"
)

// OfPeople lists the live sessions of several people, most recently used first, in one statement.
func (m *Manager) OfPeople(ctx context.Context, ids []uuid.UUID) (map[uuid.UUID][]*Session, error) {
	rows, err := m.store.Read.Session.Query().Where(session.IdentityIDIn(ids...), session.Not(m.expired(m.store.Now()))).
		Order(session.ByLastActiveAt(entsql.OrderDesc())).All(ctx)
	lists := map[uuid.UUID][]*Session{}
	for _, row := range rows {
		lists[row.IdentityID] = append(lists[row.IdentityID], m.view(row))
	}
	return lists, err
}
