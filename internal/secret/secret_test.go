package secret_test

import (
	"bytes"
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/secret"
)

func keyring(t *testing.T) *secret.Keyring {
	t.Helper()
	keys, err := secret.NewKeyring(secret.Bytes(32))
	if err != nil {
		t.Fatal(err)
	}
	return keys
}

func TestASealedValueOpensOnlyWholeWithItsKeyAndPurpose(t *testing.T) {
	t.Parallel()
	keys, plain := keyring(t), []byte("hunter2")
	sealed := keys.Seal("mail", plain)
	if opened, err := keys.Open("mail", sealed); err != nil || !bytes.Equal(opened, plain) {
		t.Fatalf("opened %q, %v", opened, err)
	}
	if bytes.Contains(sealed, plain) || bytes.Equal(sealed, keys.Seal("mail", plain)) {
		t.Error("sealing gives the value away")
	}
	refuse := func(keys *secret.Keyring, purpose string, value []byte) {
		t.Helper()
		if _, err := keys.Open(purpose, value); !errors.Is(err, secret.ErrUnsealable) {
			t.Errorf("opening %x for %s: %v", value, purpose, err)
		}
	}
	refuse(keyring(t), "mail", sealed)
	refuse(keys, "flow", sealed)
	for i := range sealed {
		altered := bytes.Clone(sealed)
		altered[i] ^= 1
		refuse(keys, "mail", altered)
		refuse(keys, "mail", sealed[:i])
	}
}

func TestAHashDependsOnKeyPurposeAndWherePartsEnd(t *testing.T) {
	t.Parallel()
	keys := keyring(t)
	hash := keys.Hash("code", "ab", "c")
	if !bytes.Equal(hash, keys.Hash("code", "ab", "c")) {
		t.Error("one input has two hashes")
	}
	for i, other := range [][]byte{
		keyring(t).Hash("code", "ab", "c"), keys.Hash("link", "ab", "c"), keys.Hash("code", "a", "bc"), keys.Hash("code", "ab", "c", ""),
	} {
		if bytes.Equal(hash, other) {
			t.Errorf("input %d has the same hash", i)
		}
	}
}

func TestAPlainSecretStaysOutOfLogsAndMessages(t *testing.T) {
	t.Parallel()
	password := secret.Plain("hunter2")
	var out bytes.Buffer
	fmt.Fprintf(&out, "%s %[1]v %[1]q %#[1]v %+v", password, struct{ Password secret.Plain }{password})
	slog.New(slog.NewJSONHandler(&out, nil)).Info("signed in", "password", password)
	if strings.Contains(out.String(), password.Reveal()) {
		t.Error(out.String())
	}
}

func TestACodeAlwaysHasSixDigits(t *testing.T) {
	t.Parallel()
	sixDigits := regexp.MustCompile(`^\d{6}$`)
	for range 1000 {
		if code := secret.NewCode().Reveal(); !sixDigits.MatchString(code) {
			t.Fatalf("got %q", code)
		}
	}
}
