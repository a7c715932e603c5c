package devices

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// repeatWindow covers a double click, and is too short to set up a second phone of the same name.
const repeatWindow = 10 * time.Second

// justAdded returns the active, unused devices that the session of r has just added under its name.
func (o Owner) justAdded(ctx context.Context, tx *store.Tx, t device.Type, r Registration) ([]*ent.Device, error) {
	if r.AddedBy == nil {
		return nil, nil
	}
	return tx.Device.Query().Where(o.owns(), device.TypeEQ(t), device.Name(r.Name), device.AddedBy(*r.AddedBy),
		device.StatusEQ(device.StatusACTIVE), device.LastUsedAtIsNil(), device.CreatedAtGT(tx.Now.Add(-repeatWindow))).All(ctx)
}

// RepeatMobile returns the device whose registration r repeats, or nil. It gets
// a new token, since the answer that held the first was never shown.
func (o Owner) RepeatMobile(ctx context.Context, tx *store.Tx, r Registration) (*Device, secret.Plain, error) {
	rows, err := o.justAdded(ctx, tx, device.TypeMOBILE, r)
	if err != nil || len(rows) == 0 {
		return nil, "", err
	}
	token := secret.NewToken()
	return view(rows[0]), token, tx.Device.UpdateOneID(rows[0].ID).SetTokenHash(tx.Keys.Seal(DigestPurpose, secret.DigestOf(token))).Exec(ctx)
}

// RepeatsIP reports whether r repeats the registration of a network.
func (o Owner) RepeatsIP(ctx context.Context, tx *store.Tx, network string, r Registration) (bool, error) {
	prefix, err := ParseNetwork(network)
	if err != nil {
		return false, err
	}
	rows, err := o.justAdded(ctx, tx, device.TypeIP, r)
	for _, row := range rows {
		if held, _ := ParseNetwork(*row.Network); held == prefix { // What is stored parses.
			return true, nil
		}
	}
	return false, err
}
