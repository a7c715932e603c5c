package admin

import (
	"context"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/store"
)

// NewUser is a person as an operator describes them.
type NewUser struct {
	// Email is needed only where Login is not an address.
	Login, Email                     string
	EmailVerified                    bool
	FullName, DisplayName, Reference *string
	Tags                             []string

	Password       *NewPassword
	OtherPasswords []NewPassword

	// Activate and Link are as for Service.Activate. Without Activate the user is staged.
	Activate, Link bool
}

var errUserTaken = fault.New(fault.IdentifierTaken, "Another user has that, or it is blocked from returning.")

// CreateUser makes a person. Their login and their address both sign in.
func (s *Service) CreateUser(ctx context.Context, user NewUser) (*User, error) {
	login, address, err := s.loginIDs(user)
	if err != nil {
		return nil, within("profile", err)
	}
	owner := method.Person{Email: address.Normalized, LoginIDs: []string{login.Normalized}}
	if user.FullName != nil {
		owner.Name = *user.FullName
	}
	passwords, err := s.passwords(ctx, user, owner)
	if err != nil {
		return nil, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*User, error) {
		person, err := stage(ctx, tx, user, login, address)
		if err != nil {
			return nil, within("profile", err)
		}
		if err := person.PutStrategies(ctx, tx, passwords...); err != nil {
			return nil, err
		}
		if err := s.Audit.Record(ctx, tx, person, audit.Event{Type: audit.AccountCreated}); err != nil {
			return nil, err
		}
		if user.Activate {
			event, err := s.activate(ctx, tx, person, user.Link)
			if err == nil {
				err = s.Audit.Record(ctx, tx, person, event)
			}
			if err != nil {
				return nil, err
			}
		}
		return s.reload(ctx, tx.Client, person.ID, tx.Now)
	})
}

// loginIDs reads a new user's login and address, which may be one and the same.
func (s *Service) loginIDs(user NewUser) (login, address identities.LoginID, err error) {
	if login, err = s.Directory.Infer(user.Login); err != nil {
		return login, address, fault.At(err, "login")
	}
	if user.Email != "" {
		address, err = s.Directory.Parse(s.Directory.EmailKey, user.Email, "")
		return login, address, fault.At(err, "email")
	}
	if login.Type != loginid.Email {
		return login, address, fault.Invalid("email", "The login is not an email address, so give one as email.")
	}
	return login, login, nil
}

func stage(ctx context.Context, tx *store.Tx, user NewUser, login, address identities.LoginID) (*identities.Person, error) {
	given := func(value *string) identities.Edit { return identities.Edit{Set: value != nil, Value: value} }
	addressField := "email"
	if user.Email == "" {
		addressField = "login"
	}
	names := identities.ProfileChange{FullName: given(user.FullName), DisplayName: given(user.DisplayName)}
	person, err := identities.Stage(ctx, tx, address.Normalized, user.EmailVerified, names)
	if err != nil {
		return nil, takenAt(addressField, err)
	}
	if err := person.GrantLoginID(ctx, tx, login); err != nil {
		return nil, takenAt("login", err)
	}
	if address.Normalized != login.Normalized {
		if err := person.GrantLoginID(ctx, tx, address); err != nil {
			return nil, takenAt(addressField, err)
		}
	}
	return person, person.Annotate(ctx, tx, identities.Annotations{Reference: given(user.Reference), Tags: user.Tags})
}

// takenAt rewords for an operator a refusal that was written for the person.
func takenAt(field string, err error) error {
	if fault.Has(err, fault.IdentifierTaken) {
		return errUserTaken.At(field)
	}
	return err
}
