package loginid_test

import (
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/loginid"
)

func FuzzParse(f *testing.F) {
	for _, seed := range []string{
		"", " Ann@Example.com\n", "RENE\u0301@BÜCHER.example", "a@xn--fa-hia.example", "070-123 45 67", "+1 (415) 555-2671",
		"Ａｄａ", "İß\u200d", "a＠b.se", "a\x00\xff",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, typed string) {
		for _, kind := range []loginid.Type{loginid.Email, loginid.Phone, loginid.Username, loginid.Raw} {
			v, err := sweden.Parse(kind, typed)
			if err != nil {
				if !fault.Has(err, fault.InvalidInput) {
					t.Fatalf("%+q as %s: %v is no refusal", typed, kind, err)
				}
				continue
			}
			if v.Normalized == "" || !utf8.ValidString(v.Normalized) || strings.ContainsFunc(v.Normalized, unicode.IsControl) {
				t.Fatalf("%+q as %s is %+q, which is not plain text", typed, kind, v.Normalized)
			}
			// Both the stored and the displayed form must find the same account.
			for _, form := range []string{v.Normalized, v.Typed} {
				if again, err := sweden.Parse(kind, form); err != nil || again.Normalized != v.Normalized {
					t.Fatalf("%+q as %s is %+q, but %+q is %+q, %v", typed, kind, v.Normalized, form, again.Normalized, err)
				}
			}
		}
	})
}
