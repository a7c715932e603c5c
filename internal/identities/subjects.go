package identities

import (
	"cmp"
	"context"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

// maxSubject fits a did:jwk, and an entry of PostgreSQL's index.
const maxSubject = 2048

func checkSubject(s method.Subject) error {
	if s.ID == "" || len(s.ID) > maxSubject || !utf8.ValidString(s.ID) || strings.ContainsFunc(s.ID, unicode.IsControl) {
		return fault.Invalid("", "The subject must be one line of text, of at most %d bytes.", maxSubject)
	}
	return nil
}

// FindSubject returns the identifier of an outside subject, or nil. It holds
// off others who would link the same subject until tx ends.
func FindSubject(ctx context.Context, tx *store.Tx, t method.Type, s method.Subject) (*ent.Identifier, error) {
	if err := checkSubject(s); err != nil {
		return nil, err
	}
	if err := tx.Serialize(ctx, string(t)+" "+s.Namespace+" "+s.ID); err != nil {
		return nil, err
	}
	row, err := tx.Identifier.Query().
		Where(identifier.Subject(s.ID), identifier.TypeEQ(identifier.Type(t)), identifier.Namespace(s.Namespace), inForce).Only(ctx)
	return row, ent.MaskNotFound(err)
}

// HasSubject reports whether the person has an outside identifier for a method.
func (p *Person) HasSubject(t method.Type) bool {
	return p.findIdentifier(func(row *ent.Identifier) bool { return string(row.Type) == string(t) }) != nil
}

// Link gives the person an outside subject as an identifier.
func (p *Person) Link(ctx context.Context, tx *store.Tx, t method.Type, s method.Subject) (*Identifier, error) {
	if err := cmp.Or(checkSubject(s), p.checkRoom()); err != nil {
		return nil, err
	}
	create := p.newIdentifier(tx).SetType(identifier.Type(t)).SetNamespace(s.Namespace).SetSubject(s.ID).SetVerifiedAt(tx.Now)
	if err := describeSubject(create.Mutation(), s); err != nil {
		return nil, err
	}
	return p.saveIdentifier(ctx, create)
}

// UseSubject keeps what the outside party now says. It fails if row has been unlinked since it was read.
func (p *Person) UseSubject(ctx context.Context, tx *store.Tx, row *ent.Identifier, s method.Subject) error {
	update := tx.Identifier.Update().Where(identifier.ID(row.ID), identifier.IdentityID(p.ID))
	if err := describeSubject(update.Mutation(), s); err != nil {
		return err
	}
	used, err := update.Save(ctx)
	if err == nil && used == 0 {
		return method.ErrWrong
	}
	return err
}

func describeSubject(m *ent.IdentifierMutation, s method.Subject) error {
	claims := map[string]string{}
	for t, value := range map[loginid.Type]string{loginid.Email: s.Email, loginid.Phone: s.Phone} {
		if parsed, err := (loginid.Normalizer{}).Parse(t, value); err == nil {
			claims[string(t)] = parsed.Normalized
		}
	}
	m.SetClaims(claims)
	if s.RawProfile == nil {
		return nil
	}
	raw, err := CleanObject("rawProfile", s.RawProfile)
	m.SetRawProfile(raw)
	return err
}

// ProfileOf is the profile to start from for an outside subject. What would not
// be accepted from the person is left out, as they cannot correct it there.
func ProfileOf(s method.Subject) ProfileChange {
	var change ProfileChange
	if name, err := CleanName("name", s.Name); err == nil {
		change.FullName = Edit{Set: true, Value: &name}
	}
	if avatar, err := cleanURL("picture", s.AvatarURL); err == nil {
		change.AvatarURL = Edit{Set: true, Value: &avatar}
	}
	return change
}
