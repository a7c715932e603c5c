package passhash

import (
	"crypto/subtle"
	"fmt"

	"golang.org/x/crypto/argon2"
)

type argon2Hash struct {
	variant                  string
	memoryKiB, passes, lanes int
	salt, key                []byte
}

// Argon2 returns the canonical form of a version 19 hash, whose variant is
// "argon2id" or "argon2i".
func Argon2(variant string, memoryKiB, passes uint32, lanes uint8, salt, key []byte) (string, error) {
	return canonicalOf(argon2Hash{variant, int(memoryKiB), int(passes), int(lanes), salt, key}.checked())
}

func parseArgon2(variant string, fields []string) (argon2Hash, error) {
	// Version 16 may leave its number out.
	if len(fields) > 0 && fields[0] != "v=19" {
		return argon2Hash{}, refuse("The argon2 hash is not of version 19, the only one that can be checked.")
	}
	if len(fields) != 4 {
		return argon2Hash{}, malformed("argon2")
	}
	var r reader
	o := r.options(fields[1], "m", "t", "p")
	h := argon2Hash{variant, r.number(o["m"]), r.number(o["t"]), r.number(o["p"]), r.base64(fields[2]), r.base64(fields[3])}
	if r.bad {
		return argon2Hash{}, malformed("argon2")
	}
	return h.checked()
}

// checked guards the library, which trusts its parameters: it panics on zero
// passes or lanes, and allocates whatever memory is asked for.
func (h argon2Hash) checked() (argon2Hash, error) {
	if h.variant != "argon2id" && h.variant != "argon2i" {
		return h, refuse("The argon2 variant must be argon2id or argon2i.")
	}
	return h, within(h.variant,
		bound{"memory in KiB", h.memoryKiB, 8, MaxMemoryKiB},
		bound{"number of passes", h.passes, 1, MaxPasses},
		bound{"number of lanes", h.lanes, 1, 255},
		bound{"salt length", len(h.salt), minSaltLength, maxLength},
		bound{"key length", len(h.key), minKeyLength, maxLength})
}

func (h argon2Hash) algorithm() string { return h.variant }

func (h argon2Hash) encode() string {
	return fmt.Sprintf("$%s$v=19$m=%d,t=%d,p=%d$%s$%s", h.variant, h.memoryKiB, h.passes, h.lanes, b64(h.salt), b64(h.key))
}

func (h argon2Hash) matches(password []byte) (bool, error) {
	derive := argon2.IDKey
	if h.variant == "argon2i" {
		derive = argon2.Key
	}
	key := derive(password, h.salt, uint32(h.passes), uint32(h.memoryKiB), uint8(h.lanes), uint32(len(h.key))) //nolint:gosec // checked has bounded them.
	return subtle.ConstantTimeCompare(key, h.key) == 1, nil
}

// costsAsMuchAs reports whether the two differ only in the bytes of salt and key.
func (h argon2Hash) costsAsMuchAs(other argon2Hash) bool {
	return h.variant == other.variant && h.memoryKiB == other.memoryKiB && h.passes == other.passes &&
		h.lanes == other.lanes && len(h.salt) == len(other.salt) && len(h.key) == len(other.key)
}
