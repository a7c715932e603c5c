// Package consents remembers what each person has allowed each third party to see.
package consents

import (
	"context"
	"slices"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/ent/consent"
	"github.com/selfsame-id/selfsame/ent/session"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/store"
)

// ErrNotFound answers a client that the person has allowed nothing.
var ErrNotFound = fault.New(fault.NotFound, "You have given no consent to such an application.")

// Consent is a consent as the APIs show it.
type Consent struct {
	ClientID   uuid.UUID `json:"clientId"`
	ClientName string    `json:"clientName"`
	Scopes     []string  `json:"scopes"`
	CreatedAt  time.Time `json:"createdAt"`
	UpdatedAt  time.Time `json:"updatedAt"`
}

// List returns a person's consents, oldest first.
func List(ctx context.Context, db *ent.Client, identityID uuid.UUID) ([]*Consent, error) {
	rows, err := db.Consent.Query().Where(consent.IdentityID(identityID)).WithApplication().Order(consent.ByID()).All(ctx)
	list := []*Consent{}
	for _, row := range rows {
		// The client may have been deleted between the two statements.
		if client := row.Edges.Application; client != nil {
			list = append(list, &Consent{client.ID, client.Name, row.Scopes, row.CreatedAt, row.UpdatedAt})
		}
	}
	return list, err
}

func find(ctx context.Context, db *ent.Client, identityID, clientID uuid.UUID) (*ent.Consent, error) {
	row, err := db.Consent.Query().Where(consent.IdentityID(identityID), consent.ClientID(clientID)).Only(ctx)
	return row, ent.MaskNotFound(err)
}

func covers(row *ent.Consent, scopes []string) bool {
	return row != nil && !slices.ContainsFunc(scopes, func(scope string) bool { return !slices.Contains(row.Scopes, scope) })
}

// Covers reports whether a person has allowed a client all of scopes.
func Covers(ctx context.Context, db *ent.Client, identityID, clientID uuid.UUID, scopes []string) (bool, error) {
	row, err := find(ctx, db, identityID, clientID)
	return covers(row, scopes), err
}

// Give adds scopes to what a person, who is under lock, has allowed a client.
func Give(ctx context.Context, tx *store.Tx, log *audit.Log, person *identities.Person, clientID uuid.UUID, scopes []string) error {
	row, err := find(ctx, tx.Client, person.ID, clientID)
	if err != nil || covers(row, scopes) {
		return err
	}
	all := append([]string{}, scopes...)
	if row != nil {
		all = append(all, row.Scopes...)
	}
	slices.Sort(all)
	all = slices.Compact(all)
	if row == nil {
		err = tx.Consent.Create().SetIdentityID(person.ID).SetClientID(clientID).SetScopes(all).SetCreatedAt(tx.Now).SetUpdatedAt(tx.Now).Exec(ctx)
	} else {
		err = tx.Consent.UpdateOne(row).SetScopes(all).SetUpdatedAt(tx.Now).Exec(ctx)
	}
	if err != nil {
		return err
	}
	return log.Record(ctx, tx, person, audit.Event{
		Type: audit.ConsentGiven, SessionID: person.ActingSession, Details: audit.Details{"clientId": clientID, "scopes": all},
	})
}

// Withdraw forgets the consent of a person who is under lock, ends their sessions in that client, and records it.
func Withdraw(ctx context.Context, tx *store.Tx, log *audit.Log, person *identities.Person, clientID uuid.UUID) error {
	deleted, err := tx.Consent.Delete().Where(consent.IdentityID(person.ID), consent.ClientID(clientID)).Exec(ctx)
	if err != nil {
		return err
	}
	if deleted == 0 {
		return ErrNotFound
	}
	if _, err := tx.Session.Delete().Where(session.IdentityID(person.ID), session.ClientID(clientID)).Exec(ctx); err != nil {
		return err
	}
	return log.Record(ctx, tx, person, audit.Event{
		Type: audit.ConsentWithdrawn, SessionID: person.ActingSession, Details: audit.Details{"clientId": clientID},
	})
}

// DeleteAll forgets all of a person's consents.
func DeleteAll(ctx context.Context, tx *store.Tx, identityID uuid.UUID) error {
	_, err := tx.Consent.Delete().Where(consent.IdentityID(identityID)).Exec(ctx)
	return err
}
