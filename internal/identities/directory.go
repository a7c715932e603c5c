package identities

import (
	"cmp"
	"context"
	"slices"
	"strings"

	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/profile"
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
	realm = cmp.Or(realm, DefaultRealm)
	if !slices.Contains(d.Realms, realm) {
		return Match{}, fault.Invalid("realm", "This service has no such realm.")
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

// EmailOwner returns who has a normalised address in their profile, or nil.
func EmailOwner(ctx context.Context, db *ent.Client, email string) (*uuid.UUID, error) {
	row, err := db.Profile.Query().Where(profile.Email(email)).Select(profile.FieldIdentityID).Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return &row.IdentityID, nil
}

// NameHash stands for a normalised name wherever it is counted or kept.
func NameHash(keys *secret.Keyring, realm, name string) []byte { return keys.Hash("name", realm, name) }

// AddEmailLoginID makes the profile's email a verified login ID, unless it is
// one already, and returns its id.
func (p *Person) AddEmailLoginID(ctx context.Context, tx *store.Tx, typed string) (*uuid.UUID, error) {
	for _, row := range p.Identifiers {
		if row.Type == identifier.TypeLoginID && row.Namespace == DefaultRealm && row.Subject == p.Profile.Email && !row.Pending {
			return &row.ID, nil
		}
	}
	row, err := tx.Identifier.Create().SetIdentityID(p.ID).SetCreatedAt(tx.Now).SetVerifiedAt(tx.Now).
		SetType(identifier.TypeLoginID).SetNamespace(DefaultRealm).SetKey("email").SetKeyType(string(loginid.Email)).
		SetSubject(p.Profile.Email).SetDisplay(strings.TrimSpace(typed)).Save(ctx)
	if err != nil {
		return nil, takenIfDuplicate(err)
	}
	p.Identifiers = append(p.Identifiers, row)
	return &row.ID, nil
}

// inForce is spelt as the unique index spells it, or SQLite would not use that index.
func inForce(s *entsql.Selector) { s.Where(entsql.ExprP("NOT pending")) }
