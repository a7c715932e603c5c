package identities

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/store"
)

// A profile's email is reserved for its owner in every realm. No index can hold
// that, so whatever claims an address first takes a lock on it.

func identifierHash(tx *store.Tx, email string) []byte { return IdentifierHash(tx.Keys, email) }

// EmailOwner returns who has a normalised address in their profile, or nil.
func EmailOwner(ctx context.Context, db *ent.Client, email string) (*uuid.UUID, error) {
	row, err := db.Profile.Query().Where(profile.Email(email)).Select(profile.FieldIdentityID).Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return &row.IdentityID, nil
}

// EmailHolder returns someone who has a normalised address in their profile or
// as a login ID in any realm, or nil. It looks past the people in except.
func EmailHolder(ctx context.Context, db *ent.Client, email string, except ...uuid.UUID) (*uuid.UUID, error) {
	logins, err := db.Identifier.Query().
		Where(identifier.Subject(email), identifier.TypeEQ(TypeLoginID), inForce, identifier.IdentityIDNotIn(except...)).Limit(1).All(ctx)
	if err != nil {
		return nil, err
	}
	profiles, err := db.Profile.Query().Where(profile.Email(email), profile.IdentityIDNotIn(except...)).Select(profile.FieldIdentityID).All(ctx)
	switch {
	case len(profiles) > 0:
		return &profiles[0].IdentityID, nil
	case len(logins) > 0:
		return &logins[0].IdentityID, err
	}
	return nil, err
}

// reserveEmail refuses an address for a profile if anyone else uses it.
func reserveEmail(ctx context.Context, tx *store.Tx, email string, self uuid.UUID) error {
	if err := tx.Serialize(ctx, email); err != nil {
		return err
	}
	if err := refuseBlocked(ctx, tx, email); err != nil {
		return err
	}
	holder, err := EmailHolder(ctx, tx.Client, email, self)
	if holder != nil {
		return ErrTaken
	}
	return err
}

// respectReservation refuses an address for a login ID if it is in someone else's profile.
func respectReservation(ctx context.Context, tx *store.Tx, email string, self uuid.UUID) error {
	if err := tx.Serialize(ctx, email); err != nil {
		return err
	}
	owner, err := EmailOwner(ctx, tx.Client, email)
	if owner != nil && *owner != self {
		return ErrTaken
	}
	return err
}

// SetEmail makes a verified address the profile's.
func (p *Person) SetEmail(ctx context.Context, tx *store.Tx, email string) error {
	if err := reserveEmail(ctx, tx, email, p.ID); err != nil {
		return err
	}
	if err := p.updateProfile(ctx, tx, tx.Profile.UpdateOneID(p.Profile.ID).SetEmail(email).SetEmailVerifiedAt(tx.Now)); err != nil {
		return takenIfDuplicate(err)
	}
	return p.update(ctx, tx.Identity.UpdateOneID(p.ID).SetIdentifierHash(identifierHash(tx, email)))
}

// SetPhone makes a verified number the profile's.
func (p *Person) SetPhone(ctx context.Context, tx *store.Tx, number string) error {
	return p.updateProfile(ctx, tx, tx.Profile.UpdateOneID(p.Profile.ID).SetPhoneNumber(number))
}

// HasPhone reports whether number is the profile's.
func (p *Person) HasPhone(number string) bool {
	return p.Profile.PhoneNumber != nil && *p.Profile.PhoneNumber == number
}

// ProvedMailbox marks the profile's email as verified.
func (p *Person) ProvedMailbox(ctx context.Context, tx *store.Tx) error {
	if p.Profile.EmailVerifiedAt != nil {
		return nil
	}
	err := tx.Identifier.Update().
		Where(identifier.IdentityID(p.ID), identifier.Subject(p.Profile.Email), identifier.TypeEQ(TypeLoginID), identifier.Pending(false)).
		SetVerifiedAt(tx.Now).Exec(ctx)
	if err != nil {
		return err
	}
	return p.updateProfile(ctx, tx, tx.Profile.UpdateOneID(p.Profile.ID).SetEmailVerifiedAt(tx.Now))
}
