package identities

import (
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/selfsame-id/selfsame/ent/session"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identifier"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/store"
)

const maxIdentifiers = 20

// IdentifierType tells login IDs from the identifiers of each outside method.
type IdentifierType = identifier.Type

// The types of identifier.
const (
	TypeLoginID     = identifier.TypeLoginID
	TypeOAuth       = identifier.TypeOAuth
	TypeCustomToken = identifier.TypeCustomToken
	TypeDID         = identifier.TypeDID
)

var errNoIdentifier = fault.New(fault.NotFound, "You have no such identifier.")

// Identifier is an identifier of any type, as the APIs show it.
type Identifier struct {
	ID   uuid.UUID      `json:"id"`
	Type IdentifierType `json:"type"`
	// Namespace is a login ID's realm, or a provider's id.
	Namespace string `json:"namespace"`
	// Subject is the normalised value, and Typed a login ID as it was entered.
	Subject    string            `json:"subject"`
	Typed      string            `json:"typed,omitempty"`
	Key        string            `json:"key,omitempty"`
	KeyType    loginid.Type      `json:"keyType,omitempty"`
	IsVerified bool              `json:"isVerified"`
	Claims     map[string]string `json:"claims"`
	RawProfile json.RawMessage   `json:"rawProfile"`
	CreatedAt  time.Time         `json:"createdAt"`
}

func viewIdentifier(row *ent.Identifier) *Identifier {
	view := &Identifier{
		ID: row.ID, Type: row.Type, Namespace: row.Namespace, Subject: row.Subject, Typed: row.Display,
		Key: row.Key, KeyType: loginid.Type(row.KeyType), IsVerified: row.VerifiedAt != nil,
		Claims: row.Claims, RawProfile: json.RawMessage("{}"), CreatedAt: row.CreatedAt,
	}
	if row.RawProfile != "" {
		view.RawProfile = json.RawMessage(row.RawProfile)
	}
	if view.Reachable() {
		view.Claims = map[string]string{row.KeyType: row.Subject}
	}
	if view.Claims == nil {
		view.Claims = map[string]string{}
	}
	return view
}

// Reachable reports whether a code can be sent to it.
func (i *Identifier) Reachable() bool {
	return i.KeyType == loginid.Email || i.KeyType == loginid.Phone
}

// Label names the identifier to its owner.
func (i *Identifier) Label() string {
	if i.Type == TypeOAuth {
		return "your account at " + i.Namespace
	}
	return i.Subject
}

func identifierRows(ctx context.Context, db *ent.Client, id uuid.UUID) ([]*ent.Identifier, error) {
	return db.Identifier.Query().Where(identifier.IdentityID(id)).Order(identifier.ByCreatedAt(), identifier.ByID()).All(ctx)
}

// ListIdentifiers returns a person's identifiers, oldest first.
func ListIdentifiers(ctx context.Context, db *ent.Client, identityID uuid.UUID) ([]*Identifier, error) {
	rows, err := identifierRows(ctx, db, identityID)
	list := make([]*Identifier, len(rows))
	for i, row := range rows {
		list[i] = viewIdentifier(row)
	}
	return list, err
}

// OfSession returns what one of a person's sessions signed in with, or nil if that is gone.
func OfSession(ctx context.Context, db *ent.Client, identityID, sessionID uuid.UUID) (*Identifier, error) {
	row, err := db.Session.Query().Where(session.ID(sessionID), session.IdentityID(identityID)).QueryIdentifier().Only(ctx)
	if err != nil {
		return nil, ent.MaskNotFound(err)
	}
	return viewIdentifier(row), nil
}

// LoginID returns one of the person's login IDs.
func (p *Person) LoginID(id uuid.UUID) (*Identifier, error) { return p.identifier(id, true) }

// HasIdentifier reports whether an identifier is still the person's.
func (p *Person) HasIdentifier(id uuid.UUID) bool {
	return p.findIdentifier(func(row *ent.Identifier) bool { return row.ID == id }) != nil
}

// Linked returns one of the person's identifiers that is not a login ID.
func (p *Person) Linked(id uuid.UUID) (*Identifier, error) { return p.identifier(id, false) }

func (p *Person) identifier(id uuid.UUID, isLoginID bool) (*Identifier, error) {
	row := p.findIdentifier(func(row *ent.Identifier) bool { return row.ID == id && (row.Type == TypeLoginID) == isLoginID })
	if row == nil {
		return nil, errNoIdentifier
	}
	return viewIdentifier(row), nil
}

func (p *Person) findIdentifier(match func(*ent.Identifier) bool) *ent.Identifier {
	if i := slices.IndexFunc(p.Identifiers, match); i >= 0 {
		return p.Identifiers[i]
	}
	return nil
}

func (p *Person) newIdentifier(tx *store.Tx) *ent.IdentifierCreate {
	return tx.Identifier.Create().SetIdentityID(p.ID).SetCreatedAt(tx.Now).SetNillableAddedBy(p.ActingSession)
}

func (p *Person) saveIdentifier(ctx context.Context, create *ent.IdentifierCreate) (*Identifier, error) {
	row, err := create.Save(ctx)
	if err != nil {
		return nil, takenIfDuplicate(err)
	}
	p.Identifiers = append(p.Identifiers, row)
	return viewIdentifier(row), nil
}

func (p *Person) checkRoom() error {
	if len(p.Identifiers) >= maxIdentifiers {
		return fault.New(fault.LimitReached, "An account holds at most 20 identifiers. Remove one first.")
	}
	return nil
}

// RemoveIdentifier deletes an identifier, and any that was waiting to replace it.
func (p *Person) RemoveIdentifier(ctx context.Context, tx *store.Tx, id uuid.UUID) error {
	return p.removeIdentifiers(ctx, tx, func(row *ent.Identifier) bool {
		return row.ID == id || (row.Replaces != nil && *row.Replaces == id)
	})
}

// DropPending deletes the login IDs that still wait for their code.
func (p *Person) DropPending(ctx context.Context, tx *store.Tx) error {
	return p.removeIdentifiers(ctx, tx, func(row *ent.Identifier) bool { return row.Pending })
}

func (p *Person) removeIdentifiers(ctx context.Context, tx *store.Tx, doomed func(*ent.Identifier) bool) error {
	var ids []uuid.UUID
	for _, row := range p.Identifiers {
		if doomed(row) {
			ids = append(ids, row.ID)
		}
	}
	if len(ids) == 0 {
		return nil
	}
	p.Identifiers = slices.DeleteFunc(p.Identifiers, doomed)
	_, err := tx.Identifier.Delete().Where(identifier.IDIn(ids...)).Exec(ctx)
	return err
}
