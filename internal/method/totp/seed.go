package totp

import (
	"cmp"
	"crypto/subtle"
	"encoding/base32"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strings"
	"time"

	"github.com/pquerna/otp"
	"github.com/pquerna/otp/hotp"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

const (
	sealPurpose = "totp seed"
	// Many systems issued 80 bits, which is less than RFC 4226 asks for. Their people must still get in.
	minSeedBytes, maxSeedBytes = 10, 128
)

var (
	algorithms = map[string]otp.Algorithm{"SHA1": otp.AlgorithmSHA1, "SHA256": otp.AlgorithmSHA256, "SHA512": otp.AlgorithmSHA512}
	unpadded   = base32.StdEncoding.WithPadding(base32.NoPadding)
)

// Seed is what an authenticator app makes its codes from.
type Seed struct {
	// Secret is in Base32.
	Secret secret.Plain `json:"secret"`
	// Algorithm is SHA1, SHA256 or SHA512. Empty is SHA1.
	Algorithm string `json:"algorithm"`
	// Digits is from 6 to 8. Zero is 6.
	Digits int `json:"digits"`
	// Period is in seconds, from 10 to 300. Zero is 30.
	Period int `json:"period"`
}

// NewState returns the State of a strategy for a seed that was made elsewhere.
// A refusal is INVALID_INPUT, and names the field.
func NewState(keys *secret.Keyring, seed Seed) (string, error) {
	seed, err := seed.normalized()
	if err != nil {
		return "", err
	}
	return state{Seed: seed}.seal(keys), nil
}

// ReadState returns the seed in a strategy's State, with its defaults filled in.
func ReadState(keys *secret.Keyring, sealed string) (Seed, error) {
	s, err := openState(keys, sealed)
	return s.Seed, err
}

func (s Seed) normalized() (Seed, error) {
	text := strings.TrimRight(strings.ToUpper(strings.Join(strings.Fields(s.Secret.Reveal()), "")), "=")
	raw, err := unpadded.DecodeString(text)
	// The decoder drops a tail of impossible length without a word.
	if err != nil || unpadded.EncodedLen(len(raw)) != len(text) || len(raw) < minSeedBytes || len(raw) > maxSeedBytes {
		return Seed{}, fault.Invalid("secret", "A TOTP secret is from %d to %d bytes, in Base32.", minSeedBytes, maxSeedBytes)
	}
	s.Secret, s.Algorithm = secret.Plain(unpadded.EncodeToString(raw)), strings.ReplaceAll(strings.ToUpper(s.Algorithm), "-", "")
	s = s.withDefaults()
	switch _, known := algorithms[s.Algorithm]; {
	case !known:
		return Seed{}, fault.Invalid("algorithm", "A TOTP algorithm is SHA1, SHA256 or SHA512.")
	case s.Digits < 6 || s.Digits > 8:
		return Seed{}, fault.Invalid("digits", "A TOTP code has from 6 to 8 digits.")
	case s.Period < 10 || s.Period > 300:
		return Seed{}, fault.Invalid("period", "A TOTP period is from 10 to 300 seconds.")
	}
	return s, nil
}

// withDefaults fills in the only parameters that every app supports.
func (s Seed) withDefaults() Seed {
	return Seed{Secret: s.Secret, Algorithm: cmp.Or(s.Algorithm, "SHA1"), Digits: cmp.Or(s.Digits, 6), Period: cmp.Or(s.Period, 30)}
}

// state is what a strategy keeps.
type state struct {
	Seed
	// LastStep is the latest time step whose code was accepted.
	LastStep int64 `json:"lastStep"`
}

// accept returns the state after code is used, if it is right and newer than the last.
func (s state) accept(code secret.Plain, now time.Time) (next state, ok bool, err error) {
	options := hotp.ValidateOpts{Digits: otp.Digits(s.Digits), Algorithm: algorithms[s.Algorithm]}
	current := now.Unix() / int64(s.Period)
	// The library's own check does not say which step matched. The latest wins,
	// or a code that two steps happen to share would work twice.
	for step := max(current-1, s.LastStep+1); step <= current+1; step++ {
		want, err := hotp.GenerateCodeCustom(s.Secret.Reveal(), uint64(step), options) //nolint:gosec // It is above LastStep, so positive.
		if err != nil {
			return state{}, false, fmt.Errorf("compute a TOTP code: %w", err)
		}
		if subtle.ConstantTimeCompare([]byte(want), []byte(code.Reveal())) == 1 {
			next, ok = state{Seed: s.Seed, LastStep: step}, true
		}
	}
	return next, ok, nil
}

func (s state) seal(keys *secret.Keyring) string {
	plain, _ := json.Marshal(s) // Strings and numbers always encode.
	return base64.RawStdEncoding.EncodeToString(keys.Seal(sealPurpose, plain))
}

func openState(keys *secret.Keyring, text string) (state, error) {
	sealed, err := base64.RawStdEncoding.DecodeString(text)
	if err != nil {
		return state{}, fmt.Errorf("decode a TOTP seed: %w", err)
	}
	plain, err := keys.Open(sealPurpose, sealed)
	if err != nil {
		return state{}, fmt.Errorf("open a TOTP seed: %w", err)
	}
	var s state
	if err := json.Unmarshal(plain, &s); err != nil {
		return state{}, fmt.Errorf("read a TOTP seed: %w", err)
	}
	return s, nil
}
