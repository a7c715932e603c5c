package webauthn

import (
	"cmp"
	"context"
	"slices"

	"github.com/go-webauthn/webauthn/protocol"
	fido "github.com/go-webauthn/webauthn/webauthn"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
)

// Invitation asks for the options of a new key.
type Invitation struct {
	Order int `json:"order,omitempty" doc:"The step that the key will serve. Without it, the options suit both."`
}

// selections says what to ask of a new key for each step, and at zero for one that is not yet chosen.
var selections = map[int]protocol.AuthenticatorSelection{
	0: {ResidentKey: protocol.ResidentKeyRequirementPreferred, UserVerification: protocol.VerificationPreferred},
	1: {ResidentKey: protocol.ResidentKeyRequirementRequired, RequireResidentKey: new(true), UserVerification: protocol.VerificationRequired},
	2: {ResidentKey: protocol.ResidentKeyRequirementDiscouraged, UserVerification: protocol.VerificationDiscouraged},
}

// Invite returns the options for navigator.credentials.create().
func (m *Method) Invite(_ context.Context, p method.Preparation) (method.Challenge, error) {
	invitation, err := method.Decode[Invitation](p.Body)
	if err != nil {
		return method.Challenge{}, err
	}
	if p.Order != 0 && invitation.Order != 0 && invitation.Order != p.Order {
		return method.Challenge{}, fault.Invalid("order", "This flow takes a key for step %d only.", p.Order)
	}
	selection, ok := selections[cmp.Or(p.Order, invitation.Order)]
	if !ok {
		return method.Challenge{}, fault.Invalid("order", "order must be 1 or 2.")
	}
	h, err := holderOf(p.Person, p.Strategies)
	if err != nil {
		return method.Challenge{}, err
	}
	options, session, err := m.ceremonies.BeginRegistration(h,
		fido.WithAuthenticatorSelection(selection),
		fido.WithExclusions(fido.Credentials(h.credentials).CredentialDescriptors()),
		fido.WithExtensions(fido.WithExtensionCredProps()),
	)
	if err != nil {
		return method.Challenge{}, err
	}
	return challenge(options.Response, session)
}

// Enroll checks a new key, and that it is fit for its step.
func (m *Method) Enroll(_ context.Context, e method.Enrollment) (method.Strategy, error) {
	k, err := m.newKey(e)
	if err != nil {
		return method.Strategy{}, err
	}
	twin, _, err := find(e.Strategies, k.ID)
	if err != nil {
		return method.Strategy{}, err
	}
	if twin != nil {
		return method.Strategy{}, fault.Invalid("credential", "This key is on the account already.")
	}
	if err := k.checkStep(e.Order, "credential"); err != nil {
		return method.Strategy{}, err
	}
	state, err := k.state()
	return method.Strategy{State: state, AMR: k.amr()}, err
}

func (m *Method) newKey(e method.Enrollment) (key, error) {
	creation, err := readCredential(e.Body, "create", protocol.ParseCredentialCreationResponseBytes)
	if err != nil {
		return key{}, err
	}
	session, err := m.session(e.Challenges, creation.Response.CollectedClientData)
	if err != nil {
		return key{}, err
	}
	askedForPasskey := session.UserVerification == protocol.VerificationRequired
	// checkStep demands it instead, and can say what is missing.
	session.UserVerification = protocol.VerificationPreferred
	made, err := m.ceremonies.CreateCredential(holder{Person: e.Person}, session, creation)
	if err != nil {
		return key{}, method.ErrWrong
	}
	// Not every browser reports it. One that was told to make a passkey fails if it cannot, and what syncs is discoverable.
	discoverable := cmp.Or(made.Extensions.RK, new(askedForPasskey || made.Flags.BackupEligible))
	return key{
		ID: made.ID, PublicKey: made.PublicKey, AAGUID: made.Authenticator.AAGUID, Counter: made.Authenticator.SignCount,
		Transports:   plausible(made.Transport),
		Discoverable: *discoverable, UserVerified: made.Flags.UserVerified, Synced: made.Flags.BackupEligible,
	}, nil
}

// plausible bounds what a caller can have us store. Unknown names stay, since newer browsers need them back.
func plausible(transports []protocol.AuthenticatorTransport) []protocol.AuthenticatorTransport {
	const most, longest = 8, 32
	transports = slices.DeleteFunc(transports, func(t protocol.AuthenticatorTransport) bool { return len(t) > longest })
	return transports[:min(len(transports), most)]
}

// CheckMove lets only a passkey move to step 1.
func (*Method) CheckMove(strategy *ent.AuthStrategy, order int) error {
	k, err := readKey(strategy)
	if err != nil {
		return err
	}
	return k.checkStep(order, "order")
}

func (k key) checkStep(step int, field string) error {
	switch {
	case step == 1 && !k.UserVerified:
		return fault.Invalid(field, "This key was made without a PIN, fingerprint or face check, so it can only be a second step.")
	case step == 1 && !k.Discoverable:
		return fault.Invalid(field, "This key was not saved as a passkey, so it can only be a second step.")
	}
	return nil
}
