package webauthn

import (
	"context"
	"encoding/json"

	"github.com/go-webauthn/webauthn/protocol"
	fido "github.com/go-webauthn/webauthn/webauthn"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/method"
)

// Prepare returns the options for navigator.credentials.get().
func (m *Method) Prepare(_ context.Context, p method.Preparation) (method.Challenge, error) {
	options, session, err := m.request(p)
	if err != nil {
		return method.Challenge{}, err
	}
	return challenge(options.Response, session)
}

func (m *Method) request(p method.Preparation) (*protocol.CredentialAssertion, *fido.SessionData, error) {
	verification := fido.WithUserVerification(verificationAt(p.Order))
	// A list of keys would tell a stranger that the name has an account.
	if p.Purpose == method.SigningIn && p.Order == 1 {
		return m.ceremonies.BeginDiscoverableLogin(verification)
	}
	h, err := holderOf(p.Person, p.Strategies)
	if err != nil {
		return nil, nil, err
	}
	return m.ceremonies.BeginLogin(h, verification)
}

func verificationAt(step int) protocol.UserVerificationRequirement {
	if step == 1 {
		return protocol.VerificationRequired
	}
	return protocol.VerificationDiscouraged
}

func readAssertion(proof json.RawMessage) (*protocol.ParsedCredentialAssertionData, error) {
	return readCredential(proof, "get", protocol.ParseCredentialRequestResponseBytes)
}

// Owner returns the person whom a passkey names.
func (*Method) Owner(proof json.RawMessage) (uuid.UUID, error) {
	assertion, err := readAssertion(proof)
	if err != nil {
		return uuid.Nil, err
	}
	owner, err := uuid.FromBytes(assertion.Response.UserHandle)
	if err != nil {
		return uuid.Nil, method.ErrWrong
	}
	return owner, nil
}

// Verify checks a signature by one of the attempt's keys. Refusing an unknown
// key early gives nothing away, since nobody can guess a key's id.
func (m *Method) Verify(_ context.Context, a method.Attempt) (method.Result, error) {
	assertion, err := readAssertion(a.Proof)
	if err != nil {
		return method.Result{}, err
	}
	session, err := m.session(a.Challenges, assertion.Response.CollectedClientData)
	if err != nil {
		return method.Result{}, err
	}
	strategy, k, err := find(a.Strategies, assertion.RawID)
	if err != nil {
		return method.Result{}, err
	}
	if strategy == nil {
		return method.Result{}, method.ErrWrong
	}
	// The flow has settled whose keys count, and the key's step what it must show.
	session.UserID, session.AllowedCredentialIDs, session.UserVerification = a.Person.ID[:], nil, verificationAt(strategy.Order)
	// The library refuses a change in this flag, which would shut out a key that has begun to sync.
	credential := k.credential()
	credential.Flags.BackupEligible = assertion.Response.AuthenticatorData.Flags.HasBackupEligible()

	used, err := m.ceremonies.ValidateLogin(holder{a.Person, []fido.Credential{credential}}, session, assertion)
	if err != nil || used.Authenticator.CloneWarning {
		return method.Result{}, method.ErrWrong
	}
	before := k
	k.Counter, k.Synced = used.Authenticator.SignCount, k.Synced || used.Flags.BackupEligible
	pass := m.Spec().Pass(strategy.Order)
	pass.AMR = k.amr()
	result := method.Result{Strategy: strategy, Passes: method.Passes{pass}}
	// A key that does not count leaves its state alone, so it can sign in on two devices at once.
	if result.Spends = k.Counter != before.Counter || k.Synced != before.Synced; result.Spends {
		result.State, err = k.state()
	}
	return result, err
}
