package recovery

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errAddressInUse = fault.New(fault.IdentifierTaken, "Another account now has this address. Erase that account or change its address, then use this link again.")

// Undo reverses a change of the profile's email, on the assumption that an
// intruder made it. It signs nobody in: the restored address gets a recovery link.
func (s *Service) Undo(ctx context.Context, token secret.Plain) error {
	f, err := flows.OpenLink(ctx, s.Store, flows.UndoLink, token, flows.Undo)
	if err != nil {
		return err
	}
	return s.Store.InTx(ctx, func(tx *store.Tx) error {
		person, err := identities.Lock(ctx, tx, f.IdentityID)
		if err != nil {
			return err
		}
		if err := f.Spend(ctx, tx); err != nil {
			return err
		}
		// Later links went to the intruder's addresses. Earlier ones stay, as this one may be the intruder's.
		if err := f.EndLater(ctx, tx); err != nil {
			return err
		}
		if err := s.restore(ctx, tx, f, person); err != nil {
			return err
		}
		return s.inviteBack(ctx, tx, person)
	})
}

func (s *Service) restore(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) error {
	if err := evictIntruders(ctx, tx, f, person); err != nil {
		return err
	}
	if err := person.ResetPassword(ctx, tx); err != nil {
		return err
	}
	if err := person.RemoveAdded(ctx, tx, *f.ChangedBy, f.CreatedAt); err != nil {
		return err
	}
	// The provider or key that the changing session came through may be the intruder's.
	if f.IdentifierID != nil {
		if err := person.RemoveIdentifier(ctx, tx, *f.IdentifierID); err != nil {
			return err
		}
	}
	if person.Profile.Email != f.Email {
		notice := mail.Message{Template: mail.ContactChanged, To: person.ForMethods().Recipient(), Identifier: f.Email}
		if err := s.Mail.Send(ctx, tx, notice); err != nil {
			return err
		}
	}
	err := person.RestoreEmail(ctx, tx, f.Email)
	if fault.Has(err, fault.IdentifierTaken) {
		return errAddressInUse
	}
	if err != nil {
		return err
	}
	_, err = person.AddEmailLoginID(ctx, tx, s.Directory.EmailKey, f.Email)
	return err
}

func (s *Service) inviteBack(ctx context.Context, tx *store.Tx, person *identities.Person) error {
	notice, err := s.Link(ctx, tx, person, mail.EmailRestored)
	if err != nil {
		return err
	}
	notice.Methods = person.WaysIn(s.Methods)
	return s.Audit.Record(ctx, tx, person, audit.Event{Type: audit.EmailRestored, Notice: notice})
}
