// Package webauthntest is a software key, with which tests enroll and prove.
package webauthntest

import (
	"encoding/json"

	"github.com/descope/virtualwebauthn"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

// Key is one credential, and the browser in front of it. Tests may change its fields between calls.
type Key struct {
	virtualwebauthn.AuthenticatorOptions
	virtualwebauthn.Credential
	// Origin is that of the page that uses the key.
	Origin string
	// Discoverable is what the browser reports. Nil is no report.
	Discoverable *bool
	// Counts makes Counter rise with each proof.
	Counts bool
}

// Passkey returns a discoverable key that verifies its user and stays on its device.
func Passkey(app *apptest.App) *Key {
	return &Key{Credential: newCredential(), Origin: app.URL, Discoverable: new(true), Counts: true}
}

// newCredential draws again where a coordinate begins with a zero byte. The
// library drops that byte, and so makes a key that no real authenticator would.
func newCredential() virtualwebauthn.Credential {
	const wholeKey = 77 // The bytes of a P-256 key in COSE.
	for {
		if credential := virtualwebauthn.NewCredential(virtualwebauthn.KeyTypeEC2); len(credential.Key.AttestationData()) == wholeKey {
			return credential
		}
	}
}

// Synced returns a passkey that is copied between devices, and whose counter stays 0.
func Synced(app *apptest.App) *Key {
	k := Passkey(app)
	k.BackupEligible, k.BackupState, k.Counts = true, true, false
	return k
}

// U2F returns a key that shows only that someone touched it.
func U2F(app *apptest.App) *Key {
	k := Passkey(app)
	k.UserNotVerified, k.Discoverable = true, new(false)
	return k
}

// Create answers an enrollment's challenge, given as JSON, with its proof.
func (k *Key) Create(challenge string) apptest.JSON {
	options := must(virtualwebauthn.ParseAttestationOptions(challenge))
	if k.Discoverable == nil || *k.Discoverable {
		k.UserHandle = []byte(options.UserID)
	}
	party := virtualwebauthn.RelyingParty{ID: options.RelyingPartyID, Origin: k.Origin}
	credential := decode(virtualwebauthn.CreateAttestationResponse(party, k.authenticator(), k.Credential, *options))
	if k.Discoverable != nil {
		credential["clientExtensionResults"] = apptest.JSON{"credProps": apptest.JSON{"rk": *k.Discoverable}}
	}
	return apptest.JSON{"credential": credential}
}

// Prove answers the challenge of a prepared flow. It is a methodtest.Prover.
func (k *Key) Prove(prepared *apptest.Reply) apptest.JSON {
	options := must(virtualwebauthn.ParseAssertionOptions(prepared.Get("challenge").Raw))
	if k.Counts {
		k.Counter++
	}
	party := virtualwebauthn.RelyingParty{ID: options.RelyingPartyID, Origin: k.Origin}
	return apptest.JSON{"credential": decode(virtualwebauthn.CreateAssertionResponse(party, k.authenticator(), k.Credential, *options))}
}

// Choice makes the key within a flow, and returns its entry of methods. family is signup, signin or recovery.
func (k *Key) Choice(b *apptest.Browser, family, flow string, order int) apptest.JSON {
	prepared := b.Post(family+"/prepare/webauthn", apptest.JSON{"flow": flow, "order": order}).WantOK()
	choice := k.Create(prepared.Get("challenge").Raw)
	choice["type"], choice["order"] = "webauthn", order
	return choice
}

// Enroll tries to add the key to a signed-in browser's account.
func (k *Key) Enroll(b *apptest.Browser, name string, order int) *apptest.Reply {
	begun := b.GraphQL(`mutation($name: String, $order: Int) { enrollWebAuthn(name: $name, order: $order) { enrollmentId challenge } }`,
		apptest.JSON{"name": name, "order": order}).WantOK()
	return b.GraphQL(`mutation($id: ID!, $proof: JSON!) { confirmEnrollment(enrollmentId: $id, proof: $proof) { user { id } } }`, apptest.JSON{
		"id": begun.Text("data.enrollWebAuthn.enrollmentId"), "proof": k.Create(begun.Get("data.enrollWebAuthn.challenge").Raw),
	})
}

// Pass tries the key for a flow's next step. family is signin or recovery.
func (k *Key) Pass(b *apptest.Browser, family, flow string) *apptest.Reply {
	prepared := b.Post(family+"/prepare/webauthn", apptest.JSON{"flow": flow}).WantNext("verify")
	proof := k.Prove(prepared)
	proof["flow"] = prepared.Flow()
	return b.Post(family+"/verify/webauthn", proof)
}

// SignIn tries the key as a passkey, with no identifier typed.
func (k *Key) SignIn(b *apptest.Browser) *apptest.Reply {
	return k.Pass(b, "signin", b.Identify("", ""))
}

func (k *Key) authenticator() virtualwebauthn.Authenticator {
	return virtualwebauthn.Authenticator{Options: k.AuthenticatorOptions}
}

func decode(credential string) (decoded apptest.JSON) {
	err := json.Unmarshal([]byte(credential), &decoded)
	return must(decoded, err)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
