package passhash

import (
	"crypto"
	_ "crypto/md5"  //nolint:gosec // Only to check what another system stored.
	_ "crypto/sha1" //nolint:gosec // The same.
	_ "crypto/sha256"
	_ "crypto/sha512"
	"crypto/subtle"
	"slices"
	"strings"
)

// FastPrefix begins the canonical form of every fast digest, and of nothing else.
const FastPrefix = "$digest$"

const wrappedPrefix = "$wrapped$"

var digests = map[string]crypto.Hash{"md5": crypto.MD5, "sha1": crypto.SHA1, "sha256": crypto.SHA256, "sha512": crypto.SHA512}

// digestName reads "SHA-256" and "Sha256" as "sha256".
func digestName(name string) string { return strings.ToLower(strings.ReplaceAll(name, "-", "")) }

// recipe is how a fast digest is made from a password.
type recipe struct {
	digest    string
	salt      []byte
	saltFirst bool
}

func parseRecipe(fields []string) (recipe, error) {
	var r reader
	c := recipe{fields[0], r.base64(fields[2]), fields[1] == "prefix"}
	if r.bad || !c.saltFirst && fields[1] != "suffix" {
		return c, malformed("digest")
	}
	return c, c.check()
}

func (c recipe) check() error {
	if _, ok := digests[c.digest]; !ok {
		return refuse("The digest must be MD5, SHA-1, SHA-256 or SHA-512.")
	}
	return within(c.digest, bound{"salt length", len(c.salt), 0, maxSaltLength})
}

func (c recipe) encode() string {
	order := "suffix"
	if c.saltFirst || len(c.salt) == 0 {
		order = "prefix"
	}
	return c.digest + "$" + order + "$" + b64(c.salt)
}

func (c recipe) apply(password []byte) []byte {
	h := digests[c.digest].New()
	if c.saltFirst {
		h.Write(slices.Concat(c.salt, password))
	} else {
		h.Write(slices.Concat(password, c.salt))
	}
	return h.Sum(nil)
}

type digestHash struct {
	recipe
	sum []byte
}

// Digest returns the canonical form of one round of "md5", "sha1", "sha256" or
// "sha512" over a password and a salt, which may be empty.
func Digest(algorithm string, sum, salt []byte, saltFirst bool) (string, error) {
	return canonicalOf(digestHash{recipe{digestName(algorithm), salt, saltFirst}, sum}.checked())
}

func parseDigest(fields []string) (scheme, error) {
	if len(fields) != 4 {
		return nil, malformed("digest")
	}
	c, err := parseRecipe(fields)
	if err != nil {
		return nil, err
	}
	var r reader
	sum := r.base64(fields[3])
	if r.bad {
		return nil, malformed(c.digest)
	}
	return digestHash{c, sum}.checked()
}

func (h digestHash) checked() (scheme, error) {
	if err := h.check(); err != nil {
		return nil, err
	}
	if size := digests[h.digest].Size(); len(h.sum) != size {
		return nil, refuse("The %s hash has %d bytes, and must have %d.", h.digest, len(h.sum), size)
	}
	return h, nil
}

func (h digestHash) algorithm() string { return h.digest }
func (h digestHash) encode() string    { return FastPrefix + h.recipe.encode() + "$" + b64(h.sum) }

func (h digestHash) matches(password []byte) (bool, error) {
	return subtle.ConstantTimeCompare(h.apply(password), h.sum) == 1, nil
}

// wrappedHash is argon2id over a fast digest, which can be made without the password.
type wrappedHash struct {
	recipe
	outer argon2Hash
}

func parseWrapped(fields []string) (scheme, error) {
	if len(fields) < 4 || fields[3] != "argon2id" {
		return nil, malformed("wrapped")
	}
	c, err := parseRecipe(fields)
	if err != nil {
		return nil, err
	}
	outer, err := parseArgon2(fields[3], fields[4:])
	return wrappedHash{c, outer}, err
}

func (h wrappedHash) algorithm() string { return "argon2id+" + h.digest }
func (h wrappedHash) encode() string    { return wrappedPrefix + h.recipe.encode() + h.outer.encode() }

func (h wrappedHash) matches(password []byte) (bool, error) {
	return h.outer.matches(h.apply(password))
}
