package identities

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/assignment"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Infer reads a login ID that came with no key, for the default realm.
func (d *Directory) Infer(typed string) (LoginID, error) {
	readings := d.Normalizer.Candidates(typed)
	// The last reading is the most forgiving: a username before a raw value.
	for _, reading := range slices.Backward(readings) {
		for _, key := range slices.Concat([]string{d.EmailKey, string(reading.Type)}, slices.Sorted(maps.Keys(d.Keys))) {
			if d.Keys[key] == reading.Type {
				return LoginID{Key: key, Realm: DefaultRealm, Value: reading}, nil
			}
		}
	}
	return LoginID{}, fault.New(fault.InvalidInput, "That is not an email address, a phone number or a username that this service takes.")
}

// Stage makes a person on an operator's word. They cannot sign in until they are activated.
func Stage(ctx context.Context, tx *store.Tx, email string, verified bool, details ProfileChange) (*Person, error) {
	id, err := uuid.NewV7()
	if err != nil {
		return nil, err
	}
	p, err := Create(ctx, tx, id, email, details)
	if err != nil {
		return nil, err
	}
	if !verified {
		if err := p.updateProfile(ctx, tx, tx.Profile.UpdateOneID(p.Profile.ID).ClearEmailVerifiedAt()); err != nil {
			return nil, err
		}
	}
	return p, p.SetStage(ctx, tx, activation.StageStaged)
}

// GrantLoginID puts a login ID in force on an operator's word, which does not verify it.
func (p *Person) GrantLoginID(ctx context.Context, tx *store.Tx, l LoginID) error {
	if l.Type == loginid.Email {
		if err := respectReservation(ctx, tx, l.Normalized, p.ID); err != nil {
			return err
		}
		if err := refuseBlocked(ctx, tx, l.Normalized); err != nil {
			return err
		}
	}
	create := p.newLoginID(tx, l)
	if p.HasVerified(l.Normalized) {
		create.SetVerifiedAt(tx.Now)
	}
	_, err := p.saveIdentifier(ctx, create)
	return err
}

// SetStage records how far the account has come towards its first sign-in.
func (p *Person) SetStage(ctx context.Context, tx *store.Tx, stage activation.Stage) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetStage(identity.Stage(stage)))
}

// ExpirePassword makes the person replace their password at their next sign-in.
func (p *Person) ExpirePassword(ctx context.Context, tx *store.Tx) error {
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetPasswordExpiredAt(tx.Now))
}

// ExpiredPassword returns the password that the person must replace, or nil.
func (p *Person) ExpiredPassword(now time.Time, passwordMaxAge time.Duration) *ent.AuthStrategy {
	if !account(p.Identity, passwordMaxAge).PasswordExpired(now) {
		return nil
	}
	return p.Password(method.DefaultKind)
}

// AwaitRecovery removes every password, and shows a recovery in the status even if there was none.
func (p *Person) AwaitRecovery(ctx context.Context, tx *store.Tx) error {
	if err := p.ResetPassword(ctx, tx); err != nil {
		return err
	}
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetPasswordResetAt(tx.Now))
}

// Deprovision removes the assignments, passwords and pending links, and all that the status said of them.
func (p *Person) Deprovision(ctx context.Context, tx *store.Tx) error {
	if _, err := tx.Assignment.Delete().Where(assignment.IdentityID(p.ID)).Exec(ctx); err != nil {
		return err
	}
	if err := p.ResetPassword(ctx, tx); err != nil {
		return err
	}
	// An undo link would let whoever has left move the address that a later activation link goes to.
	if err := p.endFlowsAndUndos(ctx, tx); err != nil {
		return err
	}
	update := tx.Identity.UpdateOneID(p.ID).ClearPasswordResetAt().ClearLockoutExpiresAt()
	if p.Stage == identity.StageProvisioned {
		update.SetStage(identity.StageStaged) // The link has just ended.
	}
	return p.update(ctx, update)
}

// EmailLoginID returns the id of the login ID that is the profile's email, or nil.
func (p *Person) EmailLoginID() *uuid.UUID {
	l := LoginID{Realm: DefaultRealm, Value: loginid.Value{Normalized: p.Profile.Email}}
	if row := p.findIdentifier(func(row *ent.Identifier) bool { return l.matches(row) && !row.Pending }); row != nil {
		return &row.ID
	}
	return nil
}
