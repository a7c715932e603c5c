package webauthn

import (
	"cmp"
	"encoding/json"
	"fmt"

	"github.com/go-webauthn/webauthn/protocol"
	fido "github.com/go-webauthn/webauthn/webauthn"

	"github.com/selfsame-id/selfsame/ent"
	"github.com/selfsame-id/selfsame/internal/method"
)

// key is a strategy's state. It is our own type, so that stored keys outlive changes in the library's.
type key struct {
	ID         []byte                            `json:"id"`
	PublicKey  []byte                            `json:"publicKey"`
	AAGUID     []byte                            `json:"aaguid"`
	Transports []protocol.AuthenticatorTransport `json:"transports,omitempty"`
	Counter    uint32                            `json:"counter"`
	// Discoverable and UserVerified are as they were at enrollment.
	Discoverable bool `json:"discoverable"`
	UserVerified bool `json:"userVerified"`
	// Synced says that the key has ever reported that it can be copied off its device.
	Synced bool `json:"synced"`
}

func readKey(strategy *ent.AuthStrategy) (key, error) {
	var k key
	if err := json.Unmarshal([]byte(strategy.State), &k); err != nil {
		return k, fmt.Errorf("read the key of strategy %s: %w", strategy.ID, err)
	}
	return k, nil
}

func (k key) state() (string, error) {
	state, err := json.Marshal(k)
	return string(state), err
}

func (k key) amr() string {
	if k.Synced {
		return "swk"
	}
	return "hwk"
}

func (k key) credential() fido.Credential {
	return fido.Credential{
		ID: k.ID, PublicKey: k.PublicKey, Transport: k.Transports,
		Authenticator: fido.Authenticator{AAGUID: k.AAGUID, SignCount: k.Counter},
	}
}

// holder is a person and their keys, as the library wants them.
type holder struct {
	method.Person
	credentials []fido.Credential
}

func holderOf(person method.Person, strategies []*ent.AuthStrategy) (holder, error) {
	h := holder{Person: person}
	for _, strategy := range strategies {
		k, err := readKey(strategy)
		if err != nil {
			return h, err
		}
		h.credentials = append(h.credentials, k.credential())
	}
	return h, nil
}

func (h holder) WebAuthnID() []byte                     { return h.ID[:] }
func (h holder) WebAuthnName() string                   { return h.Email }
func (h holder) WebAuthnDisplayName() string            { return cmp.Or(h.Name, h.Email) }
func (h holder) WebAuthnCredentials() []fido.Credential { return h.credentials }

// find returns the strategy that holds the key with this id, or nil.
func find(strategies []*ent.AuthStrategy, id []byte) (*ent.AuthStrategy, key, error) {
	for _, strategy := range strategies {
		if k, err := readKey(strategy); err != nil || string(k.ID) == string(id) {
			return strategy, k, err
		}
	}
	return nil, key{}, nil
}
