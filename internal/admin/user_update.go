package admin

import (
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/store"
)

// UserChange is what an operator may write in a profile.
type UserChange struct {
	Profile            identities.ProfileChange
	Annotations        identities.Annotations
	Email, PhoneNumber identities.Edit
	// EmailVerified, unless nil, is the operator's word on the email after the change.
	EmailVerified *bool
}

// UpdateUser changes a person's profile.
func (s *Service) UpdateUser(ctx context.Context, id uuid.UUID, change UserChange) (*User, error) {
	return s.change(ctx, id, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := s.changeEmail(ctx, tx, person, change.Email); err != nil {
			return audit.Event{}, fault.At(err, "email")
		}
		if err := s.changePhone(ctx, tx, person, change.PhoneNumber); err != nil {
			return audit.Event{}, fault.At(err, "phoneNumber")
		}
		fields := slices.Concat(change.Profile.Fields(), change.Annotations.Fields())
		if said := change.EmailVerified; said != nil && *said != (person.Profile.EmailVerifiedAt != nil) {
			fields = append(fields, "emailVerified")
			if err := person.SetEmailVerified(ctx, tx, *said); err != nil {
				return audit.Event{}, err
			}
		}
		if len(fields) == 0 {
			return audit.Event{}, nil
		}
		if err := person.UpdateProfile(ctx, tx, change.Profile); err != nil {
			return audit.Event{}, err
		}
		return audit.Event{Type: audit.ProfileUpdated, Details: audit.Details{"fields": fields}}, person.Annotate(ctx, tx, change.Annotations)
	})
}

func (s *Service) changeEmail(ctx context.Context, tx *store.Tx, person *identities.Person, email identities.Edit) error {
	if !email.Set {
		return nil
	}
	if email.Value == nil {
		return fault.Invalid("email", "email cannot be null: every user has an address.")
	}
	address, err := s.Directory.Normalizer.Parse(loginid.Email, *email.Value)
	if err != nil || address.Normalized == person.Profile.Email {
		return err
	}
	notice := mail.Message{Template: mail.ContactChanged, To: person.ForMethods().Recipient(), Identifier: address.Normalized}
	if err := person.Readdress(ctx, tx, address); fault.Has(err, fault.IdentifierTaken) {
		return fault.New(fault.IdentifierTaken, "That address is another user's, or is blocked.")
	} else if err != nil {
		return err
	}
	if err := s.Mail.Send(ctx, tx, notice); err != nil {
		return err
	}
	return s.Audit.Record(ctx, tx, person, audit.Event{Type: audit.EmailChanged})
}

func (s *Service) changePhone(ctx context.Context, tx *store.Tx, person *identities.Person, phone identities.Edit) error {
	if !phone.Set || (phone.Value == nil && person.Profile.PhoneNumber == nil) {
		return nil
	}
	event := audit.Event{Type: audit.PhoneChanged}
	if phone.Value == nil {
		if err := person.ClearPhone(ctx, tx); err != nil {
			return err
		}
		return s.Audit.Record(ctx, tx, person, event)
	}
	number, err := s.Directory.Normalizer.Parse(loginid.Phone, *phone.Value)
	if err != nil || person.HasPhone(number.Normalized) {
		return err
	}
	if err := person.SetPhone(ctx, tx, number.Normalized); err != nil {
		return err
	}
	event.Notice = mail.Message{Template: mail.ContactChanged, Identifier: number.Normalized}
	return s.Audit.Record(ctx, tx, person, event)
}
