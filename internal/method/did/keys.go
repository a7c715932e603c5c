package did

import (
	"bytes"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/go-jose/go-jose/v4"
	"github.com/golang-jwt/jwt/v5"
	"github.com/mr-tron/base58"
)

// Each function here returns nil for anything but a public Ed25519 or P-256 signing key.

// maxBase58 is above the length of any key that we take. Decoding time grows with its square.
const maxBase58 = 64

// The multicodec codes 0xed and 0x1200, as varints.
var (
	ed25519Prefix = []byte{0xed, 0x01}
	p256Prefix    = []byte{0x80, 0x24}
)

func fromJWK(encoded []byte) jwt.VerificationKey {
	var jwk jose.JSONWebKey
	var limits struct {
		Operations []string `json:"key_ops"`
	}
	if json.Unmarshal(encoded, &jwk) != nil || json.Unmarshal(encoded, &limits) != nil {
		return nil
	}
	if (jwk.Use != "" && jwk.Use != "sig") || (limits.Operations != nil && !slices.Contains(limits.Operations, "verify")) {
		return nil
	}
	switch key := jwk.Key.(type) {
	case ed25519.PublicKey:
		return key
	case *ecdsa.PublicKey:
		if key.Curve == elliptic.P256() {
			return key
		}
	}
	return nil
}

func fromMultibase(text string) jwt.VerificationKey {
	digits, ok := strings.CutPrefix(text, "z")
	if !ok {
		return nil
	}
	raw := decodeBase58(digits)
	if point, ok := bytes.CutPrefix(raw, ed25519Prefix); ok {
		return fromEd25519(point)
	}
	if point, ok := bytes.CutPrefix(raw, p256Prefix); ok {
		return fromCompressedP256(point)
	}
	return nil
}

func fromCompressedP256(point []byte) jwt.VerificationKey {
	const uncompressed, size = 0x04, 32
	x, y := elliptic.UnmarshalCompressed(elliptic.P256(), point)
	if x == nil {
		return nil
	}
	whole := slices.Concat([]byte{uncompressed}, x.FillBytes(make([]byte, size)), y.FillBytes(make([]byte, size)))
	key, err := ecdsa.ParseUncompressedPublicKey(elliptic.P256(), whole)
	if err != nil {
		return nil
	}
	return key
}

// fromEd25519 goes by way of a JWK, because go-jose refuses the weak points for which anyone can sign.
func fromEd25519(point []byte) jwt.VerificationKey {
	return fromJWK(fmt.Appendf(nil, `{"kty":"OKP","crv":"Ed25519","x":%q}`, base64.RawURLEncoding.EncodeToString(point)))
}

func decodeBase58(digits string) []byte {
	if len(digits) > maxBase58 {
		return nil
	}
	raw, _ := base58.Decode(digits) // Nil on failure.
	return raw
}
