package signin

import (
	"context"
	"encoding/json"
	"slices"

	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

// ErrSignInAnew refuses to re-authenticate a session whose client may not use the REST flows.
var ErrSignInAnew = fault.New(fault.Forbidden, "This session's client may not use the grant type rest, so it cannot re-authenticate. Sign in again.")

// waysIn are the kinds of flow that end in a session.
var waysIn = []flows.Kind{flows.SignUp, flows.SignIn, flows.Reauthentication, flows.Recovery, flows.Activation}

// Identification begins a sign-in or a recovery.
type Identification struct {
	Identifier, Realm string
	// Method, if set, is prepared at once.
	Method  method.Type
	Options flows.Options
}

// Identify begins a sign-in. It answers alike whether or not anyone has the name.
func (s *Service) Identify(ctx context.Context, in Identification) (Outcome, error) {
	if err := s.CheckOptions(ctx, in.Options); err != nil {
		return Outcome{}, err
	}
	match, err := s.find(ctx, in)
	if err != nil {
		return Outcome{}, err
	}
	// Only a challenge or a browser's token needs the person yet.
	person := identities.Nobody()
	if in.Method != "" || in.Options.BrowserToken != "" {
		if person, err = identities.Load(ctx, s.Store.Read, match.IdentityID); err != nil {
			return Outcome{}, err
		}
	}
	f := s.NewFlow(flows.SignIn, match, person, in.Options)
	return s.start(ctx, f, person, in.Method, func(*store.Tx) error { return nil })
}

// find matches nobody, and has no NameHash, where a proof is to say who the person is.
func (s *Service) find(ctx context.Context, in Identification) (identities.Match, error) {
	unnamed := s.Methods.Types(func(m method.Method) bool { return m.Spec().Unnamed })
	if in.Identifier == "" && in.Method != "" {
		if _, err := s.Methods.Get(in.Method); err != nil {
			return identities.Match{}, err
		}
	}
	if in.Identifier == "" && ((in.Method == "" && len(unnamed) > 0) || slices.Contains(unnamed, in.Method)) {
		return identities.Match{}, nil
	}
	return s.Directory.Find(ctx, s.Store, in.Identifier, in.Realm)
}

// NewFlow returns a flow, not yet stored, that waits for its first proof.
func (s *Service) NewFlow(kind flows.Kind, match identities.Match, person *identities.Person, options flows.Options) flows.Flow {
	return flows.Flow{
		Kind: kind, IdentityID: match.IdentityID, NameHash: match.NameHash,
		State: flows.State{
			Next: flows.Verify, Options: options, IdentifierID: match.IdentifierID,
			KnownBrowser: s.Sessions.KnowsBrowser(options.BrowserToken, person), SecurityImage: s.imageFor(options, person),
		},
	}
}

// Reauthenticate begins a sign-in that is bound to the caller's person and session.
func (s *Service) Reauthenticate(ctx context.Context, caller *sessions.Caller, t method.Type, options flows.Options) (Outcome, error) {
	if err := s.CheckOptions(ctx, options); err != nil {
		return Outcome{}, err
	}
	// This flow too takes a password and gives tokens, and they are for the session's client.
	_, err := clients.FirstParty(ctx, s.Store.Read, sessions.Audience(caller.Session.ClientID), clients.GrantREST)
	if fault.Has(err, fault.Forbidden) {
		return Outcome{}, ErrSignInAnew
	}
	if err != nil {
		return Outcome{}, err
	}
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return Outcome{}, err
	}
	f := s.NewFlow(flows.Reauthentication, identities.Match{IdentityID: person.ID, NameHash: person.ID[:]}, person, options)
	f.SessionID = &caller.Session.ID
	return s.start(ctx, f, person, t, func(tx *store.Tx) error {
		_, err := sessions.Hold(ctx, tx, caller)
		return err
	})
}

func (s *Service) start(ctx context.Context, f flows.Flow, person *identities.Person, t method.Type, guard func(*store.Tx) error) (Outcome, error) {
	var challenge *method.Challenge
	if t != "" {
		var err error
		if challenge, err = s.challenge(ctx, f, person, t, nil); err != nil {
			return Outcome{}, err
		}
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (Outcome, error) {
		if err := guard(tx); err != nil {
			return Outcome{}, err
		}
		if challenge != nil && challenge.Send != nil {
			if err := person.StillAt(ctx, tx); err != nil {
				return Outcome{}, err
			}
		}
		started, err := flows.Start(ctx, tx, f)
		if err != nil {
			return Outcome{}, err
		}
		return s.issue(ctx, tx, started, person, t, challenge)
	})
}

// Prepare gives the challenge of a method, or sends its code or link: for a
// proof, or for an enrollment, whichever the flow waits for.
func (s *Service) Prepare(ctx context.Context, token secret.Plain, t method.Type, body json.RawMessage) (Outcome, error) {
	f, err := flows.Find(ctx, s.Store, token, waysIn...)
	if err != nil {
		return Outcome{}, err
	}
	person, err := identities.Load(ctx, s.Store.Read, f.IdentityID)
	if err != nil {
		return Outcome{}, err
	}
	switch {
	case f.Next == flows.Create || f.Next == flows.Reset || f.Next == flows.Enroll:
		return s.invite(ctx, f, person, t, body)
	case f.Next != flows.Verify:
		return Outcome{}, f.OutOfTurn()
	}
	challenge, err := s.challenge(ctx, f, person, t, body)
	if err != nil {
		return Outcome{}, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (Outcome, error) {
		return s.issue(ctx, tx, f, person, t, challenge)
	})
}

// challenge returns nil for a method that needs none.
func (s *Service) challenge(ctx context.Context, f flows.Flow, person *identities.Person, t method.Type, body json.RawMessage) (*method.Challenge, error) {
	m, err := s.onOffer(f, person, t)
	if err != nil {
		return nil, err
	}
	preparer, ok := m.(method.Preparer)
	// A flow's first call has no body for the method, so one that needs it waits for prepare.
	if !ok || (body == nil && m.Spec().Preparation != nil) {
		return nil, nil
	}
	preparation := method.Preparation{Body: body, Order: f.Step(), Now: s.Store.Now(), Strategies: s.usable(f, person, m)}
	// Someone who does not use the method is treated as nobody: the work is done, and nothing is sent.
	if len(preparation.Strategies) > 0 {
		preparation.Person = person.ForMethods()
	}
	if f.Kind == flows.Reauthentication {
		preparation.Purpose = method.Reauthenticating
	}
	challenge, err := preparer.Prepare(ctx, preparation)
	return &challenge, err
}

func (s *Service) issue(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person, t method.Type, challenge *method.Challenge) (Outcome, error) {
	if challenge == nil {
		return Waiting(f, s.offer(f, person)...), nil
	}
	f, err := s.Limits.Issue(ctx, tx, f, t, *challenge)
	outcome := Waiting(f, s.offer(f, person)...)
	outcome.Pending.Challenge = challenge.Public
	return outcome, err
}
