package transfer

import (
	"context"
	"errors"
	"fmt"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/identity"
	"github.com/selfsame-id/selfsame/ent/profile"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

// claim is something that only one person can have.
type claim struct {
	kind             claimKind
	namespace, value string
}

// claimKind names a claim in a message.
type claimKind string

const (
	anID      claimKind = "id"
	anAddress claimKind = "email address"
	// anEmailLogin is an address as a login ID in any realm. Several people can have one, unless a profile has it.
	anEmailLogin claimKind = "email login ID"
	aLoginID     claimKind = "login ID"
	aLink        claimKind = "provider link"
)

func identifierClaim(t identities.IdentifierType, namespace, subject string) claim {
	if t == identities.TypeLoginID {
		return claim{aLoginID, namespace, subject}
	}
	return claim{aLink, string(t) + " " + namespace, subject}
}

// claims returns what the person takes, and what nobody else may have taken.
func (e *entry) claims() (takes, needsFree []claim) {
	both := func(c claim) { takes, needsFree = append(takes, c), append(needsFree, c) }
	if e.ownID {
		both(claim{kind: anID, value: e.ID.String()})
	}
	if e.Email != "" {
		both(claim{kind: anAddress, value: e.Email})
		needsFree = append(needsFree, claim{kind: anEmailLogin, value: e.Email})
	}
	for _, id := range e.Identifiers {
		// The address stands for its own login IDs, since it is reserved in every realm.
		if id.Pending || (id.Type == identities.TypeLoginID && id.Subject == e.Email) {
			continue
		}
		both(identifierClaim(id.Type, id.Namespace, id.Subject))
		if id.keyType == string(loginid.Email) {
			takes = append(takes, claim{kind: anEmailLogin, value: id.Subject})
			needsFree = append(needsFree, claim{kind: anAddress, value: id.Subject})
		}
	}
	return takes, needsFree
}

// lockNames are the names on which sign-up and linking take turns.
func lockNames(entries []*entry) []string {
	var names []string
	for _, e := range entries {
		_, needsFree := e.claims()
		for _, c := range needsFree {
			switch c.kind {
			case anAddress:
				names = append(names, c.value)
			case aLink:
				names = append(names, c.namespace+" "+c.value)
			}
		}
	}
	return names
}

// holdings is what the store has of a batch's claims.
type holdings struct {
	holders    map[claim]uuid.UUID
	profiles   map[string]*ent.Profile
	anonymized map[uuid.UUID]bool
	blocked    map[string]bool
}

func (s *Service) lookUp(ctx context.Context, db *ent.Client, entries []*entry) (*holdings, error) {
	var ids []uuid.UUID
	var addresses, subjects []string
	for _, e := range entries {
		_, needsFree := e.claims()
		for _, c := range needsFree {
			switch c.kind {
			case anID:
				ids = append(ids, e.ID)
			case anAddress:
				addresses = append(addresses, c.value)
			default:
				subjects = append(subjects, c.value)
			}
		}
	}
	people, peopleErr := db.Identity.Query().Where(identity.IDIn(ids...)).Select(identity.FieldAnonymizedAt).All(ctx)
	identifiers, identifierErr := identities.InForce(ctx, db, subjects)
	blocked, blockedErr := identities.Blocked(ctx, db, s.Store.Keys, addresses)
	// Profiles come last, so that someone who signs up between these reads is recognised, and no clash.
	profiles, profileErr := db.Profile.Query().Where(profile.EmailIn(addresses...)).
		Select(profile.FieldIdentityID, profile.FieldEmail, profile.FieldReference, profile.FieldSearchFullName).All(ctx)

	h := &holdings{holders: map[claim]uuid.UUID{}, profiles: map[string]*ent.Profile{}, anonymized: map[uuid.UUID]bool{}, blocked: blocked}
	for _, row := range people {
		h.holders[claim{kind: anID, value: row.ID.String()}], h.anonymized[row.ID] = row.ID, row.AnonymizedAt != nil
	}
	for _, row := range profiles {
		h.holders[claim{kind: anAddress, value: row.Email}], h.profiles[row.Email] = row.IdentityID, row
	}
	for _, row := range identifiers {
		h.holders[identifierClaim(row.Type, row.Namespace, row.Subject)] = row.IdentityID
		if row.Type == identities.TypeLoginID {
			h.holders[claim{kind: anEmailLogin, value: row.Subject}] = row.IdentityID
		}
	}
	return h, errors.Join(peopleErr, profileErr, identifierErr, blockedErr)
}

// judge marks those who are in the store already or clash with someone there, and returns the rest.
func (s *Service) judge(ctx context.Context, db *ent.Client, entries []*entry) ([]*entry, error) {
	h, err := s.lookUp(ctx, db, entries)
	if err != nil {
		return nil, err
	}
	for _, e := range entries {
		if e.present = h.has(db, e); !e.present {
			e.err = h.clash(e)
		}
	}
	return stillOpen(entries), nil
}

// has recognises a person by their address, together with the best that the row has besides.
func (h *holdings) has(db *ent.Client, e *entry) bool {
	found := h.profiles[e.Email]
	switch {
	case h.anonymized[e.ID]:
		return true // An old file must not bring back someone who was erased.
	case found == nil:
		return false
	case e.ownID:
		return found.IdentityID == e.ID
	case e.Reference != "":
		return valueOf(found.Reference) == e.Reference
	}
	name, _ := e.searchColumns(db).SearchFullName()
	return name == "" || name == found.SearchFullName
}

func (h *holdings) clash(e *entry) error {
	if h.blocked[e.Email] {
		return errors.New("the email address is blocked, since its owner was anonymized with blockReturn")
	}
	_, needsFree := e.claims()
	for _, c := range needsFree {
		switch holder, taken := h.holders[c]; {
		case taken && c.kind == anID:
			return fmt.Errorf("the id %s belongs to a user with another address", holder)
		case taken:
			return fmt.Errorf("the %s %s belongs to another user, %s", c.kind, c.value, holder)
		}
	}
	return nil
}
