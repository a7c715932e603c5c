package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/profile"
)

// Locale is that of a person's profile, or empty. It runs the same query for an id that nobody has.
func (tx *Tx) Locale(ctx context.Context, identityID uuid.UUID) (string, error) {
	found, err := tx.Profile.Query().Where(profile.IdentityID(identityID), profile.LocaleNotNil()).Select(profile.FieldLocale).Strings(ctx)
	if err != nil || len(found) == 0 {
		return "", err
	}
	return found[0], nil
}
