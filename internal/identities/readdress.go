package identities

import (
	"context"
	"slices"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/flow"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Readdress gives the person another email on an operator's word. It takes the
// old one's place in the profile and as a login ID, and ends every code and link.
func (p *Person) Readdress(ctx context.Context, tx *store.Tx, address loginid.Value) error {
	old, proved := p.Profile.Email, p.HasVerified(address.Normalized)
	if err := p.SetEmail(ctx, tx, address.Normalized); err != nil {
		return err
	}
	if err := p.DropPending(ctx, tx); err != nil {
		return err
	}
	for _, row := range slices.Clone(p.Identifiers) {
		if row.Type == TypeLoginID && row.Subject == old {
			if err := p.succeed(ctx, tx, row, LoginID{Key: row.Key, Realm: row.Namespace, Value: address}); err != nil {
				return err
			}
		}
	}
	// Undo links end too: one in an intruder's hands would overrule the operator.
	if err := p.endFlowsAndUndos(ctx, tx); err != nil {
		return err
	}
	return p.SetEmailVerified(ctx, tx, proved)
}

func (p *Person) endFlowsAndUndos(ctx context.Context, tx *store.Tx) error {
	if _, err := tx.Flow.Delete().Where(flow.IdentityID(p.ID)).Exec(ctx); err != nil {
		return err
	}
	return p.EndFlows(ctx, tx)
}

// succeed puts a login ID in the place of another, whose sessions follow it.
func (p *Person) succeed(ctx context.Context, tx *store.Tx, old *ent.Identifier, l LoginID) error {
	if p.findIdentifier(l.matches) == nil {
		if _, err := p.saveIdentifier(ctx, p.newLoginID(tx, l)); err != nil {
			return err
		}
	}
	if err := tx.Session.Update().Where(session.IdentifierID(old.ID)).SetIdentifierID(p.findIdentifier(l.matches).ID).Exec(ctx); err != nil {
		return err
	}
	return p.RemoveIdentifier(ctx, tx, old.ID)
}

// SetEmailVerified says whether the profile's email is verified, there and as a login ID.
func (p *Person) SetEmailVerified(ctx context.Context, tx *store.Tx, verified bool) error {
	contact := tx.Profile.UpdateOneID(p.Profile.ID)
	logins := tx.Identifier.Update().
		Where(identifier.IdentityID(p.ID), identifier.Subject(p.Profile.Email), identifier.TypeEQ(TypeLoginID), identifier.Pending(false))
	if verified {
		contact.SetEmailVerifiedAt(tx.Now)
		logins.SetVerifiedAt(tx.Now)
	} else {
		contact.ClearEmailVerifiedAt()
		logins.ClearVerifiedAt()
	}
	err := logins.Exec(ctx)
	if err == nil {
		p.Identifiers, err = identifierRows(ctx, tx.Client, p.ID)
	}
	if err != nil {
		return err
	}
	return p.updateProfile(ctx, tx, contact)
}

// ClearPhone leaves the profile with no number.
func (p *Person) ClearPhone(ctx context.Context, tx *store.Tx) error {
	return p.updateProfile(ctx, tx, tx.Profile.UpdateOneID(p.Profile.ID).ClearPhoneNumber())
}
