package signin

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/limits"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

// Verify checks a proof.
func (s *Service) Verify(ctx context.Context, token secret.Plain, t method.Type, proof json.RawMessage) (Outcome, error) {
	f, err := flows.Open(ctx, s.Store, token, flows.Verify, flows.SignIn, flows.Reauthentication, flows.Recovery, flows.Activation)
	if err != nil {
		return Outcome{}, err
	}
	return s.verify(ctx, f, t, proof)
}

// VerifyLink checks the proof of a method that is a link.
func (s *Service) VerifyLink(ctx context.Context, link method.Link, proof json.RawMessage, options flows.Options) (Outcome, error) {
	token, err := link.Token(proof)
	if err != nil {
		return Outcome{}, err
	}
	f, err := s.OpenLink(ctx, link.Spec().Type, token, flows.SignIn, options)
	if err != nil {
		return Outcome{}, err
	}
	return s.verify(ctx, f, link.Spec().Type, proof)
}

// OpenLink hands the flow that issued a link over to the browser that opened it.
func (s *Service) OpenLink(ctx context.Context, t method.Type, token secret.Plain, kind flows.Kind, options flows.Options) (flows.Flow, error) {
	if err := s.CheckOptions(ctx, options); err != nil {
		return flows.Flow{}, err
	}
	f, err := flows.OpenLink(ctx, s.Store, t, token, kind)
	options.ClientID = cmp.Or(options.ClientID, f.Options.ClientID)
	options.ReturnTo = cmp.Or(options.ReturnTo, f.Options.ReturnTo)
	f.Options = options
	return f, err
}

func (s *Service) verify(ctx context.Context, f flows.Flow, t method.Type, proof json.RawMessage) (Outcome, error) {
	f, err := s.forOwner(f, t, proof)
	if err != nil {
		return Outcome{}, err
	}
	person, err := identities.Load(ctx, s.Store.Read, f.IdentityID)
	if err != nil {
		return Outcome{}, err
	}
	m, err := s.onOffer(f, person, t)
	if err != nil {
		return Outcome{}, err
	}
	attempt := method.Attempt{
		Proof: proof, Person: person.ForMethods(), Strategies: s.usable(f, person, m), Devices: s.mobiles(person), Now: s.Store.Now(),
	}
	if _, prepared := m.(method.Preparer); prepared {
		if attempt.Challenges, err = f.Challenges(ctx, s.Store, t); err != nil {
			return Outcome{}, err
		}
	}
	guess := limits.In(f, m.Spec().Guard, t)
	if kinded, ok := m.(method.Kinded); ok {
		if guess.Kind, err = kinded.Screen(attempt); err != nil {
			return Outcome{}, err
		}
	}
	var result method.Result
	var outcome Outcome
	err = s.Limits.Try(ctx, guess, func() (err error) {
		result, err = m.Verify(ctx, attempt)
		return err
	}, func(tx *store.Tx) (err error) {
		outcome, err = s.accept(ctx, tx, f, m.Spec(), result)
		return err
	})
	return outcome, err
}

// forOwner turns a sign-in to the person at whom its first proof points, if it points at anyone.
func (s *Service) forOwner(f flows.Flow, t method.Type, proof json.RawMessage) (flows.Flow, error) {
	m, err := s.Methods.Get(t)
	finder, ok := m.(method.Finder)
	if !ok || f.Kind != flows.SignIn || f.Step() > 1 {
		return f, err
	}
	owner, err := finder.Owner(proof)
	if owner != f.IdentityID {
		f.IdentifierID = nil
	}
	return f.For(owner), err
}

// accept records a proof that held. The person is read again under their lock,
// since they may have changed while it was checked.
func (s *Service) accept(ctx context.Context, tx *store.Tx, f flows.Flow, spec method.Spec, result method.Result) (Outcome, error) {
	if result.Once != nil {
		if err := s.Limits.Spend(ctx, tx, spec.Type, *result.Once); err != nil {
			return Outcome{}, err
		}
	}
	if len(result.Passes) == 0 {
		result.Passes = method.Passes{spec.Pass(f.Step())}
	}
	f = f.With(result.Passes...)
	f.MustSet = cmp.Or(f.MustSet, result.MustSet)
	if result.Subject != nil {
		return s.acceptSubject(ctx, tx, f, *result.Subject)
	}
	person, err := identities.Lock(ctx, tx, f.IdentityID)
	if err != nil {
		return Outcome{}, err
	}
	if err := person.Use(ctx, tx, result); err != nil {
		return Outcome{}, err
	}
	return s.Advance(ctx, tx, f, person)
}
