package did

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// maxKeys bounds the signature checks that one proof can cause.
const maxKeys = 20

var (
	errNotDocument = fault.Invalid("", "The DID's document is not a DID document in JSON.")
	errOtherID     = fault.Invalid("", "The id in the DID's document is not that DID.")
	errTooManyKeys = fault.Invalid("", "The DID's document lists more than %d keys under authentication.", maxKeys)
	errNoKeys      = fault.Invalid("", "The DID's document has no Ed25519 or P-256 key under authentication.")
)

type document struct {
	ID      string               `json:"id"`
	Methods []verificationMethod `json:"verificationMethod"`
	// Authentication holds verification methods, and ids of those in Methods.
	Authentication []json.RawMessage `json:"authentication"`
}

type verificationMethod struct {
	ID        string          `json:"id"`
	Type      string          `json:"type"`
	JWK       json.RawMessage `json:"publicKeyJwk"`
	Multibase string          `json:"publicKeyMultibase"`
	Base58    string          `json:"publicKeyBase58"`
}

// authenticationKeys returns the keys that may sign in as a DID. It passes over
// keys of other kinds, and references into other documents.
func authenticationKeys(did string, body []byte) ([]jwt.VerificationKey, error) {
	var doc document
	switch {
	case json.Unmarshal(body, &doc) != nil:
		return nil, errNotDocument
	case doc.ID != did:
		return nil, errOtherID
	case len(doc.Authentication) > maxKeys:
		return nil, errTooManyKeys
	}
	var keys []jwt.VerificationKey
	for _, entry := range doc.Authentication {
		if key := doc.resolve(entry).key(); key != nil {
			keys = append(keys, key)
		}
	}
	if len(keys) == 0 {
		return nil, errNoKeys
	}
	return keys, nil
}

// resolve returns the zero method for an entry that leads to none.
func (d document) resolve(entry json.RawMessage) verificationMethod {
	var embedded verificationMethod
	if json.Unmarshal(entry, &embedded) == nil {
		return embedded
	}
	var reference string
	if json.Unmarshal(entry, &reference) != nil || reference == "" {
		return verificationMethod{}
	}
	at := slices.IndexFunc(d.Methods, func(m verificationMethod) bool { return d.absolute(m.ID) == d.absolute(reference) })
	if at < 0 {
		return verificationMethod{}
	}
	return d.Methods[at]
}

func (d document) absolute(id string) string {
	if strings.HasPrefix(id, "#") {
		return d.ID + id
	}
	return id
}

func (m verificationMethod) key() jwt.VerificationKey {
	switch {
	case m.JWK != nil:
		return fromJWK(m.JWK)
	case m.Multibase != "":
		return fromMultibase(m.Multibase)
	case m.Type == "Ed25519VerificationKey2018":
		return fromEd25519(decodeBase58(m.Base58))
	}
	return nil
}
