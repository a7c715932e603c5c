package account

import (
	"cmp"
	"context"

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
	"github.com/selfsame-id/selfsame/internal/sms"
	"github.com/selfsame-id/selfsame/internal/store"
)

// loginIDCode is what the code for an added address or number is issued under.
const loginIDCode method.Type = "login-id"

var (
	errCurrentLoginID = fault.New(fault.CurrentIdentifier, "cannot remove current login ID")
	errNoUpdates      = fault.New(fault.FeatureDisabled, "Login IDs cannot be updated here. Add the new one, then remove the old.")
)

// LoginIDChange is a login ID after a change, and its owner.
type LoginIDChange struct {
	User    *identities.User
	LoginID *identities.Identifier
}

// Identifiers lists the names by which the caller is found, oldest first.
func (s *Service) Identifiers(ctx context.Context, caller *sessions.Caller) ([]*identities.Identifier, error) {
	return identities.ListIdentifiers(ctx, s.Store.Read, caller.User.ID)
}

// AddLoginID adds a login ID. An address or number waits for its code.
func (s *Service) AddLoginID(ctx context.Context, caller *sessions.Caller, key, value, realm string) (change LoginIDChange, err error) {
	change.User, err = s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (event audit.Event, err error) {
		parsed, err := s.Directory.Parse(key, value, realm)
		if err == nil {
			change.LoginID, event, err = s.propose(ctx, tx, person, parsed, nil)
		}
		return event, err
	})
	return change, err
}

// UpdateLoginID replaces a login ID by a new one, once that needs no more proof.
func (s *Service) UpdateLoginID(ctx context.Context, caller *sessions.Caller, id uuid.UUID, key, value string) (change LoginIDChange, err error) {
	if !s.Options.UpdateLoginIDEnabled {
		return change, errNoUpdates
	}
	change.User, err = s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (event audit.Event, err error) {
		old, err := person.LoginID(id)
		if err != nil {
			return event, err
		}
		if person.IsPending(id) {
			return event, fault.Invalid("id", "This login ID is not verified yet. Remove it, and add the right one.")
		}
		parsed, err := s.Directory.Parse(key, value, old.Namespace)
		if err == nil {
			change.LoginID, event, err = s.propose(ctx, tx, person, parsed, &id)
		}
		return event, err
	})
	return change, err
}

func (s *Service) propose(ctx context.Context, tx *store.Tx, person *identities.Person, l identities.LoginID, replaces *uuid.UUID) (*identities.Identifier, audit.Event, error) {
	added, err := person.ProposeLoginID(ctx, tx, l, replaces)
	if err != nil {
		return nil, audit.Event{}, err
	}
	if !person.NeedsCode(added) {
		confirmed, event, err := s.confirm(ctx, tx, person, added.ID, audit.IdentifierAdded)
		if fault.Has(err, fault.IdentifierTaken) {
			err = fault.At(err, "value")
		}
		return confirmed, event, err
	}
	// The owner is told when it starts to work.
	return added, audit.AboutIdentifier(audit.IdentifierAdded, "", added), s.beginVerifying(ctx, tx, person, added)
}

// confirm puts a login ID in force. The profile follows one that it replaces.
func (s *Service) confirm(ctx context.Context, tx *store.Tx, person *identities.Person, id uuid.UUID, t audit.Type) (*identities.Identifier, audit.Event, error) {
	confirmed, replaced, err := person.ConfirmLoginID(ctx, tx, id)
	if err != nil {
		return nil, audit.Event{}, err
	}
	if confirmed.Subject == person.Profile.Email {
		err = person.ProvedMailbox(ctx, tx)
	}
	if replaced == nil || err != nil {
		return confirmed, audit.AboutIdentifier(t, mail.IdentifierAdded, confirmed), err
	}
	event := audit.AboutIdentifier(audit.IdentifierUpdated, mail.IdentifierUpdated, confirmed)
	// Codes that were asked for under the old name end with it.
	if err := person.EndFlows(ctx, tx); err != nil {
		return nil, event, err
	}
	if confirmed.KeyType == replaced.KeyType && (replaced.Subject == person.Profile.Email || person.HasPhone(replaced.Subject)) {
		err = s.setContact(ctx, tx, person, confirmed)
	}
	return confirmed, event, err
}

func (s *Service) beginVerifying(ctx context.Context, tx *store.Tx, person *identities.Person, l *identities.Identifier) error {
	if err := flows.End(ctx, tx, l.ID); err != nil {
		return err
	}
	f, err := flows.Start(ctx, tx, flows.Flow{
		ID: l.ID, Kind: flows.LoginID, IdentityID: person.ID,
		NameHash: identities.NameHash(tx.Keys, identities.DefaultRealm, l.Subject), State: flows.State{Next: flows.Verify},
	})
	if err != nil {
		return err
	}
	return s.sendCode(ctx, tx, f, l)
}

func (s *Service) sendCode(ctx context.Context, tx *store.Tx, f flows.Flow, l *identities.Identifier) error {
	code := secret.NewCode()
	// No name goes with it: the address may be a stranger's, and the name is the caller's to choose.
	challenge := method.Challenge{Secret: code, Lifetime: method.CodeLifetime, Send: method.ByMail(s.Mail, mail.Message{
		Template: mail.LoginIDCode, To: mail.Recipient{ID: f.IdentityID, Address: l.Subject}, Code: code, Lifetime: method.CodeLifetime,
	})}
	if l.KeyType == loginid.Phone {
		if err := s.SMS.Check(l.Subject); err != nil {
			return fault.At(err, "value")
		}
		challenge.Texts, challenge.Phone = true, l.Subject
		challenge.Send = method.BySMS(s.SMS, sms.Message{To: l.Subject, Owner: f.IdentityID, Code: code, Lifetime: method.CodeLifetime})
	}
	_, err := s.Limits.Issue(ctx, tx, f, loginIDCode, challenge)
	return err
}

// ResendLoginIDCode sends another code, and starts afresh if the last has run out.
func (s *Service) ResendLoginIDCode(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (change LoginIDChange, err error) {
	f, openErr := flows.OpenOwn(ctx, s.Store, caller.User.ID, id, flows.LoginID)
	change.User, err = s.change(ctx, caller, func(tx *store.Tx, person *identities.Person) (event audit.Event, err error) {
		if change.LoginID, err = person.LoginID(id); err != nil {
			return event, err
		}
		if change.LoginID.IsVerified || !change.LoginID.Reachable() {
			return event, fault.Invalid("id", "This login ID needs no code.")
		}
		if err = openErr; err == nil {
			err = s.sendCode(ctx, tx, f, change.LoginID)
		}
		if fault.Has(err, fault.FlowExpired) {
			err = s.beginVerifying(ctx, tx, person, change.LoginID)
		}
		return event, err
	})
	return change, err
}

// VerifyLoginID checks the code of an added address or number.
func (s *Service) VerifyLoginID(ctx context.Context, caller *sessions.Caller, id uuid.UUID, code secret.Plain) (change LoginIDChange, err error) {
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return change, err
	}
	if _, err := person.LoginID(id); err != nil {
		return change, err
	}
	f, err := flows.OpenOwn(ctx, s.Store, person.ID, id, flows.LoginID)
	if err != nil {
		return change, err
	}
	err = s.Limits.TryCode(ctx, f, loginIDCode, code, func(tx *store.Tx) (err error) {
		change.User, err = s.changeIn(ctx, tx, caller, func(tx *store.Tx, person *identities.Person) (event audit.Event, err error) {
			if err = f.Spend(ctx, tx); err == nil {
				change.LoginID, event, err = s.confirm(ctx, tx, person, id, audit.IdentifierVerified)
			}
			return event, err
		})
		return err
	})
	return change, err
}

// RemoveLoginID removes a login ID other than the one that the session signed in with.
func (s *Service) RemoveLoginID(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		l, err := person.LoginID(id)
		if err != nil {
			return audit.Event{}, err
		}
		if current, err := sessions.SignedInWith(ctx, tx, caller, id); err != nil || current {
			return audit.Event{}, cmp.Or[error](err, errCurrentLoginID)
		}
		if person.IsPending(id) {
			return audit.AboutIdentifier(audit.IdentifierRemoved, "", l), person.RemoveIdentifier(ctx, tx, id)
		}
		return s.removeIdentifier(ctx, tx, person, l)
	})
}

func (s *Service) removeIdentifier(ctx context.Context, tx *store.Tx, person *identities.Person, id *identities.Identifier) (audit.Event, error) {
	if err := person.RemoveIdentifier(ctx, tx, id.ID); err != nil {
		return audit.Event{}, err
	}
	return audit.AboutIdentifier(audit.IdentifierRemoved, mail.IdentifierRemoved, id), s.afterRemoval(ctx, tx, person)
}
