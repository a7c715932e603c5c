package identities

import (
	"context"
	"unicode/utf8"

	"entgo.io/ent/dialect"
	entsql "entgo.io/ent/dialect/sql"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/predicate"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

// broadPrefix is the most characters of a search that is taken to match a good part of everybody.
const broadPrefix = 2

// among selects the identities that some rows of a table belong to. Unlike ent's
// EXISTS, which SQLite runs once for each identity, it starts from that table's indexes.
func among(table string, where ...func(*entsql.Selector)) predicate.Identity {
	return func(s *entsql.Selector) { s.Where(entsql.In(s.C(identity.FieldID), owners(s, table, where))) }
}

// amongFew is among, and leaves PostgreSQL no choice. Where it expects many rows, it walks
// the identities in order until a page is full, which is all of them if it was wrong.
func amongFew(table string, where ...func(*entsql.Selector)) predicate.Identity {
	return func(s *entsql.Selector) {
		if s.Dialect() != dialect.Postgres {
			among(table, where...)(s)
			return
		}
		s.Where(entsql.P(func(b *entsql.Builder) {
			b.WriteString(s.C(identity.FieldID) + " = ANY (ARRAY(").Join(owners(s, table, where)).WriteString("))")
		}))
	}
}

func owners(s *entsql.Selector, table string, where []func(*entsql.Selector)) *entsql.Selector {
	t := entsql.Table(table)
	rows := entsql.Dialect(s.Dialect()).Select(t.C("identity_id")).From(t)
	for _, narrow := range where {
		narrow(rows)
	}
	return rows
}

// WithLogin selects who signs in with a typed name, in any realm.
func (d *Directory) WithLogin(typed string) predicate.Identity {
	var subjects []string
	var readings []predicate.Identifier
	for _, reading := range d.Normalizer.Candidates(typed) {
		subjects = append(subjects, reading.Normalized)
		readings = append(readings, identifier.And(identifier.Subject(reading.Normalized), identifier.KeyType(string(reading.Type))))
	}
	if len(readings) == 0 {
		return identity.IDIn()
	}
	// The list of subjects is what SQLite finds an index for.
	return among(identifier.Table, identifier.SubjectIn(subjects...), identifier.TypeEQ(TypeLoginID), inForce, identifier.Or(readings...))
}

// WithReference selects by the operator's own key.
func WithReference(reference string) predicate.Identity {
	return among(profile.Table, profile.Reference(reference))
}

// WithTag selects who has a tag.
func WithTag(tag string) predicate.Identity {
	return identity.HasProfileWith(func(s *entsql.Selector) {
		s.Where(entsql.P(func(b *entsql.Builder) {
			tags := s.C(profile.FieldTags)
			if s.Dialect() == dialect.Postgres {
				b.WriteString(tags + " @> jsonb_build_array(CAST(").Arg(tag).WriteString(" AS text))")
				return
			}
			// Ent stores a blob, which SQLite could take for its binary JSON.
			b.WriteString("EXISTS (SELECT 1 FROM json_each(CAST(" + tags + " AS TEXT)) WHERE value = ").Arg(tag).WriteString(")")
		}))
	})
}

// WithPrefix selects those whose email or one of whose names starts with text, in any case.
func WithPrefix(text string) predicate.Identity {
	key := SearchKey(text)
	matches := []predicate.Profile{
		startsWith(profile.FieldEmail, key), startsWith(profile.FieldSearchFullName, key),
		startsWith(profile.FieldSearchLastName, key), startsWith(profile.FieldSearchDisplayName, key),
	}
	// An international domain is stored as punycode.
	if email, err := loginid.NormalizeEmail(text); err == nil && email != key {
		matches = append(matches, startsWith(profile.FieldEmail, email))
	}
	if utf8.RuneCountInString(key) <= broadPrefix {
		return among(profile.Table, profile.Or(matches...))
	}
	return amongFew(profile.Table, profile.Or(matches...))
}

// startsWith is a range of bytes. LIKE would need escaping, and use no index on SQLite.
func startsWith(column, prefix string) predicate.Profile {
	return func(s *entsql.Selector) {
		atLeast, below := " >= ", " < "
		if s.Dialect() == dialect.Postgres {
			atLeast, below = " ~>=~ ", " ~<~ "
		}
		bound := func(operator, value string) *entsql.Predicate {
			return entsql.P(func(b *entsql.Builder) { b.WriteString(s.C(column) + operator).Arg(value) })
		}
		within := bound(atLeast, prefix)
		if end := pastPrefix(prefix); end != "" {
			within = entsql.And(within, bound(below, end))
		}
		s.Where(within)
	}
}

// pastPrefix returns the least text above all that start with prefix, or "" if there is none.
func pastPrefix(prefix string) string {
	runes := []rune(prefix)
	for i := len(runes) - 1; i >= 0; i-- {
		for next := runes[i] + 1; next <= utf8.MaxRune; next++ {
			if utf8.ValidRune(next) {
				return string(append(runes[:i], next))
			}
		}
	}
	return ""
}

// IdentifiersOf is ListIdentifiers for several people, in one statement.
func IdentifiersOf(ctx context.Context, db *ent.Client, ids []uuid.UUID) (map[uuid.UUID][]*Identifier, error) {
	rows, err := db.Identifier.Query().Where(identifier.IdentityIDIn(ids...)).Order(identifier.ByCreatedAt(), identifier.ByID()).All(ctx)
	lists := map[uuid.UUID][]*Identifier{}
	for _, row := range rows {
		lists[row.IdentityID] = append(lists[row.IdentityID], viewIdentifier(row))
	}
	return lists, err
}
