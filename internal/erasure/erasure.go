// Package erasure removes a person from every table and queue. What stays is
// their id, and the types and times of their events.
package erasure

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/inbox"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/outbox"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Eraser anonymizes accounts.
type Eraser struct {
	Outbox *outbox.Outbox
	Audit  *audit.Log
}

// Erase anonymizes a person who is under lock, and records event. Nobody is
// mailed, since the queue would have to keep the address. With blockReturn that
// address can never be used again.
func (e *Eraser) Erase(ctx context.Context, tx *store.Tx, person *identities.Person, event audit.Event, blockReturn bool) error {
	// What came before the account, such as its sign-up code, is known only by address.
	for _, name := range append(person.ForMethods().LoginIDs, person.Profile.Email) {
		if err := flows.EndNamed(ctx, tx, identities.NameHash(tx.Keys, identities.DefaultRealm, name)); err != nil {
			return err
		}
		if err := inbox.Forget(ctx, tx, person.ID, name); err != nil {
			return err
		}
	}
	if _, err := sessions.EndAll(ctx, tx, person.ID); err != nil {
		return err
	}
	if err := consents.DeleteAll(ctx, tx, person.ID); err != nil {
		return err
	}
	if err := limits.Unlock(ctx, tx, person.ID); err != nil {
		return err
	}
	if err := e.Outbox.Forget(ctx, tx, person.ID); err != nil {
		return err
	}
	if err := person.Anonymize(ctx, tx, blockReturn); err != nil {
		return err
	}
	event.Type = audit.AccountAnonymized
	if err := e.Audit.Record(ctx, tx, person, event); err != nil {
		return err
	}
	return audit.Scrub(ctx, tx, person.ID)
}
