// Package signup makes accounts: an address, the code mailed to it, and then
// the ways in that the person chooses.
package signup

import (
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
	"github.com/selfsame-id/selfsame/internal/securityimage"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/store"
)

// codeName is what the mailed code is issued and counted under.
const codeName method.Type = "signup"

// Service signs people up.
type Service struct {
	*signin.Service
	Mail *mail.Mailer
	// ActivationPage is what an activation link opens.
	ActivationPage string
}

// Identify mails a code to an address. A taken address gets the same answer.
// token is set where a provider's sign-in is waiting for an address.
func (s *Service) Identify(ctx context.Context, token secret.Plain, typed string, options flows.Options) (signin.Outcome, error) {
	email, err := loginid.NormalizeEmail(typed)
	if err != nil {
		return signin.Outcome{}, fault.At(err, "email")
	}
	if err := s.CheckOptions(ctx, options); err != nil {
		return signin.Outcome{}, err
	}
	earlier := flows.Flow{State: flows.State{Options: options}}
	if token != "" {
		if earlier, err = flows.Open(ctx, s.Store, token, flows.Email, flows.SignIn); err != nil {
			return signin.Outcome{}, err
		}
	}
	state := flows.State{
		Next: flows.Verify, Options: earlier.Options, Passed: earlier.Passed, Subject: earlier.Subject, Email: email, TypedEmail: typed,
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) {
		if token != "" {
			if err := earlier.Spend(ctx, tx); err != nil {
				return signin.Outcome{}, err
			}
		}
		f, err := flows.Start(ctx, tx, flows.Flow{
			Kind: flows.SignUp, NameHash: identities.NameHash(tx.Keys, identities.DefaultRealm, email), State: state,
		})
		if err != nil {
			return signin.Outcome{}, err
		}
		return s.send(ctx, tx, f)
	})
}

// Resend mails another code.
func (s *Service) Resend(ctx context.Context, token secret.Plain) (signin.Outcome, error) {
	f, err := flows.Open(ctx, s.Store, token, flows.Verify, flows.SignUp)
	if err != nil {
		return signin.Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) { return s.send(ctx, tx, f) })
}

func (s *Service) send(ctx context.Context, tx *store.Tx, f flows.Flow) (signin.Outcome, error) {
	owner, err := identities.EmailHolder(ctx, tx.Client, f.Email)
	if err != nil {
		return signin.Outcome{}, err
	}
	code := secret.NewCode()
	message := mail.Message{Template: mail.SignUpCode, To: mail.Recipient{Address: f.Email}, Code: code, Lifetime: method.CodeLifetime}
	if owner != nil {
		// The flow still gets a code, so that it behaves like any other, but one that nobody can guess.
		code = secret.NewToken()
		message = mail.Message{Template: mail.SignUpTaken, To: mail.Recipient{ID: *owner, Address: f.Email}}
	}
	f, err = s.Limits.Issue(ctx, tx, f, codeName, method.Challenge{
		Secret: code, Lifetime: method.CodeLifetime, Send: method.ByMail(s.Mail, message),
	})
	return signin.Waiting(f, method.MailedCode.Type), err
}

// Verify checks the mailed code. Someone who came through a provider is then done.
func (s *Service) Verify(ctx context.Context, token, code secret.Plain) (signin.Outcome, error) {
	f, err := flows.Open(ctx, s.Store, token, flows.Verify, flows.SignUp)
	if err != nil {
		return signin.Outcome{}, err
	}
	var outcome signin.Outcome
	err = s.Limits.TryCode(ctx, f, codeName, code, func(tx *store.Tx) (err error) {
		if f.Subject != nil {
			outcome, err = s.Register(ctx, tx, f)
			return err
		}
		outcome, err = s.WaitForChoice(ctx, tx, f.With(method.MailedCode), flows.Create)
		return err
	})
	return outcome, err
}

// Account is what a newcomer asks for.
type Account struct {
	Profile identities.ProfileChange
	Methods []method.Choice
	// SecurityImage is empty to have one drawn.
	SecurityImage string
}

// Create makes the account, or completes one that is being activated, and signs it in.
// A refusal leaves the flow usable.
func (s *Service) Create(ctx context.Context, token secret.Plain, account Account) (signin.Outcome, error) {
	f, err := flows.Open(ctx, s.Store, token, flows.Create, flows.SignUp, flows.Activation)
	if err != nil {
		return signin.Outcome{}, err
	}
	if account.SecurityImage != "" {
		if err := securityimage.Check("securityImage", account.SecurityImage); err != nil {
			return signin.Outcome{}, err
		}
	}
	newcomer := identities.Nobody()
	if f.Kind == flows.Activation {
		if newcomer, err = identities.Load(ctx, s.Store.Read, f.IdentityID); err != nil {
			return signin.Outcome{}, err
		}
	}
	if name := account.Profile.FullName.Value; name != nil {
		newcomer.Profile.FullName = *name
	}
	chosen, err := s.Choose(ctx, f, newcomer, account.Methods)
	if err != nil {
		return signin.Outcome{}, err
	}
	if f.Kind == flows.Activation {
		return s.furnish(ctx, f, account, chosen)
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) {
		return s.create(ctx, tx, f.With(chosen.Proved...), account, chosen.Strategies)
	})
}

func (s *Service) create(ctx context.Context, tx *store.Tx, f flows.Flow, account Account, strategies []method.Strategy) (signin.Outcome, error) {
	if err := f.Hold(ctx, tx); err != nil {
		return signin.Outcome{}, err
	}
	person, err := identities.Create(ctx, tx, f.ID, f.Email, account.Profile)
	if err != nil {
		return signin.Outcome{}, err
	}
	if f.IdentifierID, err = s.equip(ctx, tx, person, f.TypedEmail, account.SecurityImage, strategies); err != nil {
		return signin.Outcome{}, err
	}
	if err := s.Audit.Record(ctx, tx, person, audit.Event{Type: audit.AccountCreated}); err != nil {
		return signin.Outcome{}, err
	}
	return s.Advance(ctx, tx, f.For(person.ID), person)
}

// equip gives a person what they chose, and returns the id of their address as a login ID.
func (s *Service) equip(ctx context.Context, tx *store.Tx, person *identities.Person, typedEmail, image string, strategies []method.Strategy) (*uuid.UUID, error) {
	if image != "" {
		if err := person.SetSecurityImage(ctx, tx, image); err != nil {
			return nil, err
		}
	}
	loginID, err := person.AddEmailLoginID(ctx, tx, s.Directory.EmailKey, typedEmail)
	if err != nil {
		return nil, err
	}
	if err := person.PutStrategies(ctx, tx, strategies...); err != nil {
		return nil, err
	}
	if err := person.CheckPassable(s.Methods); err != nil {
		return nil, fault.Invalid("methods", "%s", err)
	}
	return loginID, nil
}
