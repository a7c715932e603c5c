package account

import (
	"context"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

const undoLifetime = 7 * 24 * time.Hour

// SetPrimaryContact makes a verified address or number the profile's.
func (s *Service) SetPrimaryContact(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		l, err := person.LoginID(id)
		if err != nil {
			return audit.Event{}, err
		}
		if !l.Reachable() || !l.IsVerified {
			return audit.Event{}, fault.Invalid("identifierId", "Choose a verified email address or phone number.")
		}
		return audit.Event{}, s.setContact(ctx, tx, person, l)
	})
}

// setContact records its own event, since it may be one part of a larger change.
func (s *Service) setContact(ctx context.Context, tx *store.Tx, person *identities.Person, l *identities.Identifier) error {
	if l.Subject == person.Profile.Email || person.HasPhone(l.Subject) {
		return nil
	}
	t, set := audit.PhoneChanged, person.SetPhone
	if l.KeyType == loginid.Email {
		t, set = audit.EmailChanged, person.SetEmail
		if err := person.EndFlows(ctx, tx); err != nil {
			return err
		}
		if err := s.offerUndo(ctx, tx, person, l.Subject); err != nil {
			return err
		}
	}
	if err := set(ctx, tx, l.Subject); err != nil {
		return err
	}
	event := audit.AboutIdentifier(t, mail.ContactChanged, l)
	event.SessionID = person.ActingSession
	return s.Audit.Record(ctx, tx, person, event)
}

// offerUndo tells the address that is about to be replaced, and gives it a way back.
func (s *Service) offerUndo(ctx context.Context, tx *store.Tx, person *identities.Person, successor string) error {
	// Going back to an address that could undo gives no link, or an intruder could go there and back to plant one.
	earlier, err := flows.UndoFor(ctx, tx, person.ID, identities.NameHash(tx.Keys, identities.DefaultRealm, successor))
	if err != nil {
		return err
	}
	if earlier != nil {
		if err := earlier.EndLater(ctx, tx); err != nil {
			return err
		}
		return s.Mail.Send(ctx, tx, mail.Message{Template: mail.ContactChanged, To: person.ForMethods().Recipient(), Identifier: successor})
	}
	state := flows.State{Next: flows.Verify, Email: person.Profile.Email, ChangedBy: person.ActingSession}
	through, err := identities.OfSession(ctx, tx.Client, person.ID, *person.ActingSession)
	if err != nil {
		return err
	}
	if through != nil && through.Type != identities.TypeLoginID {
		state.IdentifierID = &through.ID
	}
	f, err := flows.Start(ctx, tx, flows.Flow{
		Kind: flows.Undo, IdentityID: person.ID, ExpiresAt: tx.Now.Add(undoLifetime), State: state,
		NameHash: identities.NameHash(tx.Keys, identities.DefaultRealm, person.Profile.Email),
	})
	if err != nil {
		return err
	}
	token := secret.NewToken()
	if _, err := f.Issue(ctx, tx, flows.UndoLink, method.Challenge{Secret: token, Link: true, Lifetime: undoLifetime}); err != nil {
		return err
	}
	return s.Mail.Send(ctx, tx, mail.Message{
		Template: mail.EmailReplaced, To: person.ForMethods().Recipient(), Identifier: successor,
		Token: token, Link: method.LinkTo(s.UndoPage, token), LinkLifetime: undoLifetime,
	})
}
