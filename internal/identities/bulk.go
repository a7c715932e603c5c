package identities

import (
	"context"
	"slices"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// IdentifierHash is the keyed hash of a profile's normalised email.
func IdentifierHash(keys *secret.Keyring, email string) []byte { return keys.Hash("identifier", email) }

// InForce returns the identifiers of any type that have one of subjects, but for pending ones.
func InForce(ctx context.Context, db *ent.Client, subjects []string) ([]*ent.Identifier, error) {
	return db.Identifier.Query().Where(identifier.SubjectIn(subjects...), inForce).
		Select(identifier.FieldIdentityID, identifier.FieldType, identifier.FieldNamespace, identifier.FieldSubject).All(ctx)
}

// Blocked picks out the addresses of people who were anonymized with blockReturn.
func Blocked(ctx context.Context, db *ent.Client, keys *secret.Keyring, emails []string) (map[string]bool, error) {
	hashes, byHash := make([][]byte, len(emails)), make(map[string]string, len(emails))
	for i, email := range emails {
		hashes[i] = IdentifierHash(keys, email)
		byHash[string(hashes[i])] = email
	}
	rows, err := db.Identity.Query().Where(identity.IdentifierHashIn(hashes...), identity.AnonymizedAtNotNil()).All(ctx)
	blocked := map[string]bool{}
	for _, row := range rows {
		blocked[byHash[string(row.IdentifierHash)]] = true
	}
	return blocked, err
}

// The limits of an account, for a writer that does not go through Person.
const (
	MaxIdentifiers = maxIdentifiers
	MaxStrategies  = maxStrategies
)

// CleanURL checks an avatar's URL.
func CleanURL(field, value string) (string, error) { return cleanURL(field, value) }

// CleanTimeZone checks an IANA name.
func CleanTimeZone(field, value string) (string, error) { return cleanTimeZone(field, value) }

// CleanLocale checks a BCP 47 tag, and returns its usual spelling.
func CleanLocale(field, value string) (string, error) { return cleanLocale(field, value) }

// CheckSubject refuses what cannot be the subject of an outside identifier.
func CheckSubject(id string) error { return checkSubject(method.Subject{ID: id}) }

// CleanTags holds tags to the limits, and drops repeats.
func CleanTags(tags []string) ([]string, error) {
	const maxTags = 50
	if len(tags) > maxTags {
		return nil, fault.Invalid("tags", "A user has at most %d tags.", maxTags)
	}
	clean := []string{}
	for _, tag := range tags {
		tag, err := CleanName("tags", tag)
		if err != nil {
			return nil, err
		}
		if tag != "" && !slices.Contains(clean, tag) {
			clean = append(clean, tag)
		}
	}
	return clean, nil
}
