package account

import (
	"context"
	"encoding/json"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errNoEnrollment = fault.New(fault.NotFound, "This session has no such enrollment, or it has expired. Start again.")

// Enrollment is a challenge that the caller must answer before anything changes.
type Enrollment struct {
	ID        uuid.UUID
	ExpiresAt time.Time
	Challenge map[string]any
}

// Wish is what an enrollment is for.
type Wish struct {
	Type  method.Type
	Order int
	Name  *string
	// Body is the method's Invitation, or for an outside subject its Preparation.
	Body any
}

// BeginEnrollment prepares a method for the caller's session.
func (s *Service) BeginEnrollment(ctx context.Context, caller *sessions.Caller, wish Wish) (*Enrollment, error) {
	if err := caller.RequireRecent(s.Store.Now()); err != nil {
		return nil, err
	}
	if wish.Name != nil {
		if _, err := identities.CleanName("name", *wish.Name); err != nil {
			return nil, err
		}
	}
	challenge, err := s.prepare(ctx, caller, wish)
	if err != nil {
		return nil, err
	}
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (*Enrollment, error) {
		if _, err := sessions.Hold(ctx, tx, caller); err != nil {
			return nil, err
		}
		f := flows.Flow{Kind: flows.Enrollment, SessionID: &caller.Session.ID, State: flows.State{
			Next: flows.Verify, Method: wish.Type, Order: wish.Order, Name: wish.Name,
		}}
		f, err := flows.Start(ctx, tx, f.For(caller.User.ID))
		if err != nil {
			return nil, err
		}
		_, err = s.Limits.Issue(ctx, tx, f, wish.Type, challenge)
		return &Enrollment{ID: f.ID, ExpiresAt: tx.Now.Add(challenge.Lifetime), Challenge: challenge.Public}, err
	})
}

func (s *Service) prepare(ctx context.Context, caller *sessions.Caller, wish Wish) (method.Challenge, error) {
	person, err := identities.Load(ctx, s.Store.Read, caller.User.ID)
	if err != nil {
		return method.Challenge{}, err
	}
	encoded, err := json.Marshal(wish.Body)
	if err != nil {
		return method.Challenge{}, err
	}
	preparation := method.Preparation{
		Body: encoded, Purpose: method.Enrolling, Order: wish.Order, Person: person.ForMethods(), Strategies: person.StrategiesOf(wish.Type), Now: s.Store.Now(),
	}
	m, _ := s.Methods.Get(wish.Type) // Prepare refuses one that is not on offer.
	if _, ok := m.(method.Inviter); !ok {
		return s.Methods.Prepare(ctx, wish.Type, preparation)
	}
	if err := s.Methods.CheckOrder(wish.Type, wish.Order); err != nil {
		return method.Challenge{}, err
	}
	return s.Methods.Invite(ctx, wish.Type, preparation)
}

// ConfirmEnrollment finishes an enrollment that the same session began.
func (s *Service) ConfirmEnrollment(ctx context.Context, caller *sessions.Caller, id uuid.UUID, proof json.RawMessage) (*identities.User, error) {
	f, err := flows.OpenOwn(ctx, s.Store, caller.User.ID, id, flows.Enrollment)
	if fault.Has(err, fault.FlowExpired) || (err == nil && *f.SessionID != caller.Session.ID) {
		return nil, errNoEnrollment
	}
	if err != nil {
		return nil, err
	}
	return s.finishEnrollment(ctx, caller, f, proof)
}

// ConfirmReturn is ConfirmEnrollment for the code with which a browser comes back from an outside party.
func (s *Service) ConfirmReturn(ctx context.Context, caller *sessions.Caller, t method.Type, code secret.Plain) (*identities.User, error) {
	f, err := flows.OpenLink(ctx, s.Store, t, code, flows.Enrollment)
	if err != nil {
		return nil, err
	}
	// Otherwise an attacker could have a victim finish linking the attacker's provider account.
	if *f.SessionID != caller.Session.ID {
		return nil, flows.ErrExpired
	}
	proof, err := json.Marshal(method.CodeProof{Code: code})
	if err != nil {
		return nil, err
	}
	return s.finishEnrollment(ctx, caller, f, proof)
}

func (s *Service) finishEnrollment(ctx context.Context, caller *sessions.Caller, f flows.Flow, proof json.RawMessage) (*identities.User, error) {
	m, err := s.Methods.Get(f.Method)
	if err != nil {
		return nil, err
	}
	check := s.checkSubject
	if _, ok := m.(method.Inviter); ok {
		check = s.checkStrategy
	}
	add, err := check(ctx, m, f, proof)
	if err != nil {
		return nil, err
	}
	return s.change(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		if err := f.Spend(ctx, tx); err != nil {
			return audit.Event{}, err
		}
		return add(tx, person)
	})
}

func (s *Service) checkStrategy(ctx context.Context, _ method.Method, f flows.Flow, proof json.RawMessage) (edit, error) {
	person, err := identities.Load(ctx, s.Store.Read, f.IdentityID)
	if err != nil {
		return nil, err
	}
	strategy, err := s.Limits.TryEnrollment(ctx, s.Methods, f, method.Choice{Type: f.Method, Order: f.Order, Name: f.Name, Body: proof},
		method.Enrollment{Person: person.ForMethods(), Strategies: person.StrategiesOf(f.Method)})
	return func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		return s.put(ctx, tx, person, strategy)
	}, err
}

// checkSubject counts no guess: an outside subject's proof is too long to guess.
func (s *Service) checkSubject(ctx context.Context, m method.Method, f flows.Flow, proof json.RawMessage) (edit, error) {
	challenges, err := f.Challenges(ctx, s.Store, f.Method)
	if err != nil {
		return nil, err
	}
	result, err := m.Verify(ctx, method.Attempt{Proof: proof, Challenges: challenges, Now: s.Store.Now()})
	if err != nil {
		return nil, err
	}
	return link(ctx, f.Method, *result.Subject), nil
}

func link(ctx context.Context, t method.Type, subject method.Subject) edit {
	return func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		linked, err := person.Link(ctx, tx, t, subject)
		if err != nil {
			return audit.Event{}, err
		}
		return audit.AboutIdentifier(audit.IdentifierAdded, mail.IdentifierAdded, linked), nil
	}
}

// Unlink removes an identifier that is not a login ID.
func (s *Service) Unlink(ctx context.Context, caller *sessions.Caller, id uuid.UUID) (*identities.User, error) {
	return s.criticalChange(ctx, caller, func(tx *store.Tx, person *identities.Person) (audit.Event, error) {
		linked, err := person.Linked(id)
		if err != nil {
			return audit.Event{}, err
		}
		return s.removeIdentifier(ctx, tx, person, linked)
	})
}
