package passhash

import (
	"encoding/hex"
	"math/bits"
	"strings"
)

// parseDjango reads what follows the name of a Django hasher. Its salts are literal text.
func parseDjango(name string, fields []string) (scheme, error) {
	switch name {
	case "argon2":
		return parseArgon2(fields[0], fields[1:])
	case "bcrypt", "bcrypt_sha256":
		return parseBcrypt(strings.Join(fields, "$"), name == "bcrypt_sha256")
	case "pbkdf2_sha1", "pbkdf2_sha256":
		return parseDjangoPBKDF2(strings.TrimPrefix(name, "pbkdf2_"), fields)
	case "scrypt":
		return parseDjangoScrypt(fields)
	case "md5", "sha1":
		sum, err := hex.DecodeString(fields[1])
		if err != nil || len(fields) != 2 {
			return nil, malformed(name)
		}
		return digestHash{recipe{name, []byte(fields[0]), true}, sum}.checked()
	}
	return nil, errUnknown
}

func parseDjangoPBKDF2(digest string, fields []string) (scheme, error) {
	if len(fields) != 3 {
		return nil, malformed("PBKDF2")
	}
	var r reader
	h := pbkdf2Hash{digest, r.number(fields[0]), []byte(fields[1]), r.base64(fields[2])}
	if r.bad {
		return nil, malformed("PBKDF2")
	}
	return h.checked()
}

func parseDjangoScrypt(fields []string) (scheme, error) {
	if len(fields) != 5 {
		return nil, malformed("scrypt")
	}
	var r reader
	n := r.number(fields[0])
	cost := scryptCost{r: r.number(fields[2]), p: r.number(fields[3])}
	key := r.base64(fields[4])
	if r.bad {
		return nil, malformed("scrypt")
	}
	if n <= 0 || n&(n-1) != 0 {
		return nil, refuse("The scrypt hash's N is %d, which is not a power of two.", n)
	}
	cost.logN = bits.TrailingZeros(uint(n))
	return scryptHash{cost, []byte(fields[1]), key}.checked()
}
