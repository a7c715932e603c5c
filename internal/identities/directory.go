package identities

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// DefaultRealm holds the login IDs for which no other is named.
const DefaultRealm = "default"

// Directory finds people by what they type.
type Directory struct {
	Normalizer loginid.Normalizer
	Realms     []string
	Keys       map[string]loginid.Type
	// EmailKey is the key that an address gets at sign-up.
	EmailKey string
}

// Match is who a typed name belongs to. For nobody, only NameHash is set.
type Match struct {
	IdentityID uuid.UUID
	// IdentifierID is nil where the profile's email matched and no login ID did.
	IdentifierID *uuid.UUID
	NameHash     []byte
}

// Find looks a name up among the login IDs of a realm.
func (d *Directory) Find(ctx context.Context, st *store.Store, typed, realm string) (Match, error) {
	realm, err := d.realm(realm)
	if err != nil {
		return Match{}, err
	}
	readings := d.Normalizer.Candidates(typed)
	if len(readings) == 0 {
		return Match{}, fault.Invalid("identifier", "Enter your email address or another name that you sign in with.")
	}
	subjects := make([]string, len(readings))
	for i, reading := range readings {
		subjects[i] = reading.Normalized
	}
	rows, err := st.Read.Identifier.Query().Where(
		identifier.SubjectIn(subjects...), identifier.TypeEQ(identifier.TypeLoginID), identifier.Namespace(realm), inForce,
	).All(ctx)
	// The last reading is the most normalised, so all spellings of a name count as one.
	match := Match{NameHash: NameHash(st.Keys, realm, subjects[len(subjects)-1])}
	for _, reading := range readings {
		for _, row := range rows {
			if row.Subject == reading.Normalized && row.KeyType == string(reading.Type) {
				match.IdentityID, match.IdentifierID = row.IdentityID, &row.ID
				return match, nil
			}
		}
	}
	return match, err
}

// FindToRecover is Find, and also matches a profile's email.
func (d *Directory) FindToRecover(ctx context.Context, st *store.Store, typed, realm string) (Match, error) {
	match, err := d.Find(ctx, st, typed, realm)
	if err != nil {
		return match, err
	}
	email, notEmail := loginid.NormalizeEmail(typed)
	if notEmail != nil {
		return match, nil
	}
	owner, err := EmailOwner(ctx, st.Read, email)
	if owner != nil && match.IdentityID == uuid.Nil {
		match.IdentityID = *owner
	}
	return match, err
}

// NameHash stands for a normalised name wherever it is counted or kept.
func NameHash(keys *secret.Keyring, realm, name string) []byte { return keys.Hash("name", realm, name) }

// LoginID is a login ID that has been read, and is not yet stored.
type LoginID struct {
	Key, Realm string
	loginid.Value
}

// Parse reads a value under a key.
func (d *Directory) Parse(key, value, realm string) (LoginID, error) {
	realm, err := d.realm(realm)
	if err != nil {
		return LoginID{}, err
	}
	keyType, ok := d.Keys[key]
	if !ok {
		return LoginID{}, fault.Invalid("key", "key must be one of %s.", strings.Join(slices.Sorted(maps.Keys(d.Keys)), ", "))
	}
	parsed, err := d.Normalizer.Parse(keyType, value)
	return LoginID{Key: key, Realm: realm, Value: parsed}, fault.At(err, "value")
}

func (d *Directory) realm(realm string) (string, error) {
	if realm = cmp.Or(realm, DefaultRealm); !slices.Contains(d.Realms, realm) {
		return "", fault.Invalid("realm", "This service has no such realm.")
	}
	return realm, nil
}

// inForce is spelt as the unique index spells it, or SQLite would not use that index.
func inForce(s *entsql.Selector) { s.Where(entsql.ExprP("NOT pending")) }
