package identities

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

// settledAfter is when a second step counts as the owner's, whoever added it.
// Otherwise whoever reads an abandoned mailbox could strip it.
const settledAfter = 24 * time.Hour

// RemoveAdded deletes what one session added, and whatever any session has added
// since a time: an intruder can sign in again, and come back as another session.
func (p *Person) RemoveAdded(ctx context.Context, tx *store.Tx, by uuid.UUID, since time.Time) error {
	var lostPhone bool
	err := p.removeIdentifiers(ctx, tx, func(row *ent.Identifier) bool {
		added := (row.AddedBy != nil && *row.AddedBy == by) || !row.CreatedAt.Before(since)
		lostPhone = lostPhone || (added && p.HasPhone(row.Subject))
		return added
	})
	if err != nil {
		return err
	}
	if lostPhone {
		if err := p.updateProfile(ctx, tx, tx.Profile.UpdateOneID(p.Profile.ID).ClearPhoneNumber()); err != nil {
			return err
		}
	}
	_, err = tx.Device.Delete().Where(device.IdentityID(p.ID), device.Or(device.AddedBy(by), device.CreatedAtGTE(since))).Exec(ctx)
	if err != nil {
		return err
	}
	settled := authstrategy.And(authstrategy.OrderEQ(2), authstrategy.CreatedAtLT(since.Add(-settledAfter)))
	_, err = tx.AuthStrategy.Delete().
		Where(authstrategy.IdentityID(p.ID), authstrategy.Or(authstrategy.AddedBy(by), authstrategy.CreatedAtGTE(since)), authstrategy.Not(settled)).Exec(ctx)
	if err != nil {
		return err
	}
	return p.reloadStrategies(ctx, tx)
}

// RestoreEmail gives the profile an earlier address. The one in its place stops
// being a login ID, whichever session added it.
func (p *Person) RestoreEmail(ctx context.Context, tx *store.Tx, email string) error {
	err := p.removeIdentifiers(ctx, tx, func(row *ent.Identifier) bool {
		return row.Type == TypeLoginID && row.Subject == p.Profile.Email && row.Subject != email
	})
	if err != nil {
		return err
	}
	return p.SetEmail(ctx, tx, email)
}

// ResetPassword removes every password. If there was one, the status shows a recovery until there is another.
func (p *Person) ResetPassword(ctx context.Context, tx *store.Tx) error {
	removed, err := tx.AuthStrategy.Delete().Where(authstrategy.IdentityID(p.ID), authstrategy.Type(string(method.Password))).Exec(ctx)
	if err != nil || removed == 0 {
		return err
	}
	if err := p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetPasswordResetAt(tx.Now)); err != nil {
		return err
	}
	return p.reloadStrategies(ctx, tx)
}

// DropMobileAccess removes every mobile device, and the passwords of all kinds but the default.
func (p *Person) DropMobileAccess(ctx context.Context, tx *store.Tx) error {
	if _, err := tx.Device.Delete().Where(device.IdentityID(p.ID), device.TypeEQ(device.TypeMOBILE)).Exec(ctx); err != nil {
		return err
	}
	_, err := tx.AuthStrategy.Delete().
		Where(authstrategy.IdentityID(p.ID), authstrategy.Type(string(method.Password)), authstrategy.KindNEQ(method.DefaultKind)).Exec(ctx)
	if err != nil {
		return err
	}
	if p.Devices, err = devices.OfPerson(ctx, tx.Client, p.ID); err != nil {
		return err
	}
	return p.reloadStrategies(ctx, tx)
}
