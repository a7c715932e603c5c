package passhash

import (
	"errors"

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
func (p Params) decoy() argon2Hash {
	return argon2Hash{"argon2id", int(p.MemoryKiB), int(p.Passes), int(p.Lanes), secret.Bytes(saltLength), secret.Bytes(keyLength)}
}

// Check refuses a hash that Verify could not use.
func Check(encoded string) error {
	_, err := parseStored(encoded)
	return err
}

// parseStored is parse for a hash whose faults are not the caller's doing, and
// so are no refusal to show them.
func parseStored(encoded string) (scheme, error) {
	s, err := parse(encoded)
	if err != nil {
		return nil, errors.New("unusable stored hash: " + err.Error())
	}
	return s, nil
}
