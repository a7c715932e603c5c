package passhash

import (
	"crypto/pbkdf2"
	"crypto/subtle"
	"fmt"
	"strings"
)

// maxPBKDF2Work bounds iterations times the blocks of the key, each of which costs them all again.
const maxPBKDF2Work = 10_000_000

type pbkdf2Hash struct {
	digest     string
	iterations int
	salt, key  []byte
}

// PBKDF2 returns the canonical form of a key derived with "sha1", "sha256" or "sha512".
func PBKDF2(digest string, iterations int, salt, key []byte) (string, error) {
	return canonicalOf(pbkdf2Hash{digestName(digest), iterations, salt, key}.checked())
}

func parsePBKDF2(digest string, fields []string) (scheme, error) {
	if len(fields) != 3 {
		return nil, malformed("PBKDF2")
	}
	cost := fields[0]
	if !strings.Contains(cost, "=") {
		cost = "i=" + cost // as passlib writes it
	}
	var r reader
	o := r.options(cost, "i", "l")
	h := pbkdf2Hash{digest, r.number(o["i"]), r.base64(fields[1]), r.base64(fields[2])}
	if o["l"] != "" && r.number(o["l"]) != len(h.key) || r.bad {
		return nil, malformed("PBKDF2")
	}
	return h.checked()
}

func (h pbkdf2Hash) checked() (scheme, error) {
	digest, ok := digests[h.digest]
	if !ok || h.digest == "md5" {
		return nil, refuse("The PBKDF2 digest must be SHA-1, SHA-256 or SHA-512.")
	}
	blocks := max(1, (len(h.key)+digest.Size()-1)/digest.Size())
	return h, within("PBKDF2",
		bound{"key length", len(h.key), minKeyLength, maxSaltLength},
		bound{"salt length", len(h.salt), 0, maxSaltLength},
		bound{"number of iterations", h.iterations, 1, maxPBKDF2Work / blocks})
}

func (h pbkdf2Hash) algorithm() string { return "pbkdf2-" + h.digest }

func (h pbkdf2Hash) encode() string {
	return fmt.Sprintf("$%s$i=%d,l=%d$%s$%s", h.algorithm(), h.iterations, len(h.key), b64(h.salt), b64(h.key))
}

func (h pbkdf2Hash) matches(password []byte) (bool, error) {
	key, err := pbkdf2.Key(digests[h.digest].New, string(password), h.salt, h.iterations, len(h.key))
	return subtle.ConstantTimeCompare(key, h.key) == 1, err
}
