package passhash

import (
	"encoding/base64"
	"errors"
	"fmt"

	"github.com/alexedwards/argon2id"

	"github.com/selfsame-id/selfsame/internal/secret"
)

// The highest costs that a hash may ask for.
const (
	MaxMemoryKiB = 256 * 1024
	MaxPasses    = 32
)

// Lengths in bytes: those that we write, and the range that we read.
const (
	saltLength    = 16
	keyLength     = 32
	minSaltLength = 8
	minKeyLength  = 16
	maxLength     = 128
)

var errMalformed = errors.New("stored password hash is not in the argon2id format")

// Params is the cost of an argon2id hash.
type Params struct {
	MemoryKiB, Passes uint32
	Lanes             uint8
}

func (p Params) argon2id() argon2id.Params {
	return argon2id.Params{
		Memory: p.MemoryKiB, Iterations: p.Passes, Parallelism: p.Lanes,
		SaltLength: saltLength, KeyLength: keyLength,
	}
}

// decoy returns a hash that costs as much to check as a real one, and that no
// password matches.
func (p Params) decoy() string {
	random := func(n int) string { return base64.RawStdEncoding.EncodeToString(secret.Bytes(n)) }
	return fmt.Sprintf("$argon2id$v=19$m=%d,t=%d,p=%d$%s$%s",
		p.MemoryKiB, p.Passes, p.Lanes, random(saltLength), random(keyLength))
}

// Check refuses a hash that Verify could not use.
func Check(encoded string) error {
	_, err := storedParams(encoded)
	return err
}

// storedParams returns the parameters of encoded, once they are known to be safe.
func storedParams(encoded string) (argon2id.Params, error) {
	params, _, _, err := argon2id.DecodeHash(encoded)
	if err != nil {
		return argon2id.Params{}, errMalformed
	}
	return *params, checkBounds(*params)
}

// checkBounds guards the library, which trusts its parameters: it panics on
// zero passes or lanes, and allocates whatever memory is asked for.
func checkBounds(p argon2id.Params) error {
	for _, bound := range []struct {
		name             string
		value, low, high uint32
	}{
		{"memory", p.Memory, 8, MaxMemoryKiB},
		{"passes", p.Iterations, 1, MaxPasses},
		{"lanes", uint32(p.Parallelism), 1, 255},
		{"salt length", p.SaltLength, minSaltLength, maxLength},
		{"key length", p.KeyLength, minKeyLength, maxLength},
	} {
		if bound.value < bound.low || bound.value > bound.high {
			return fmt.Errorf("argon2id %s is %d, outside %d to %d", bound.name, bound.value, bound.low, bound.high)
		}
	}
	return nil
}
