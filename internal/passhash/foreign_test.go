package passhash

import (
	"crypto/sha256"
	"encoding/json"
	"os"
	"runtime"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/secret"
)

// sample is a hash made by a program that shares no code with ours.
type sample struct {
	Name, Password, Encoded string
	Parts                   Parts
}

func samples(t testing.TB) (all []sample) {
	t.Helper()
	raw, err := os.ReadFile("testdata/password-hashes.json")
	if err == nil {
		err = json.Unmarshal(raw, &all)
	}
	if err != nil || len(all) == 0 {
		t.Fatalf("no samples: %v", err)
	}
	return all
}

func (s sample) canonical() (string, error) {
	if s.Encoded != "" {
		return Parse(s.Encoded)
	}
	return FromParts(s.Parts)
}

func must(t testing.TB) func(string, error) string {
	return func(value string, err error) string {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func TestEverySampleMatchesOnlyItsPasswordAndIsUpgraded(t *testing.T) {
	p := NewPool(cheap, 1, 0)
	for _, s := range samples(t) {
		t.Run(s.Name, func(t *testing.T) {
			forms, password := []string{must(t)(s.canonical())}, secret.Plain(s.Password)
			if strings.HasPrefix(forms[0], FastPrefix) {
				forms = append(forms, must(t)(p.Wrap(t.Context(), forms[0])))
			}
			for _, form := range forms {
				if again := must(t)(Parse(form)); again != form {
					t.Errorf("%s became %s", form, again)
				}
				verify(t, p, password+"x", form, false, false)
				upgraded := verify(t, p, password, form, true, true)
				verify(t, p, password, upgraded, true, false)
			}
		})
	}
}

func TestAForeignHashIsTriedWithTheBytesAsTyped(t *testing.T) {
	p, sum := NewPool(cheap, 1, 0), sha256.Sum256([]byte(decomposed))
	upgraded := verify(t, p, decomposed, must(t)(Digest("SHA-256", sum[:], nil, false)), true, true)
	verify(t, p, composed, upgraded, true, false)
}

func TestBcryptAloneDoesNotUpgradeWhatItDidNotRead(t *testing.T) {
	p := NewPool(cheap, 1, 0)
	bcryptOf := func(password string) string {
		raw, err := bcrypt.GenerateFromPassword([]byte(password), bcrypt.MinCost)
		return must(t)(string(raw), err)
	}
	head := strings.Repeat("x", bcryptReach)
	verify(t, p, secret.Plain(head+"any tail"), bcryptOf(head), true, false)
	verify(t, p, secret.Plain(head), bcryptOf(head), true, false)
	verify(t, p, secret.Plain(head[1:]), bcryptOf(head[1:]), true, true)
	verify(t, p, "plum\x00plum", bcryptOf("plum"), true, false)
}

// Memory stands in for time, which a test cannot measure reliably.
func TestAFastDigestCostsAsMuchAsTheDecoy(t *testing.T) {
	const memoryKiB = 8192
	p := NewPool(Params{MemoryKiB: memoryKiB, Passes: 1, Lanes: 1}, 1, 0)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	verify(t, p, "wrong", must(t)(Digest("md5", make([]byte, 16), nil, true)), false, false)
	runtime.ReadMemStats(&after)
	if hashes := (after.TotalAlloc - before.TotalAlloc) / 1024 / memoryKiB; hashes != 1 {
		t.Errorf("it took the memory of %d hashes", hashes)
	}
}

const key32 = "HVhGYheBV+JnIb4kSi/nBs7PhmAJIfZsErLdeMO5v8s"

var refused = map[string]string{
	"$2b$31$" + strings.Repeat("a", 53):                        "cost is 31",
	"$2b$10$" + strings.Repeat("a", 52):                        "cut short",
	"$argon2id$v=19$m=4194304,t=2,p=1$c2FsdHNhbHQ$" + key32:    "memory",
	"$argon2id$v=19$m=64,t=2,p=256$c2FsdHNhbHQ$" + key32:       "lanes",
	"$argon2i$v=16$m=64,t=2,p=1$c2FsdHNhbHQ$" + key32:          "version 19",
	"$argon2id$v=19$m=64,t=2,p=1,keyid=a$c2FsdHNhbHQ$" + key32: "malformed",
	"pbkdf2_sha256$2000000000$salt$" + key32:                   "iterations",
	"pbkdf2_sha256$5000$salt$":                                 "key length",
	"scrypt$1000$salt$8$1$" + key32:                            "power of two",
	"$scrypt$ln=20,r=8,p=1$c2FsdA$" + key32:                    "memory",
	"$fbscrypt$v=1,n=14,r=8,p=1,ss=Bw==,sk=$c2FsdA$":           "signer key",
	"md5$salt$abcd":     "must have 16",
	"plum-kettle-orbit": "no known format",
}

func TestARefusalNamesTheCauseAndNotTheHash(t *testing.T) {
	for encoded, cause := range refused {
		_, err := Parse(encoded)
		if !fault.Has(err, fault.InvalidInput) || !strings.Contains(err.Error(), cause) || strings.Contains(err.Error(), encoded) {
			t.Errorf("%s: got %v, want %q", encoded, err, cause)
		}
	}
	for cause, parts := range map[string]Parts{
		"algorithm":     {Algorithm: "CRC32"},
		"salt order":    {Algorithm: "SHA256", Value: key32, Salt: "salt"},
		"hex or base64": {Algorithm: "SHA512", Value: key32},
		"work factor":   {Algorithm: "BCRYPT", Salt: strings.Repeat("a", 22), Value: strings.Repeat("a", 31)},
	} {
		if _, err := FromParts(parts); !fault.Has(err, fault.InvalidInput) || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
}

func TestTheBuildersAgreeWithTheEncodedForms(t *testing.T) {
	for _, s := range samples(t) {
		var built string
		stored, _ := parse(s.Encoded)
		switch h := stored.(type) {
		case pbkdf2Hash:
			built = must(t)(PBKDF2(h.digest, 5000, h.salt, h.key))
		case argon2Hash:
			built = must(t)(Argon2(h.variant, 4096, 2, 2, h.salt, h.key))
		case firebaseHash:
			built = must(t)(Firebase(h.signerKey, h.separator, 8, 14, h.salt, h.sum))
		default:
			continue
		}
		if want := must(t)(s.canonical()); built != want {
			t.Errorf("%s: built %s, want %s", s.Name, built, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	p := NewPool(cheap, 1, 0)
	for _, s := range samples(f) {
		canonical := must(f)(s.canonical())
		f.Add(s.Encoded)
		f.Add(canonical)
		if wrapped, err := p.Wrap(f.Context(), canonical); err == nil {
			f.Add(wrapped)
		}
	}
	for encoded := range refused {
		f.Add(encoded)
	}
	f.Fuzz(func(t *testing.T, encoded string) {
		canonical, err := Parse(encoded)
		if err != nil {
			if !fault.Has(err, fault.InvalidInput) {
				t.Fatalf("%v is no refusal", err)
			}
			return
		}
		if again, err := Parse(canonical); again != canonical || Algorithm(canonical) == "" {
			t.Fatalf("%q became %q, %v", canonical, again, err)
		}
	})
}
