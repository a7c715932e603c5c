package signin

import (
	"context"
	"net/url"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/loginid"
	"github.com/selfsame-id/selfsame/internal/mail"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errLinkFirst = fault.New(fault.IdentifierTaken, "An account already has this address. Sign in to it another way, then link this one.")

// Return takes a browser back from an outside party, and says where it goes
// next. What that party vouched for waits in the flow, under a one-time code.
func (s *Service) Return(ctx context.Context, m method.Redirector, provider string, params url.Values) (string, error) {
	t, token := m.Spec().Type, secret.Plain(params.Get("state"))
	f, err := flows.OpenLink(ctx, s.Store, t, token, flows.SignIn, flows.Reauthentication, flows.Enrollment)
	if err != nil {
		return "", err
	}
	challenges, err := f.Challenges(ctx, s.Store, t)
	if err != nil {
		return "", err
	}
	state, err := store.Returning(ctx, s.Store, func(tx *store.Tx) ([]byte, error) { return challenges.Withdraw(ctx, tx, token) })
	if err != nil {
		return "", err
	}
	location, answer, err := m.Return(ctx, method.Callback{Provider: provider, Params: params, State: state, Now: s.Store.Now()})
	if err != nil || answer == nil {
		return location, err
	}
	return location, s.Store.InTx(ctx, func(tx *store.Tx) error {
		_, err := f.Issue(ctx, tx, t, *answer)
		return err
	})
}

// acceptSubject goes on from a first proof that named an outside subject. Any
// name that was typed no longer matters.
func (s *Service) acceptSubject(ctx context.Context, tx *store.Tx, f flows.Flow, subject method.Subject) (Outcome, error) {
	row, err := identities.FindSubject(ctx, tx, f.Passed[0].Type, subject)
	switch {
	case err != nil:
		return Outcome{}, err
	case row == nil && f.Kind == flows.SignIn && subject.SignsUp:
		f.Subject, f.IdentityID, f.IdentifierID = &subject, uuid.Nil, nil
		return s.welcome(ctx, tx, f)
	case row == nil || (f.Kind != flows.SignIn && row.IdentityID != f.IdentityID):
		return Outcome{}, method.ErrWrong
	}
	person, err := identities.Lock(ctx, tx, row.IdentityID)
	if err != nil {
		return Outcome{}, err
	}
	if err := person.UseSubject(ctx, tx, row, subject); err != nil {
		return Outcome{}, err
	}
	f.IdentifierID = &row.ID
	return s.Advance(ctx, tx, f.For(person.ID), person)
}

// welcome finds a place for a subject that nobody has linked.
func (s *Service) welcome(ctx context.Context, tx *store.Tx, f flows.Flow) (Outcome, error) {
	email, err := loginid.NormalizeEmail(f.Subject.Email)
	if err != nil || !f.Subject.EmailVerified || folded(f.Subject.Email, email) {
		return wait(ctx, tx, f, flows.Email, nil)
	}
	holder, err := identities.EmailHolder(ctx, tx.Client, email)
	if err != nil {
		return Outcome{}, err
	}
	if holder == nil {
		f.Email = email
		return s.Register(ctx, tx, f)
	}
	person, err := identities.Lock(ctx, tx, *holder)
	if err != nil {
		return Outcome{}, err
	}
	if !f.Subject.AutoLink || person.Profile.Email != email || !person.HasVerified(email) {
		return Outcome{}, errLinkFirst
	}
	return s.Advance(ctx, tx, f.For(person.ID), person)
}

// folded reports whether normalising changed more than ASCII case before the @,
// as from ß to ss. A provider's word on the one mailbox is none on the other.
func folded(given, normalised string) bool {
	local := strings.TrimSpace(given[:max(strings.LastIndexByte(given, '@'), 0)])
	return !strings.HasPrefix(normalised, strings.Map(func(r rune) rune {
		if r < utf8.RuneSelf {
			return unicode.ToLower(r)
		}
		return r
	}, local)+"@")
}

// Register makes the account of a flow's subject, once its address is verified.
func (s *Service) Register(ctx context.Context, tx *store.Tx, f flows.Flow) (Outcome, error) {
	if err := f.Hold(ctx, tx); err != nil {
		return Outcome{}, err
	}
	person, err := identities.Create(ctx, tx, f.ID, f.Email, identities.ProfileOf(*f.Subject))
	if err != nil {
		return Outcome{}, err
	}
	linked, err := person.Link(ctx, tx, f.Passed[0].Type, *f.Subject)
	if err != nil {
		return Outcome{}, err
	}
	if err := s.Audit.Record(ctx, tx, person, audit.Event{Type: audit.AccountCreated}); err != nil {
		return Outcome{}, err
	}
	f.Subject, f.IdentifierID = nil, &linked.ID
	return s.Advance(ctx, tx, f.For(person.ID), person)
}

// autoLink waits for the end of the flow, since a sign-in that still owes a step may add nothing.
func (s *Service) autoLink(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) (*uuid.UUID, error) {
	linked, err := person.Link(ctx, tx, f.Passed[0].Type, *f.Subject)
	if err != nil {
		return nil, err
	}
	return &linked.ID, s.Audit.Record(ctx, tx, person, audit.AboutIdentifier(audit.IdentifierAdded, mail.IdentifierAdded, linked))
}
