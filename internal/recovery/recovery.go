// Package recovery lets someone who reads the account's mail, and passes its
// second step, replace its first.
package recovery

import (
	"context"
	"time"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/store"
)

const (
	// What the mailed code and link are issued under.
	codeName method.Type = "recovery"
	linkName method.Type = "recovery link"

	// linkLifetime is the window of the send cap: a stranger who uses the cap
	// up has only sent the owner links that work until it lifts.
	linkLifetime = time.Hour
)

// Service recovers accounts.
type Service struct {
	*signin.Service
	Mail *mail.Mailer
	// LinkPage is what the mailed link opens.
	LinkPage string
}

// Identify mails a code and a link. It changes nothing about the account, and
// answers alike whether or not there is one.
func (s *Service) Identify(ctx context.Context, in signin.Identification) (signin.Outcome, error) {
	if err := s.CheckOptions(ctx, in.Options); err != nil {
		return signin.Outcome{}, err
	}
	match, err := s.Directory.FindToRecover(ctx, s.Store, in.Identifier, in.Realm)
	if err != nil {
		return signin.Outcome{}, err
	}
	person, err := identities.Load(ctx, s.Store.Read, match.IdentityID)
	if err != nil {
		return signin.Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) {
		if err := person.StillAt(ctx, tx); err != nil {
			return signin.Outcome{}, err
		}
		f, err := flows.Start(ctx, tx, s.NewFlow(flows.Recovery, match, person, in.Options))
		if err != nil {
			return signin.Outcome{}, err
		}
		return s.send(ctx, tx, f, person)
	})
}

// Resend mails another code and link.
func (s *Service) Resend(ctx context.Context, token secret.Plain) (signin.Outcome, error) {
	f, err := s.openUnproved(ctx, token)
	if err != nil {
		return signin.Outcome{}, err
	}
	person, err := identities.Load(ctx, s.Store.Read, f.IdentityID)
	if err != nil {
		return signin.Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) { return s.send(ctx, tx, f, person) })
}

func (s *Service) openUnproved(ctx context.Context, token secret.Plain) (flows.Flow, error) {
	f, err := flows.Open(ctx, s.Store, token, flows.Verify, flows.Recovery)
	if err == nil && f.Step() > 1 {
		return f, fault.Invalid("flow", "This flow is past its mailed code. Use one of its methods.")
	}
	return f, err
}

func (s *Service) send(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) (signin.Outcome, error) {
	code, token := secret.NewCode(), secret.NewToken()
	message := mail.Message{
		Template: mail.Recovery, To: person.ForMethods().Recipient(), Code: code, Lifetime: method.CodeLifetime,
		Token: token, Link: method.LinkTo(s.LinkPage, token), LinkLifetime: linkLifetime,
	}
	if !person.Exists() {
		code = secret.NewToken()
	}
	f, err := f.Issue(ctx, tx, linkName, method.Challenge{Secret: token, Link: true, Lifetime: linkLifetime})
	if err != nil {
		return signin.Outcome{}, err
	}
	f, err = s.Limits.Issue(ctx, tx, f, codeName, method.Challenge{
		Secret: code, Lifetime: method.CodeLifetime, Send: method.ByMail(s.Mail, message),
	})
	return signin.Waiting(f, method.MailedCode.Type), err
}

// Link begins a recovery that the person did not ask for, and returns the mail that carries its link.
func (s *Service) Link(ctx context.Context, tx *store.Tx, person *identities.Person, template mail.Template) (mail.Message, error) {
	f, err := flows.Start(ctx, tx, flows.Flow{Kind: flows.Recovery, State: flows.State{Next: flows.Verify}}.For(person.ID))
	if err != nil {
		return mail.Message{}, err
	}
	token := secret.NewToken()
	_, err = f.Issue(ctx, tx, linkName, method.Challenge{Secret: token, Link: true, Lifetime: linkLifetime})
	return mail.Message{Template: template, Token: token, Link: method.LinkTo(s.LinkPage, token), LinkLifetime: linkLifetime}, err
}

// VerifyCode checks the mailed code.
func (s *Service) VerifyCode(ctx context.Context, token, code secret.Plain) (signin.Outcome, error) {
	f, err := s.openUnproved(ctx, token)
	if err != nil {
		return signin.Outcome{}, err
	}
	var outcome signin.Outcome
	err = s.Limits.TryCode(ctx, f, codeName, code, func(tx *store.Tx) (err error) {
		outcome, err = s.accept(ctx, tx, f)
		return err
	})
	return outcome, err
}

// VerifyLink checks the mailed link, which works however many wrong codes were tried.
func (s *Service) VerifyLink(ctx context.Context, token secret.Plain, options flows.Options) (signin.Outcome, error) {
	f, err := s.OpenLink(ctx, linkName, token, flows.Recovery, options)
	if err != nil {
		return signin.Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (signin.Outcome, error) { return s.accept(ctx, tx, f) })
}

func (s *Service) accept(ctx context.Context, tx *store.Tx, f flows.Flow) (signin.Outcome, error) {
	person, err := identities.Lock(ctx, tx, f.IdentityID)
	if err != nil {
		return signin.Outcome{}, err
	}
	if err := person.Recovering(ctx, tx, tx.Now.Add(flows.StepLifetime)); err != nil {
		return signin.Outcome{}, err
	}
	return s.Advance(ctx, tx, f.With(method.MailedCode), person)
}

// Reset adds or replaces step-1 strategies, ends every session, and signs the person in.
func (s *Service) Reset(ctx context.Context, token secret.Plain, choices []method.Choice) (signin.Outcome, error) {
	f, err := flows.Open(ctx, s.Store, token, flows.Reset, flows.Recovery)
	if err != nil {
		return signin.Outcome{}, err
	}
	person, err := identities.Load(ctx, s.Store.Read, f.IdentityID)
	if err != nil {
		return signin.Outcome{}, err
	}
	// Its proofs are not added to the flow's: a key made just now says nothing of who made it.
	chosen, err := s.Choose(ctx, f, person, choices)
	if err != nil {
		return signin.Outcome{}, err
	}
	return s.Settle(ctx, f, func(tx *store.Tx, person *identities.Person) (flows.Flow, error) {
		return s.reset(ctx, tx, f, person, chosen.Strategies)
	})
}

func (s *Service) reset(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person, strategies []method.Strategy) (_ flows.Flow, err error) {
	if err := evictIntruders(ctx, tx, f, person); err != nil {
		return f, err
	}
	if err := person.PutStrategies(ctx, tx, strategies...); err != nil {
		return f, err
	}
	if f.IdentifierID == nil {
		if f.IdentifierID, err = person.AddEmailLoginID(ctx, tx, s.Directory.EmailKey, person.Profile.Email); err != nil {
			return f, err
		}
	}
	if err := person.CheckPassable(s.Methods); err != nil {
		return f, fault.Invalid("methods", "%s", err)
	}
	ways := person.WaysIn(s.Methods)
	f.WasReset = true
	return f, s.Audit.Record(ctx, tx, person, audit.Event{
		Type: audit.AccountRecovered, Details: audit.Details{"methods": ways},
		Notice: mail.Message{Template: mail.AccountRecovered, Methods: ways},
	})
}

// evictIntruders undoes whatever hold someone else may have had on the account.
func evictIntruders(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) error {
	if _, err := sessions.EndAll(ctx, tx, person.ID); err != nil {
		return err
	}
	if err := flows.EndAll(ctx, tx, person.ID, f.ID); err != nil {
		return err
	}
	if err := limits.Unlock(ctx, tx, person.ID); err != nil {
		return err
	}
	if err := person.DropPending(ctx, tx); err != nil {
		return err
	}
	if err := person.DropMobileAccess(ctx, tx); err != nil {
		return err
	}
	return person.Recovered(ctx, tx)
}
