// Package didtest holds keys for tests, as a person's wallet would.
package didtest

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"slices"

	"github.com/go-jose/go-jose/v4"
	"github.com/mr-tron/base58"
)

// Key is a private key, and the ways to publish its public half.
type Key struct {
	JWK       json.RawMessage
	Multibase string

	signing jose.SigningKey
}

// Ed25519 makes a key.
func Ed25519() Key {
	private := ed25519.NewKeyFromSeed([]byte(rand.Text() + rand.Text())[:ed25519.SeedSize])
	return newKey(jose.EdDSA, private, slices.Concat([]byte{0xed, 0x01}, private[ed25519.SeedSize:]))
}

// P256 makes a key.
func P256() Key {
	private := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	point := must(private.PublicKey.Bytes())
	return newKey(jose.ES256, private, slices.Concat([]byte{0x80, 0x24, 2 + point[64]%2}, point[1:33]))
}

func newKey(algorithm jose.SignatureAlgorithm, private crypto.Signer, multicodec []byte) Key {
	return Key{
		JWK: must(json.Marshal(jose.JSONWebKey{Key: private.Public()})), Multibase: "z" + base58.Encode(multicodec),
		signing: jose.SigningKey{Algorithm: algorithm, Key: private},
	}
}

// DIDKey is the key's did:key.
func (k Key) DIDKey() string { return "did:key:" + k.Multibase }

// DIDJWK is the key's did:jwk.
func (k Key) DIDJWK() string { return "did:jwk:" + base64.RawURLEncoding.EncodeToString(k.JWK) }

// Sign returns a compact JWS over the JSON of payload. Its header carries the
// public key, which a verifier must not believe.
func (k Key) Sign(payload any) string {
	signer := must(jose.NewSigner(k.signing, &jose.SignerOptions{EmbedJWK: true}))
	return must(must(signer.Sign(must(json.Marshal(payload)))).CompactSerialize())
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
