package identities

import (
	"context"
	"strings"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/store"
)

func (l LoginID) matches(row *ent.Identifier) bool {
	return row.Type == TypeLoginID && row.Namespace == l.Realm && row.Subject == l.Normalized
}

func (p *Person) newLoginID(tx *store.Tx, l LoginID) *ent.IdentifierCreate {
	return p.newIdentifier(tx).SetType(TypeLoginID).SetNamespace(l.Realm).SetKey(l.Key).SetKeyType(string(l.Type)).
		SetSubject(l.Normalized).SetDisplay(l.Typed)
}

// AddEmailLoginID makes the profile's email a verified login ID, unless it is
// one already, and returns its id. No limit stops it, as recovery depends on it.
func (p *Person) AddEmailLoginID(ctx context.Context, tx *store.Tx, key, typed string) (*uuid.UUID, error) {
	l := LoginID{Key: key, Realm: DefaultRealm, Value: loginid.Value{
		Type: loginid.Email, Normalized: p.Profile.Email, Typed: strings.TrimSpace(typed),
	}}
	if row := p.findIdentifier(func(row *ent.Identifier) bool { return l.matches(row) && !row.Pending }); row != nil {
		return &row.ID, nil
	}
	added, err := p.saveIdentifier(ctx, p.newLoginID(tx, l).SetVerifiedAt(tx.Now))
	if err != nil {
		return nil, err
	}
	return &added.ID, nil
}

// ProposeLoginID stores a login ID as pending, without looking at who else has
// it. replaces, if set, is the one that it will take over from.
func (p *Person) ProposeLoginID(ctx context.Context, tx *store.Tx, l LoginID, replaces *uuid.UUID) (*Identifier, error) {
	isReplaced := func(id *uuid.UUID) bool { return replaces != nil && id != nil && *id == *replaces }
	if p.findIdentifier(func(row *ent.Identifier) bool { return l.matches(row) && !row.Pending && !isReplaced(&row.ID) }) != nil {
		return nil, fault.New(fault.IdentifierTaken, "You already have that login ID.").At("value")
	}
	// Asking again supersedes an earlier request for the same thing.
	err := p.removeIdentifiers(ctx, tx, func(row *ent.Identifier) bool { return row.Pending && (l.matches(row) || isReplaced(row.Replaces)) })
	if err != nil {
		return nil, err
	}
	if replaces == nil {
		if err := p.checkRoom(); err != nil {
			return nil, err
		}
	}
	return p.saveIdentifier(ctx, p.newLoginID(tx, l).SetPending(true).SetNillableReplaces(replaces))
}

// IsPending reports whether a login ID still waits for its code.
func (p *Person) IsPending(id uuid.UUID) bool {
	return p.findIdentifier(func(row *ent.Identifier) bool { return row.ID == id && row.Pending }) != nil
}

// NeedsCode reports whether a login ID is an address or number that the person has yet to prove.
func (p *Person) NeedsCode(l *Identifier) bool { return l.Reachable() && !p.HasVerified(l.Subject) }

// HasVerified reports whether the person has proved a normalised address or number.
func (p *Person) HasVerified(contact string) bool {
	if contact == p.Profile.Email && p.Profile.EmailVerifiedAt != nil {
		return true
	}
	return p.findIdentifier(func(row *ent.Identifier) bool {
		return row.Type == TypeLoginID && row.Subject == contact && row.VerifiedAt != nil
	}) != nil
}

// ConfirmLoginID puts a login ID in force as verified. If it replaces another,
// that one's sessions follow it, and that one is removed and returned.
func (p *Person) ConfirmLoginID(ctx context.Context, tx *store.Tx, id uuid.UUID) (confirmed, replaced *Identifier, err error) {
	row := p.findIdentifier(func(row *ent.Identifier) bool { return row.ID == id })
	if row == nil {
		return nil, nil, errNoIdentifier
	}
	if row.KeyType == string(loginid.Email) {
		if err := respectReservation(ctx, tx, row.Subject, p.ID); err != nil {
			return nil, nil, err
		}
	}
	if row.Replaces != nil {
		if replaced, err = p.LoginID(*row.Replaces); err != nil {
			return nil, nil, err
		}
		if err := tx.Session.Update().Where(session.IdentifierID(replaced.ID)).SetIdentifierID(id).Exec(ctx); err != nil {
			return nil, nil, err
		}
		row.Replaces = nil
		if err := p.RemoveIdentifier(ctx, tx, replaced.ID); err != nil {
			return nil, nil, err
		}
	}
	row.Pending, row.VerifiedAt = false, &tx.Now
	err = tx.Identifier.UpdateOneID(id).SetPending(false).SetVerifiedAt(tx.Now).ClearReplaces().Exec(ctx)
	return viewIdentifier(row), replaced, takenIfDuplicate(err)
}
