package signup

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/internal/activation"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// linkName is what an activation link is issued under.
	linkName     method.Type = "activation"
	linkLifetime             = 7 * 24 * time.Hour
)

// ActivationLink makes a link for a person who is under lock, and returns the mail that carries it.
func (s *Service) ActivationLink(ctx context.Context, tx *store.Tx, person *identities.Person) (mail.Message, error) {
	f := flows.Flow{Kind: flows.Activation, ExpiresAt: tx.Now.Add(linkLifetime), State: flows.State{Next: flows.Verify}}
	f, err := flows.Start(ctx, tx, f.For(person.ID))
	if err != nil {
		return mail.Message{}, err
	}
	token := secret.NewToken()
	_, err = f.Issue(ctx, tx, linkName, method.Challenge{Secret: token, Link: true, Lifetime: linkLifetime})
	return mail.Message{Template: mail.Activation, Token: token, Link: method.LinkTo(s.ActivationPage, token), LinkLifetime: linkLifetime}, err
}

// Activate spends an activation link. Someone who stops after it can still get in by recovery.
// A refusal, as of a suspended account, leaves the link unspent.
func (s *Service) Activate(ctx context.Context, token secret.Plain, options flows.Options) (signin.Outcome, error) {
	f, err := s.OpenLink(ctx, linkName, token, flows.Activation, options)
	if err != nil {
		return signin.Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) {
		person, err := identities.Lock(ctx, tx, f.IdentityID)
		if err != nil {
			return signin.Outcome{}, err
		}
		if err := f.Hold(ctx, tx); err != nil {
			return signin.Outcome{}, err
		}
		if err := person.SetStage(ctx, tx, activation.StageActivated); err != nil {
			return signin.Outcome{}, err
		}
		if err := s.Audit.Record(ctx, tx, person, audit.Event{Type: audit.AccountActivated}); err != nil {
			return signin.Outcome{}, err
		}
		passed := f.With(method.MailedCode)
		passed.IdentifierID = person.EmailLoginID()
		return s.Advance(ctx, tx, passed, person)
	})
}

// furnish is Create for a person whom an operator made.
func (s *Service) furnish(ctx context.Context, f flows.Flow, account Account, chosen signin.Chosen) (signin.Outcome, error) {
	return s.Settle(ctx, f, func(tx *store.Tx, person *identities.Person) (_ flows.Flow, err error) {
		settled := f.With(chosen.Proved...)
		settled.WasReset = true
		if err := person.UpdateProfile(ctx, tx, account.Profile); err != nil {
			return f, err
		}
		if settled.IdentifierID, err = s.equip(ctx, tx, person, person.Profile.Email, account.SecurityImage, chosen.Strategies); err != nil {
			return f, err
		}
		for _, strategy := range chosen.Strategies {
			if err := s.Audit.Record(ctx, tx, person, audit.AboutStrategy(audit.StrategyAdded, "", person.Newest(strategy))); err != nil {
				return f, err
			}
		}
		// Guesses at an account that had no password must not lock the new one.
		return settled, limits.Unlock(ctx, tx, person.ID)
	})
}
