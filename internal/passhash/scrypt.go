package passhash

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"slices"

	"golang.org/x/crypto/scrypt"
)

type scryptCost struct{ logN, r, p int }

func (c scryptCost) check(algorithm string) error {
	err := within(algorithm, bound{"cost (log2 of N)", c.logN, 1, 20}, bound{"block size", c.r, 1, 64}, bound{"parallelism", c.p, 1, 16})
	if err != nil {
		return err
	}
	return within(algorithm, bound{"memory in KiB", c.r << c.logN / 8, 0, MaxMemoryKiB})
}

func (c scryptCost) derive(password, salt []byte, length int) ([]byte, error) {
	return scrypt.Key(password, salt, 1<<c.logN, c.r, c.p, length)
}

type scryptHash struct {
	scryptCost
	salt, key []byte
}

func parseScrypt(fields []string) (scheme, error) {
	if len(fields) != 3 {
		return nil, malformed("scrypt")
	}
	var r reader
	o := r.options(fields[0], "ln", "r", "p")
	h := scryptHash{scryptCost{r.number(o["ln"]), r.number(o["r"]), r.number(o["p"])}, r.base64(fields[1]), r.base64(fields[2])}
	if r.bad {
		return nil, malformed("scrypt")
	}
	return h.checked()
}

func (h scryptHash) checked() (scheme, error) {
	if err := h.check("scrypt"); err != nil {
		return nil, err
	}
	return h, within("scrypt", bound{"salt length", len(h.salt), 0, maxSaltLength}, bound{"key length", len(h.key), minKeyLength, maxLength})
}

func (scryptHash) algorithm() string { return "scrypt" }

func (h scryptHash) encode() string {
	return fmt.Sprintf("$scrypt$ln=%d,r=%d,p=%d$%s$%s", h.logN, h.r, h.p, b64(h.salt), b64(h.key))
}

func (h scryptHash) matches(password []byte) (bool, error) {
	key, err := h.derive(password, h.salt, len(h.key))
	return subtle.ConstantTimeCompare(key, h.key) == 1, err
}

// firebaseHash is the project's signer key, encrypted with a key that scrypt
// derives from the password.
type firebaseHash struct {
	scryptCost
	signerKey, separator, salt, sum []byte
}

// Firebase returns the canonical form of a Firebase hash. The first four
// arguments are the project's hash parameters.
func Firebase(signerKey, saltSeparator []byte, rounds, memoryCost int, salt, hash []byte) (string, error) {
	return canonicalOf(firebaseHash{scryptCost{memoryCost, rounds, 1}, signerKey, saltSeparator, salt, hash}.checked())
}

func parseFirebase(fields []string) (scheme, error) {
	if len(fields) != 3 {
		return nil, malformed("Firebase")
	}
	var r reader
	o := r.options(fields[0], "v", "n", "r", "p", "ss", "sk")
	h := firebaseHash{
		scryptCost{r.number(o["n"]), r.number(o["r"]), r.number(o["p"])},
		r.base64(o["sk"]), r.base64(o["ss"]), r.base64(fields[1]), r.base64(fields[2]),
	}
	if r.bad || o["v"] != "1" {
		return nil, malformed("Firebase")
	}
	return h.checked()
}

func (h firebaseHash) checked() (scheme, error) {
	if err := h.check("Firebase"); err != nil {
		return nil, err
	}
	return h, within("Firebase",
		bound{"signer key length", len(h.signerKey), minKeyLength, maxLength},
		bound{"length, which must be the signer key's,", len(h.sum), len(h.signerKey), len(h.signerKey)},
		bound{"salt separator length", len(h.separator), 0, maxLength},
		bound{"salt length", len(h.salt), 0, maxSaltLength})
}

func (firebaseHash) algorithm() string { return "firebase-scrypt" }

func (h firebaseHash) encode() string {
	padded := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("$fbscrypt$v=1,n=%d,r=%d,p=%d,ss=%s,sk=%s$%s$%s",
		h.logN, h.r, h.p, padded(h.separator), padded(h.signerKey), padded(h.salt), padded(h.sum))
}

func (h firebaseHash) matches(password []byte) (bool, error) {
	key, err := h.derive(password, slices.Concat(h.salt, h.separator), 32)
	if err != nil {
		return false, err
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return false, err
	}
	sum := make([]byte, len(h.signerKey))
	cipher.NewCTR(block, make([]byte, aes.BlockSize)).XORKeyStream(sum, h.signerKey) //nolint:gosec // The format fixes the IV.
	return subtle.ConstantTimeCompare(sum, h.sum) == 1, nil
}
