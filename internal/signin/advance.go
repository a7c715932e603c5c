package signin

import (
	"cmp"
	"context"
	"slices"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/devices"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/identities"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

var errDeadEnd = fault.New(fault.Forbidden, "This account has a second step that cannot follow this first one. Sign in another way.")

// Advance is where every way in ends. Given a flow that has passed a proof, and
// its person under lock, it applies their status, their IP devices, their steps
// and the client's admission, and then either asks for what is still owed or makes the session.
func (s *Service) Advance(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) (Outcome, error) {
	if !identities.Status(person.Identity, tx.Now, s.Store.PasswordMaxAge).Usable() {
		return Outcome{}, identities.ErrDisabled
	}
	if err := devices.ActiveNetworks(person.Devices).Admit(ctx); err != nil {
		return Outcome{}, err
	}
	if f.Kind == flows.Authorization {
		return s.approve(ctx, tx, f, person)
	}
	if f.Passed.Over(method.Mailbox) {
		if err := person.ProvedMailbox(ctx, tx); err != nil {
			return Outcome{}, err
		}
	}
	// A link may have moved the flow to another browser, and a proof to another person.
	f.SecurityImage = s.imageFor(f.Options, person)
	if s.OwesProof(f, person) {
		methods := s.offer(f, person)
		if len(methods) == 0 {
			return Outcome{}, errDeadEnd
		}
		return wait(ctx, tx, f, flows.Verify, methods)
	}
	if err := admitToClient(ctx, tx, f, person); err != nil {
		return Outcome{}, err
	}
	switch {
	case f.Kind == flows.Recovery && !f.WasReset:
		return s.WaitForChoice(ctx, tx, f, flows.Reset)
	case f.Kind == flows.Activation && !f.WasReset && person.Password(method.DefaultKind) == nil:
		return s.WaitForChoice(ctx, tx, f, flows.Create)
	case s.lacksSecondStep(f, person):
		return s.WaitForChoice(ctx, tx, f, flows.Enroll)
	case f.MustSet != "" || s.owesNewPassword(tx, person):
		f.MustSet = cmp.Or(f.MustSet, method.DefaultKind)
		return wait(ctx, tx, f, flows.SetPassword, []method.Type{method.Password})
	}
	if err := f.Spend(ctx, tx); err != nil {
		return Outcome{}, err
	}
	row, err := s.session(ctx, tx, f, person)
	if err != nil {
		return Outcome{}, err
	}
	return s.handOver(ctx, tx, f, person, row)
}

// approve owes no step, since the browser's session passed them all. It hands over
// no credentials: the client gets those for its code.
func (s *Service) approve(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) (Outcome, error) {
	if err := access.Admit(ctx, tx.Client, person.ID, &f.Approval.ClientID, tx.Now); err != nil {
		return Outcome{}, err
	}
	_, err := s.Sessions.Create(ctx, tx, person, sessions.Proof{ID: f.ID, Scope: f.Options.Scope, Approval: f.Approval})
	return Outcome{Complete: &Complete{User: person.User(tx.Now, s.Store.PasswordMaxAge)}}, err
}

// admitToClient refuses a client that may no longer run the flow, and a person who lacks the assignment that it demands.
func admitToClient(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) error {
	client := f.Options.ClientID
	if f.Kind == flows.Reauthentication {
		row, err := tx.Session.Get(ctx, *f.SessionID)
		if err != nil {
			return access.OrMissing(err, sessions.ErrEnded)
		}
		client = sessions.Audience(row.ClientID)
	}
	clientID, err := clients.FirstParty(ctx, tx.Client, client, grantType(f.Options))
	if err != nil {
		return err
	}
	return access.Admit(ctx, tx.Client, person.ID, clientID, tx.Now)
}

func wait(ctx context.Context, tx *store.Tx, f flows.Flow, next flows.Next, methods []method.Type) (Outcome, error) {
	f, err := f.Move(ctx, tx, next)
	return Waiting(f, methods...), err
}

// OwesProof reports whether the person has something to prove that the flow has not passed.
func (s *Service) OwesProof(f flows.Flow, person *identities.Person) bool {
	return s.owesSecondStep(f, person) || s.owesAnswers(f, person)
}

func (s *Service) owesSecondStep(f flows.Flow, person *identities.Person) bool {
	second := s.Methods.SecondChannels(person.Strategies)
	if len(second) == 0 || f.Passed.MultiFactor() {
		return false
	}
	return !f.BeganByMail() || slices.ContainsFunc(second, func(c method.Channel) bool { return c != method.Mailbox })
}

func (s *Service) owesAnswers(f flows.Flow, person *identities.Person) bool {
	_, off := s.Methods.Get(method.SecurityQuestions)
	return off == nil && f.Kind == flows.Recovery && !f.Passed.Has(method.SecurityQuestions) && len(person.StrategiesOf(method.SecurityQuestions)) > 0
}

// owesNewPassword is false while passwords are turned off, as none could be set.
func (s *Service) owesNewPassword(tx *store.Tx, person *identities.Person) bool {
	_, off := s.Methods.Get(method.Password)
	return off == nil && person.ExpiredPassword(tx.Now, s.Store.PasswordMaxAge) != nil
}

// lacksSecondStep reports whether two steps are required of someone who has
// a way in of one, whichever way they came this time.
func (s *Service) lacksSecondStep(f flows.Flow, person *identities.Person) bool {
	return s.Methods.TwoSteps && len(s.Methods.SecondChannels(person.Strategies)) == 0 &&
		(!f.Passed.Whole() || person.CheckTwoSteps(s.Methods) != nil)
}

func (s *Service) session(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person) (*ent.Session, error) {
	if f.Kind == flows.Reauthentication {
		return s.Sessions.Reauthenticate(ctx, tx, person, *f.SessionID, f.Passed)
	}
	clientID, err := clients.FirstParty(ctx, tx.Client, f.Options.ClientID, grantType(f.Options))
	if err != nil {
		return nil, err
	}
	if f.IdentifierID != nil && !person.HasIdentifier(*f.IdentifierID) {
		return nil, flows.ErrExpired
	}
	if f.Subject != nil {
		if f.IdentifierID, err = s.autoLink(ctx, tx, f, person); err != nil {
			return nil, err
		}
	}
	if err := person.SignedIn(ctx, tx, f.Passed.Types()); err != nil {
		return nil, err
	}
	return s.Sessions.Create(ctx, tx, person, sessions.Proof{
		ID: sessionID(f), Passed: f.Passed, ClientID: clientID, IdentifierID: f.IdentifierID, Scope: f.Options.Scope,
	})
}

func (s *Service) handOver(ctx context.Context, tx *store.Tx, f flows.Flow, person *identities.Person, row *ent.Session) (Outcome, error) {
	complete := &Complete{
		User:         person.User(tx.Now, s.Store.PasswordMaxAge),
		BrowserToken: s.Sessions.RememberBrowser(f.Options.BrowserToken, person),
		ReturnTo:     f.Options.ReturnTo,
	}
	if f.Options.Cookie {
		complete.Credentials = s.Sessions.Cookie(row, tx.Now)
		return Outcome{Complete: complete}, nil
	}
	grants, err := access.ForSession(ctx, tx.Client, row, tx.Now)
	if err != nil {
		return Outcome{}, err
	}
	if complete.Credentials, err = s.Sessions.Tokens(row, grants, tx.Now); err != nil || row.Scope == nil {
		return Outcome{Complete: complete}, err
	}
	// The session came through OAuth, where a client may have no use for a refresh token.
	client, err := clients.Named(ctx, tx.Client, sessions.Audience(row.ClientID))
	if err == nil && client.PermitRefresh(row.Scope) != nil {
		complete.RefreshToken = ""
	}
	return Outcome{Complete: complete}, err
}

// sessionID is that of the session in which a flow ends, so that what the flow
// adds on the way counts as that session's doing.
func sessionID(f flows.Flow) uuid.UUID {
	switch {
	case f.SessionID != nil:
		return *f.SessionID
	case f.ID == f.IdentityID: // A sign-up gave its id to the person.
		return uuid.Must(uuid.NewV7())
	}
	return f.ID
}
