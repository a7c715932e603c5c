package devices

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/ent/predicate"
)

// OfPeople lists the devices of several people, oldest first, in one statement.
func OfPeople(ctx context.Context, db *ent.Client, ids []uuid.UUID) (map[uuid.UUID][]*Device, error) {
	return byOwner(ctx, db, device.IdentityIDIn(ids...), func(row *ent.Device) uuid.UUID { return *row.IdentityID })
}

// OfClients is OfPeople for clients.
func OfClients(ctx context.Context, db *ent.Client, ids []uuid.UUID) (map[uuid.UUID][]*Device, error) {
	return byOwner(ctx, db, device.ClientIDIn(ids...), func(row *ent.Device) uuid.UUID { return *row.ClientID })
}

func byOwner(ctx context.Context, db *ent.Client, owned predicate.Device, owner func(*ent.Device) uuid.UUID) (map[uuid.UUID][]*Device, error) {
	rows, err := db.Device.Query().Where(owned).Order(device.ByCreatedAt(), device.ByID()).All(ctx)
	lists := map[uuid.UUID][]*Device{}
	for _, row := range rows {
		lists[owner(row)] = append(lists[owner(row)], view(row))
	}
	return lists, err
}
