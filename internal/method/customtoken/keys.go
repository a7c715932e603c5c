package customtoken

import (
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/secret"
)

const minRSABits = 2048

// These finish a sentence that begins with the setting's name. They quote
// nothing, since a private key may have been put there.
var (
	errNotPEM  = errors.New(`must be one or more PEM blocks that begin with "-----BEGIN PUBLIC KEY-----", as "openssl pkey -pubout" writes them`)
	errKeyKind = errors.New("must hold only P-256 keys, Ed25519 keys, and RSA keys of 2048 bits or more")
)

// Keys are listed under the one algorithm that each may check, so that a token
// cannot have a public key taken for a shared secret.
type Keys map[string][]jwt.VerificationKey

// ParseKeys reads a shared secret and public keys, either of which may be empty.
func ParseKeys(shared secret.Plain, publicPEM string) (Keys, error) {
	keys := Keys{}
	if shared != "" {
		keys["HS256"] = []jwt.VerificationKey{[]byte(shared.Reveal())}
	}
	if publicPEM == "" {
		return keys, nil
	}
	// pem.Decode skips a damaged block in silence, so each beginning must yield one.
	rest := []byte(publicPEM)
	for range max(1, strings.Count(publicPEM, "-----BEGIN")) {
		var block *pem.Block
		if block, rest = pem.Decode(rest); block == nil || block.Type != "PUBLIC KEY" {
			return nil, errNotPEM
		}
		key, err := x509.ParsePKIXPublicKey(block.Bytes)
		if err != nil || algorithmOf(key) == "" {
			return nil, errKeyKind
		}
		keys[algorithmOf(key)] = append(keys[algorithmOf(key)], key)
	}
	return keys, nil
}

func algorithmOf(key any) string {
	switch key := key.(type) {
	case ed25519.PublicKey:
		return "EdDSA"
	case *ecdsa.PublicKey:
		if key.Curve == elliptic.P256() {
			return "ES256"
		}
	case *rsa.PublicKey:
		if key.N.BitLen() >= minRSABits {
			return "RS256"
		}
	}
	return ""
}
