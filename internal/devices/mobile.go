// Package devices keeps mobile devices, which are a factor, and IP devices,
// which restrict where calls may come from.
package devices

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// DigestPurpose seals the digest of a mobile device's token.
const DigestPurpose = "device token"

// OfPerson returns a person's devices, oldest first.
func OfPerson(ctx context.Context, db *ent.Client, identityID uuid.UUID) ([]*ent.Device, error) {
	return Person(identityID).Rows(ctx, db)
}

// Mobiles are a person's active mobile devices.
type Mobiles struct {
	keys *secret.Keyring
	rows []*ent.Device
}

// ActiveMobiles picks them out of rows.
func ActiveMobiles(keys *secret.Keyring, rows []*ent.Device) Mobiles {
	mobiles := Mobiles{keys: keys}
	for _, row := range rows {
		if row.Type == device.TypeMOBILE && row.Status == device.StatusACTIVE {
			mobiles.rows = append(mobiles.rows, row)
		}
	}
	return mobiles
}

// Any reports whether there is one.
func (m Mobiles) Any() bool { return len(m.rows) > 0 }

// Find returns the one that a proof is for.
func (m Mobiles) Find(proof method.DeviceProof) (uuid.UUID, bool) {
	for _, row := range m.rows {
		if row.ID.String() == proof.ID && m.keys.Matches(DigestPurpose, row.TokenHash, proof.Token) {
			return row.ID, true
		}
	}
	return uuid.Nil, false
}

// Use records a proof by a device. It fails if that has been disabled or removed since it was read.
func Use(ctx context.Context, tx *store.Tx, identityID, id uuid.UUID) error {
	used, err := tx.Device.Update().Where(device.ID(id), device.IdentityID(identityID), device.StatusEQ(device.StatusACTIVE)).
		SetLastUsedAt(tx.Now).Save(ctx)
	if err == nil && used == 0 {
		return method.ErrWrong
	}
	return err
}
