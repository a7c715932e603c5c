package loginid_test

import (
	"net/mail"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

var sweden = loginid.Normalizer{DefaultRegion: "SE"}

func wantOneName(t *testing.T, n loginid.Normalizer, kind loginid.Type, want string, spellings ...string) {
	t.Helper()
	for _, typed := range append(spellings, want) {
		if v, err := n.Parse(kind, typed); err != nil || v.Normalized != want {
			t.Errorf("%+q is %+q, %v; want %+q", typed, v.Normalized, err, want)
		}
	}
}

func wantRefused(t *testing.T, n loginid.Normalizer, kind loginid.Type, inputs ...string) {
	t.Helper()
	for _, typed := range inputs {
		v, err := n.Parse(kind, typed)
		if !fault.Has(err, fault.InvalidInput) || fault.As(err).Field != "" {
			t.Errorf("%+q as %s is %+q, %v; want a refusal", typed, kind, v.Normalized, err)
		}
	}
}

func TestSpellingsOfAnAddressAreOne(t *testing.T) {
	wantOneName(t, sweden, loginid.Email, "ann@example.com",
		"Ann@Example.com", " ann@example.com\r\n", "\u200eann@example.com\u00a0", "ann@exam\u00adple.com", "ann@example。com")
	wantOneName(t, sweden, loginid.Email, "ann@xn--bcher-kva.example", "ann@BÜCHER.example", "ann@XN--BCHER-KVA.example")
	wantOneName(t, sweden, loginid.Email, "ann@xn--fa-hia.example", "ann@faß.example")
	wantOneName(t, sweden, loginid.Email, "ren\u00e9@example.com", "RENE\u0301@example.com")
}

func TestDotsAndTagsStay(t *testing.T) {
	wantOneName(t, sweden, loginid.Email, "a.o'b+c@example.com", "A.O'B+C@example.com")
}

func TestOnlyABareAddressPasses(t *testing.T) {
	wantRefused(t, sweden, loginid.Email,
		"ann", "@example.com", "ann@", "ann@example", "ann@example.com.", "ann@a..com", "ann@-a.com", "ann@a_b.com",
		"Ann <ann@example.com>", "<ann@example.com>", `"a b"@example.com`, "ann(x)@example.com", "a@b@example.com",
		"a@example.com,b@example.com", "ann@[192.0.2.1]", "ann@192.0.2.1", ".ann@example.com", "a..b@example.com",
		"ann@example.com\r\nDATA", "=?utf-8?q?bob?=@example.com",
		"a\u200bnn@example.com", "a\u3164nn@example.com", "a\ufe0fnn@example.com", "a\u202enn@example.com",
		strings.Repeat("a", 65)+"@example.com", "a@"+strings.Repeat("b", 64)+".com",
		strings.Repeat("a", 64)+"@"+strings.Repeat("abcdefghi.", 19)+"com")
}

func TestAStoredAddressFindsItselfAndNeedsNoQuoting(t *testing.T) {
	part := rapid.StringOfN(rapid.OneOf(rapid.RuneFrom([]rune("aZ9.+-ßẞİıſǰΐςᎠꭰ\u0301\u0345")), rapid.Rune()), 1, 3, -1)
	rapid.Check(t, func(t *rapid.T) {
		for _, typed := range []string{part.Draw(t, "local") + "@example.com", "ann@" + part.Draw(t, "label") + ".example"} {
			stored, err := loginid.NormalizeEmail(typed)
			if err != nil {
				continue
			}
			if again, err := loginid.NormalizeEmail(stored); err != nil || again != stored {
				t.Fatalf("%+q became %+q, %v", stored, again, err)
			}
			if parsed, err := mail.ParseAddress(stored); err != nil || parsed.String() != "<"+stored+">" {
				t.Fatalf("%+q is mailed as %v, %v", stored, parsed, err)
			}
		}
	})
}

func TestSpellingsOfANumberAreOne(t *testing.T) {
	international := []string{"+46 70 123 45 67", "0046 70-123 45 67", "+46 (0)70 1234567", "\u202a＋４６ 70 123 45 67\u202c"}
	for _, region := range []string{"", "SE", "US", "AU"} {
		wantOneName(t, loginid.Normalizer{DefaultRegion: region}, loginid.Phone, "+46701234567", international...)
	}
	wantOneName(t, sweden, loginid.Phone, "+46701234567", "070-123 45 67")
	wantRefused(t, loginid.Normalizer{}, loginid.Phone, "070-123 45 67")
}

func TestAnItalianLandlineKeepsItsZero(t *testing.T) {
	wantOneName(t, loginid.Normalizer{DefaultRegion: "it"}, loginid.Phone, "+390212345678", "02 1234 5678", "0039 02 1234 5678")
}

func TestANumberIsNotFoundInOtherText(t *testing.T) {
	wantRefused(t, sweden, loginid.Phone, "ann0701234567", "+1 800 FLOWERS", "+46701234567 x12", "+46", "+999123456789", "--", "12")
}

func TestUsernamesIgnoreCaseAndWidth(t *testing.T) {
	wantOneName(t, sweden, loginid.Username, "ren\u00e9", " RENE\u0301 ", "Ｒené")
	wantRefused(t, sweden, loginid.Username, "two words", "a\u200bb", strings.Repeat("a", 256), "ann＠example.com")
}

func TestOtherNamesCannotSquatOnAnAddressOrANumber(t *testing.T) {
	for _, kind := range []loginid.Type{loginid.Username, loginid.Raw} {
		wantRefused(t, sweden, kind, "Ann@example.com", " ann@example.com", "+46701234567", "0701234567")
	}
}

func TestNoTypeTakesWhatTheStoresCannotHold(t *testing.T) {
	for _, kind := range []loginid.Type{loginid.Email, loginid.Phone, loginid.Username, loginid.Raw} {
		wantRefused(t, sweden, kind, "", " \u200b", "a\x00b", "ann@example.com\x00", "+46701234567\x00",
			"a\xffb", "a\xff@example.com", "a\nb", strings.Repeat("a", 1<<20))
	}
	rapid.Check(t, func(t *rapid.T) {
		for _, v := range sweden.Candidates(string(rapid.SliceOf(rapid.Byte()).Draw(t, "typed"))) {
			if both := v.Normalized + v.Typed; !utf8.ValidString(both) || strings.Contains(both, "\x00") {
				t.Fatalf("%+q passed", v)
			}
		}
	})
}

func TestSignInTriesEachReadingInOrder(t *testing.T) {
	for typed, want := range map[string][]loginid.Value{
		" Ann@example.com": {{Type: loginid.Email, Normalized: "ann@example.com", Typed: "Ann@example.com"}},
		"070 1234567":      {{Type: loginid.Phone, Normalized: "+46701234567", Typed: "070 1234567"}},
		"Ann ": {
			{Type: loginid.Raw, Normalized: "Ann ", Typed: "Ann "},
			{Type: loginid.Username, Normalized: "ann", Typed: "Ann"},
		},
		"No 7": {{Type: loginid.Raw, Normalized: "No 7", Typed: "No 7"}},
		"\x00": nil,
	} {
		if got := sweden.Candidates(typed); !slices.Equal(got, want) {
			t.Errorf("%q reads as %q, want %q", typed, got, want)
		}
	}
}
