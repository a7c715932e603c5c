// Package secret holds secrets in memory, makes random ones, and seals and
// hashes them for the store.
package secret

import (
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"log/slog"
	"math/big"
)

const hidden = "[hidden]"

// Plain is a secret in the clear. Logs and format verbs hide it; JSON does not.
type Plain string

// Reveal returns the secret itself.
func (p Plain) Reveal() string { return string(p) }

func (Plain) String() string { return hidden }

// GoString hides the secret from %#v.
func (Plain) GoString() string { return hidden }

// LogValue hides the secret from slog.
func (Plain) LogValue() slog.Value { return slog.StringValue(hidden) }

// Bytes returns n random bytes.
func Bytes(n int) []byte {
	b := make([]byte, n)
	rand.Read(b)
	return b
}

// NewToken returns 256 random bits in a form that is safe in URLs.
func NewToken() Plain {
	return Plain(base64.RawURLEncoding.EncodeToString(Bytes(32)))
}

// NewCode returns six random digits.
func NewCode() Plain {
	n, err := rand.Int(rand.Reader, big.NewInt(1_000_000))
	if err != nil {
		panic(err) // crypto/rand's reader never fails.
	}
	return Plain(fmt.Sprintf("%06d", n))
}
