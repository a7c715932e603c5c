package passhash

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"regexp"

	"golang.org/x/crypto/bcrypt"
)

const (
	maxBcryptCost = 16
	// bcryptReach is how many bytes of a password bcrypt reads.
	bcryptReach = 72
)

var bcryptForm = regexp.MustCompile(`^\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53}$`)

type bcryptHash struct {
	text string
	// overSHA256 is Django's variant, which hashes the password's hex digest.
	overSHA256 bool
}

func parseBcrypt(text string, overSHA256 bool) (scheme, error) {
	found := bcryptForm.FindStringSubmatch(text)
	if found == nil {
		return nil, malformed("bcrypt")
	}
	cost := new(reader).number(found[1])
	return bcryptHash{text, overSHA256}, within("bcrypt", bound{"cost", cost, bcrypt.MinCost, maxBcryptCost})
}

func (h bcryptHash) algorithm() string {
	if h.overSHA256 {
		return "bcrypt-sha256"
	}
	return "bcrypt"
}

func (h bcryptHash) encode() string {
	if h.overSHA256 {
		return "bcrypt_sha256$" + h.text
	}
	return h.text
}

func (h bcryptHash) matches(password []byte) (bool, error) {
	if h.overSHA256 {
		sum := sha256.Sum256(password)
		password = hex.AppendEncode(nil, sum[:])
	}
	err := bcrypt.CompareHashAndPassword([]byte(h.text), password[:min(len(password), bcryptReach)])
	if errors.Is(err, bcrypt.ErrMismatchedHashAndPassword) {
		return false, nil
	}
	return err == nil, err
}
