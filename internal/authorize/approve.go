package authorize

import (
	"context"
	"crypto/hmac"
	"encoding/base64"
	"errors"
	"net/url"
	"strings"

	"github.com/google/uuid"
	protocol "github.com/zitadel/oidc/v3/pkg/oidc"

	"github.com/selfsame-id/selfsame/internal/access"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/consents"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/flows"
	"github.com/selfsame-id/selfsame/internal/secret"
	"github.com/selfsame-id/selfsame/internal/sessions"
	"github.com/selfsame-id/selfsame/internal/store"
)

var (
	errExpired = fault.New(fault.FlowExpired, "This request has expired, or began in another browser. Go back to the application and start again.")
	errForged  = fault.New(fault.Forbidden, "This page is out of date. Go back to the application and start again.")

	errNoConsent = errors.New("the person has not consented")
)

// Browser is what a browser's cookies hold.
type Browser struct {
	// Binding is a random value that ties requests to it.
	Binding secret.Plain
	Session secret.Plain
}

// Step says where a browser goes next. Exactly one of Redirect, SignIn and Consent is set.
type Step struct {
	// Redirect is the answer to the client.
	Redirect string
	SignIn   *SignIn
	Consent  *Question
	// Handle resumes the request.
	Handle secret.Plain
}

// SignIn sends a browser to sign in.
type SignIn struct {
	// Fresh demands a proof even of someone who is signed in.
	Fresh bool
}

// Question asks a person for their consent.
type Question struct {
	ClientName, Email, RedirectURI string
	Scopes                         []string
	// FirstParty says that the client will be able to manage the account.
	FirstParty bool
	// Seal must come back with the answer. It shows that this session was asked.
	Seal string
}

// attempt is a request on its way through a browser.
type attempt struct {
	request
	client  *clients.Client
	browser Browser
	id      uuid.UUID
	// handle is set where the request was read from the store.
	handle secret.Plain
}

// anyAppCouldAsk reports whether another app on the device could pose as the client
// and collect its code. Only a secret or an https address rules that out (RFC 8252, section 8.6).
func (a attempt) anyAppCouldAsk() bool {
	return a.client.Public && !strings.HasPrefix(a.RedirectURI, "https://")
}

// Begin takes an authorization request as far as it can go without the person.
// It returns an error only where the client cannot be told.
func (s *Service) Begin(ctx context.Context, params url.Values, browser Browser) (Step, error) {
	client, err := s.recipient(ctx, params)
	if err != nil {
		return Step{}, err
	}
	a := attempt{client: client, browser: browser, request: request{RedirectURI: params.Get("redirect_uri"), State: params.Get("state")}}
	a.id = uuid.Must(uuid.NewV7())
	if err := s.read(ctx, &a.request, params); err != nil {
		return s.refuse(ctx, a, err)
	}
	step, err := s.next(ctx, a)
	switch {
	case err != nil:
		return s.refuse(ctx, a, err)
	case step.Redirect != "":
		return step, nil
	case a.silent && step.SignIn != nil:
		return s.refuse(ctx, a, protocol.ErrLoginRequired().WithDescription("The person must sign in."))
	case a.silent:
		return s.refuse(ctx, a, &protocol.Error{ErrorType: "consent_required", Description: "The person must give their consent."})
	}
	// A question that was put is not skipped by resuming.
	a.AskConsent = a.AskConsent || (step.Consent != nil && a.anyAppCouldAsk())
	step.Handle = secret.NewToken()
	return step, s.Store.InTx(ctx, func(tx *store.Tx) error {
		return save(ctx, tx, a, requestHash(tx.Keys, step.Handle, browser.Binding), nil, RequestLifetime)
	})
}

// Resume goes on with a request after a sign-in.
func (s *Service) Resume(ctx context.Context, handle secret.Plain, browser Browser) (Step, error) {
	a, err := s.open(ctx, handle, browser)
	if err != nil {
		return Step{}, err
	}
	step, err := s.next(ctx, a)
	if err != nil {
		return s.refuse(ctx, a, err)
	}
	step.Handle = handle
	return step, nil
}

// Answer takes a person's answer to a Question.
func (s *Service) Answer(ctx context.Context, handle secret.Plain, browser Browser, seal string, allow bool) (Step, error) {
	a, err := s.open(ctx, handle, browser)
	if err != nil {
		return Step{}, err
	}
	if err := permit(a.client, clients.GrantCode, a.Scopes...); err != nil {
		return s.refuse(ctx, a, err)
	}
	caller, signIn, err := s.person(ctx, a)
	switch {
	case err != nil:
		return s.refuse(ctx, a, err)
	case signIn != nil:
		return Step{SignIn: signIn, Handle: handle}, nil
	case !hmac.Equal([]byte(seal), []byte(s.consentSeal(a, caller))):
		return Step{}, errForged
	case !allow:
		return s.refuse(ctx, a, protocol.ErrAccessDenied().WithDescription("The person did not give their consent."))
	}
	step, err := s.approve(ctx, a, caller, true)
	if err != nil {
		return s.refuse(ctx, a, err)
	}
	return step, nil
}

func (s *Service) open(ctx context.Context, handle secret.Plain, browser Browser) (attempt, error) {
	row, r, err := s.load(ctx, requestHash(s.Store.Keys, handle, browser.Binding))
	if err != nil {
		return attempt{}, err
	}
	if row == nil {
		return attempt{}, errExpired
	}
	// The client may have lost its redirect URI while the request waited.
	client, err := s.recipient(ctx, url.Values{"client_id": {row.ClientID.String()}, "redirect_uri": {r.RedirectURI}})
	return attempt{request: r, client: client, browser: browser, id: row.ID, handle: handle}, err
}

// person returns who is signed in, or else the sign-in that the request needs.
func (s *Service) person(ctx context.Context, a attempt) (*sessions.Caller, *SignIn, error) {
	if a.forceSignIn {
		return nil, &SignIn{Fresh: true}, nil
	}
	caller, err := s.Sessions.Authenticate(ctx, sessions.Credential{Cookie: a.browser.Session})
	switch {
	case fault.Has(err, fault.Unauthenticated) || errors.Is(err, sessions.ErrThirdParty):
		return nil, &SignIn{}, nil
	case err != nil:
		return nil, nil, err
	case caller.Session.AuthenticatedAt.Before(a.ProvedSince):
		return nil, &SignIn{Fresh: true}, nil
	case a.Subject == "" || a.Subject == caller.User.ID.String():
		return caller, nil, nil
	case a.handle == "":
		return nil, &SignIn{Fresh: true}, nil
	}
	return nil, nil, protocol.ErrLoginRequired().WithDescription("Someone other than the subject of id_token_hint is signed in.")
}

func (s *Service) next(ctx context.Context, a attempt) (Step, error) {
	if err := permit(a.client, clients.GrantCode, a.Scopes...); err != nil {
		return Step{}, err
	}
	caller, signIn, err := s.person(ctx, a)
	if err != nil || signIn != nil {
		return Step{SignIn: signIn}, err
	}
	// A request that is resumed has been through a sign-in, so the person knows of it.
	if unnoticed := a.handle == "" && a.anyAppCouldAsk(); !a.AskConsent && !unnoticed {
		if step, err := s.approve(ctx, a, caller, false); !errors.Is(err, errNoConsent) {
			return step, err
		}
	}
	// Nobody is asked for a consent that would get them nothing.
	if err := access.Admit(ctx, s.Store.Read, caller.User.ID, &a.client.ID, s.Store.Now()); err != nil {
		return Step{}, err
	}
	return Step{Consent: &Question{
		ClientName: a.client.Name, Email: caller.User.Email, RedirectURI: a.RedirectURI, Scopes: a.Scopes,
		FirstParty: a.client.FirstParty, Seal: s.consentSeal(a, caller),
	}}, nil
}

func (s *Service) consentSeal(a attempt, caller *sessions.Caller) string {
	return s.seal("consent", a.id.String(), caller.Session.ID.String())
}

func (s *Service) seal(purpose string, parts ...string) string {
	return base64.RawURLEncoding.EncodeToString(s.Store.Keys.Hash(purpose, parts...))
}

// approve makes the client's session and its code. Consent is read under the
// person's lock, so that no session can slip past a withdrawal.
func (s *Service) approve(ctx context.Context, a attempt, caller *sessions.Caller, consented bool) (Step, error) {
	code := secret.NewToken()
	f := flows.Flow{
		ID: uuid.Must(uuid.NewV7()), Kind: flows.Authorization, IdentityID: caller.User.ID,
		Approval: &flows.Approval{
			ClientID: a.client.ID, ThirdParty: !a.client.FirstParty,
			ParentID: caller.Session.ID, AMR: caller.Session.AMR, AuthenticatedAt: caller.Session.AuthenticatedAt,
		},
	}
	f.Options.Scope = new(strings.Join(a.Scopes, " "))
	return store.Returning(ctx, s.Store, func(tx *store.Tx) (Step, error) {
		person, err := sessions.Hold(ctx, tx, caller)
		if err != nil {
			return Step{}, err
		}
		switch {
		case a.client.FirstParty:
		case consented:
			err = consents.Give(ctx, tx, s.Audit, person, a.client.ID, a.Scopes)
		default:
			err = requireConsent(ctx, tx, person.ID, a)
		}
		if err != nil {
			return Step{}, err
		}
		if err := a.spend(ctx, tx); err != nil {
			return Step{}, err
		}
		if err := dropUnclaimed(ctx, tx, person.ID); err != nil {
			return Step{}, err
		}
		if err := dropSurplus(ctx, tx, person.ID, f.Approval); err != nil {
			return Step{}, err
		}
		if _, err := s.Advance(ctx, tx, f, person); err != nil {
			return Step{}, err
		}
		return s.answer(a, url.Values{"code": {code.Reveal()}}), save(ctx, tx, a, codeHash(tx.Keys, code), &f.ID, codeLifetime)
	})
}

func requireConsent(ctx context.Context, tx *store.Tx, identityID uuid.UUID, a attempt) error {
	covered, err := consents.Covers(ctx, tx.Client, identityID, a.client.ID, a.Scopes)
	if err == nil && !covered {
		return errNoConsent
	}
	return err
}

// refuse ends a request and tells its client why. Errors that are no business of the client's pass through.
func (s *Service) refuse(ctx context.Context, a attempt, err error) (Step, error) {
	refusal, ok := errors.AsType[*protocol.Error](as(protocol.ErrAccessDenied, err))
	if !ok || errors.Is(err, errExpired) {
		return Step{}, err
	}
	if a.handle != "" {
		if err := s.Store.InTx(ctx, func(tx *store.Tx) error { return a.spend(ctx, tx) }); err != nil {
			return Step{}, err
		}
	}
	return s.answer(a, url.Values{"error": {string(refusal.ErrorType)}, "error_description": {refusal.Description}}), nil
}

// answer names us as the issuer, so that a client of several providers cannot be mixed up (RFC 9207).
func (s *Service) answer(a attempt, params url.Values) Step {
	params.Set("iss", s.Allowed.PublicURL)
	if a.State != "" {
		params.Set("state", a.State)
	}
	return Step{Redirect: withQuery(a.RedirectURI, params)}
}
