package passhash

import (
	"encoding/hex"
	"fmt"
	"strings"
)

// Parts is a hash given as separate fields.
type Parts struct {
	// Algorithm is BCRYPT, SHA512, SHA256, SHA1 or MD5, in any case, with or without a hyphen.
	Algorithm string
	// Value is a digest in hex or base64, or the last 31 characters of a bcrypt hash.
	Value string
	// Salt is literal text, or bcrypt's 22 characters.
	Salt string
	// SaltOrder is PREFIX, or SUFFIX or POSTFIX. A digest with a salt needs it.
	SaltOrder string
	// WorkFactor is bcrypt's cost.
	WorkFactor int
}

// FromParts returns the canonical form of p. It refuses as Parse does.
func FromParts(p Parts) (string, error) {
	name, value := digestName(p.Algorithm), strings.TrimSpace(p.Value)
	if name == "bcrypt" {
		return bcryptFromParts(p.WorkFactor, p.Salt, value)
	}
	digest, ok := digests[name]
	if !ok {
		return "", refuse("The hash algorithm must be BCRYPT, SHA512, SHA256, SHA1 or MD5.")
	}
	order := strings.ToUpper(p.SaltOrder)
	if p.Salt != "" && order != "PREFIX" && order != "SUFFIX" && order != "POSTFIX" {
		return "", refuse("A salted hash needs a salt order of PREFIX or SUFFIX.")
	}
	// No digest's base64 is as long as its hex, so the length tells them apart.
	sum, err := hex.DecodeString(value)
	if err != nil || len(sum) != digest.Size() {
		var r reader
		if sum = r.base64(value); r.bad || len(sum) != digest.Size() {
			return "", refuse("The %s hash must be %d bytes, in hex or base64.", name, digest.Size())
		}
	}
	return Digest(name, sum, []byte(p.Salt), order == "PREFIX")
}

func bcryptFromParts(cost int, salt, value string) (string, error) {
	if strings.HasPrefix(value, "$2") {
		return canonicalOf(parseBcrypt(value, false))
	}
	if len(salt) != 22 || len(value) != 31 {
		return "", refuse("A bcrypt hash in parts needs a salt of 22 characters and a value of 31.")
	}
	if err := within("bcrypt", bound{"work factor", cost, 4, maxBcryptCost}); err != nil {
		return "", err
	}
	return canonicalOf(parseBcrypt(fmt.Sprintf("$2b$%02d$%s%s", cost, salt, value), false))
}
