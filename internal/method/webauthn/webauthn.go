// Package webauthn proves that someone holds a FIDO2 or U2F key. A key for
// step 1 is a passkey: it names its owner and checks who is using it.
package webauthn

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"strings"
	"time"

	"github.com/go-webauthn/webauthn/protocol"
	fido "github.com/go-webauthn/webauthn/webauthn"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// Type is the method's name.
const Type method.Type = "webauthn"

const (
	// promptTimeout is how long the browser is asked to wait for the key.
	promptTimeout = 5 * time.Minute
	// lifetime also leaves time to fill in the rest of a form.
	lifetime = 10 * time.Minute
)

// ErrNoDomain refuses a relying party that browsers would refuse, such as an IP address.
var ErrNoDomain = errors.New("keys and passkeys need a domain name")

// RelyingParty is the site that keys are made for.
type RelyingParty struct {
	ID, Name  string
	PublicURL string
	// Allows reports whether pages of an origin may call the API.
	Allows func(origin string) bool
}

// Covers reports whether a browser lets pages of origin use the party's keys.
func (p RelyingParty) Covers(origin string) bool {
	u, err := url.Parse(origin)
	return err == nil && strings.HasSuffix("."+u.Hostname(), "."+p.ID)
}

// Method checks what a key has signed.
type Method struct {
	party      RelyingParty
	ceremonies *fido.WebAuthn
}

// New returns the method for one relying party.
func New(party RelyingParty) (*Method, error) {
	if err := protocol.ValidateRPID(party.ID); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoDomain, err)
	}
	// Not enforced here, by the library's clock: a challenge expires by ours.
	timeout := fido.TimeoutConfig{Timeout: promptTimeout, TimeoutUVD: promptTimeout}
	ceremonies, err := fido.New(&fido.Config{
		RPID: party.ID, RPDisplayName: party.Name, RPOrigins: []string{party.PublicURL},
		AttestationPreference: protocol.PreferNoAttestation,
		Timeouts:              fido.TimeoutsConfig{Login: timeout, Registration: timeout},
		// Password managers add outputs of their own, and we act on none of them.
		ExtensionsUnsolicitedOutputPolicy: protocol.UnsolicitedOutputPolicyIgnore,
	})
	return &Method{party: party, ceremonies: ceremonies}, err
}

// Proof is the browser's answer to a challenge, in sign-in and in enrollment.
type Proof struct {
	Credential map[string]any `json:"credential" doc:"As PublicKeyCredential.toJSON() gives it."`
}

// Spec describes the method.
func (*Method) Spec() method.Spec {
	return method.Spec{
		Type: Type, Summary: "a passkey or security key", AMR: "hwk", Channel: "key", Steps: []int{1, 2},
		Guard: method.Unguessable, Unnamed: true, Whole: true, Several: true,
		Proof: Proof{}, Invitation: Invitation{}, Enrollment: Proof{},
	}
}

// readCredential parses a Proof's credential, which must come from the browser's call of that name.
func readCredential[T any](body json.RawMessage, call string, parse func([]byte) (*T, error)) (*T, error) {
	proof, err := method.Decode[Proof](body)
	if err != nil {
		return nil, err
	}
	if proof.Credential == nil {
		return nil, fault.Invalid("credential", "credential is required.")
	}
	encoded, err := json.Marshal(proof.Credential)
	if err != nil {
		return nil, err
	}
	parsed, err := parse(encoded)
	if err != nil {
		return nil, fault.Invalid("credential", "credential must be the result of navigator.credentials.%s(), as its toJSON() gives it.", call)
	}
	return parsed, nil
}

func challenge(options any, session *fido.SessionData) (method.Challenge, error) {
	state, err := json.Marshal(session)
	return method.Challenge{
		Secret: secret.Plain(session.Challenge), Lifetime: lifetime, State: state, Public: map[string]any{"publicKey": options},
	}, err
}

// session returns what was kept of the challenge that a page of ours has answered.
func (m *Method) session(challenges method.Challenges, client protocol.CollectedClientData) (fido.SessionData, error) {
	var session fido.SessionData
	state, ok := challenges.Find(secret.Plain(client.Challenge))
	if !ok || !m.party.Allows(client.Origin) || !m.party.Covers(client.Origin) {
		return session, method.ErrWrong
	}
	err := json.Unmarshal(state, &session)
	// The library takes a fixed list of origins, which cannot say "any port".
	session.Origin = client.Origin
	return session, err
}
