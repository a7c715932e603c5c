package identities

import (
	"context"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/authstrategy"
	"github.com/selfsame-id/selfsame/ent/device"
	"github.com/selfsame-id/selfsame/ent/flow"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Anonymize deletes all that describes, finds or proves the person, and archives the identity.
func (p *Person) Anonymize(ctx context.Context, tx *store.Tx, blockReturn bool) error {
	for _, remove := range []func(context.Context) (int, error){
		tx.Assignment.Delete().Where(assignment.IdentityID(p.ID)).Exec,
		tx.Flow.Delete().Where(flow.IdentityID(p.ID)).Exec,
		tx.Device.Delete().Where(device.IdentityID(p.ID)).Exec,
		tx.AuthStrategy.Delete().Where(authstrategy.IdentityID(p.ID)).Exec,
		tx.Identifier.Delete().Where(identifier.IdentityID(p.ID)).Exec,
		tx.Profile.Delete().Where(profile.IdentityID(p.ID)).Exec,
	} {
		if _, err := remove(ctx); err != nil {
			return err
		}
	}
	p.Profile, p.Identifiers, p.Strategies = &ent.Profile{}, nil, nil
	archive := activation.Change{Administrative: activation.To(new(activation.Archived)), DisableReason: activation.To[string](nil)}
	if err := p.ChangeActivation(ctx, tx, archive); err != nil {
		return err
	}
	update := tx.Identity.UpdateOneID(p.ID).SetAnonymizedAt(tx.Now).
		ClearLastLoginAt().ClearLastLoginMethods().ClearSecurityImage().ClearLockoutExpiresAt().ClearRecoveringUntil().
		ClearPasswordChangedAt().ClearPasswordExpiredAt().ClearPasswordResetAt()
	if !blockReturn {
		update.ClearIdentifierHash()
	}
	return p.update(ctx, update)
}

// refuseBlocked keeps out the address of someone who was anonymized with blockReturn.
func refuseBlocked(ctx context.Context, tx *store.Tx, email string) error {
	blocked, err := tx.Identity.Query().Where(identity.IdentifierHash(identifierHash(tx, email)), identity.AnonymizedAtNotNil()).Exist(ctx)
	if blocked {
		return errBlocked
	}
	return err
}

var errBlocked = fault.New(fault.IdentifierTaken, "This address cannot be used here.")
