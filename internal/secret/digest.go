package secret

import (
	"crypto/sha256"
	"crypto/subtle"
)

// Digest stands for a long random secret. Unlike a keyed hash it means the same
// in every store, so it can be exported. It is sealed at rest.
type Digest []byte

// DigestOf returns the digest of a secret. It is no protection for one that can be guessed.
func DigestOf(p Plain) Digest {
	sum := sha256.Sum256([]byte(p))
	return sum[:]
}

// Valid reports whether d has the size of a digest.
func (d Digest) Valid() bool { return len(d) == sha256.Size }

// Matches reports whether sealed holds the digest of p.
func (k *Keyring) Matches(purpose string, sealed []byte, p Plain) bool {
	given := DigestOf(p)
	stored, err := k.Open(purpose, sealed)
	return err == nil && subtle.ConstantTimeCompare(stored, given) == 1
}
