package passhash

import (
	"encoding/base64"
	"strconv"
	"strings"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	maxEncodedLength = 2048
	maxSaltLength    = 512
)

var errUnknown = refuse("The password hash is in no known format: bcrypt, argon2, PBKDF2, scrypt, Firebase's or Django's.")

// scheme is a hash that has been read and found safe to check.
type scheme interface {
	algorithm() string
	// encode returns the canonical form, which is what the store holds.
	encode() string
	matches(password []byte) (bool, error)
}

// Parse returns the form in which to store an encoded hash. It reads bcrypt; the
// PHC strings of argon2i, argon2id, PBKDF2 and scrypt; $fbscrypt$; Django's
// forms; and all that this package writes. It hashes nothing. A refusal is a
// *fault.Error that names the cause, and never the hash.
//
// Store the result as the state of a password strategy and call nothing more:
// the server finds fast digests and wraps them by itself.
func Parse(encoded string) (canonical string, err error) {
	return canonicalOf(parse(strings.TrimSpace(encoded)))
}

// Algorithm names the algorithm of a canonical hash, such as "argon2id",
// "bcrypt", "pbkdf2-sha256" or "md5", and "argon2id+md5" for a wrapped digest.
// It is empty for anything else.
func Algorithm(canonical string) string {
	s, err := parse(canonical)
	if err != nil {
		return ""
	}
	return s.algorithm()
}

func canonicalOf(s scheme, err error) (string, error) {
	if err != nil {
		return "", err
	}
	return s.encode(), nil
}

func parse(encoded string) (scheme, error) {
	if len(encoded) > maxEncodedLength {
		return nil, refuse("The password hash is longer than %d characters.", maxEncodedLength)
	}
	fields := strings.Split(encoded, "$")
	if len(fields) < 3 {
		return nil, errUnknown
	}
	if fields[0] != "" {
		return parseDjango(fields[0], fields[1:])
	}
	switch name, rest := fields[1], fields[2:]; name {
	case "2a", "2b", "2y":
		return parseBcrypt(encoded, false)
	case "argon2i", "argon2id", "argon2d":
		return parseArgon2(name, rest)
	case "pbkdf2":
		return parsePBKDF2("sha1", rest)
	case "pbkdf2-sha1", "pbkdf2-sha256", "pbkdf2-sha512":
		return parsePBKDF2(strings.TrimPrefix(name, "pbkdf2-"), rest)
	case "scrypt":
		return parseScrypt(rest)
	case "fbscrypt":
		return parseFirebase(rest)
	case "digest":
		return parseDigest(rest)
	case "wrapped":
		return parseWrapped(rest)
	}
	return nil, errUnknown
}

func refuse(format string, args ...any) error { return fault.Invalid("", format, args...) }

func malformed(algorithm string) error {
	return refuse("The %s hash is malformed or cut short.", algorithm)
}

// bound is the range within which one property of a hash must lie.
type bound struct {
	name             string
	value, low, high int
}

func within(algorithm string, bounds ...bound) error {
	for _, b := range bounds {
		if b.value < b.low || b.value > b.high {
			return refuse("The %s hash's %s is %d, outside %d to %d.", algorithm, b.name, b.value, b.low, b.high)
		}
	}
	return nil
}

// reader decodes the fields of a hash, and remembers if one was bad.
type reader struct{ bad bool }

func (r *reader) number(text string) int {
	n, err := strconv.ParseInt(text, 10, 32)
	r.bad = r.bad || err != nil
	return int(n)
}

// otherAlphabets maps the URL-safe alphabet and passlib's to the standard one.
var otherAlphabets = strings.NewReplacer("-", "+", "_", "/", ".", "+")

// base64 reads any alphabet, padded or not.
func (r *reader) base64(text string) []byte {
	raw, err := base64.RawStdEncoding.DecodeString(otherAlphabets.Replace(strings.TrimRight(text, "=")))
	r.bad = r.bad || err != nil
	return raw
}

// options reads "a=1,b=2". A name that is not known would change the hash in a
// way that we cannot follow.
func (r *reader) options(text string, known ...string) map[string]string {
	options := make(map[string]string, len(known))
	for _, name := range known {
		options[name] = ""
	}
	for pair := range strings.SplitSeq(text, ",") {
		name, value, _ := strings.Cut(pair, "=")
		earlier, ok := options[name]
		r.bad = r.bad || !ok || earlier != ""
		options[name] = value
	}
	return options
}

func b64(raw []byte) string { return base64.RawStdEncoding.EncodeToString(raw) }
