package i18n

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/fault"
)

func loadFiles(t *testing.T, files map[string]string) (*Bundle, error) {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return Load(dir)
}

func TestTheProfileWinsThenTheHeaderThenEnglish(t *testing.T) {
	for _, c := range []struct{ locale, header, want string }{
		{"de-AT", "es", "de"},
		{"en-GB", "es", "en"},
		{"ja", "fr, de;q=0.5", "de"},
		{"", "es-MX", "es"},
		{"", "de;q=0.2, es;q=0.9", "es"},
		{"", "es," + strings.Repeat("fr,", 5000), "es"},
		{"", "*", "en"},
		{"!", ";;;", "en"},
	} {
		if got := BuiltIn().Choose(c.locale, c.header).Language(); got != c.want {
			t.Errorf("%q and %.30q gave %s, want %s", c.locale, c.header, got, c.want)
		}
	}
}

func TestValuesPluralsDatesAndRefusals(t *testing.T) {
	en, es, de := BuiltIn().Choose("en", ""), BuiltIn().Choose("es", ""), BuiltIn().Choose("de", "")
	at := time.Date(2030, 3, 1, 9, 5, 0, 0, time.UTC)
	short := fault.Invalid("password", "Use at least %d characters.", 12)
	odd := fault.Newf(fault.Forbidden, "%q is 100%% {2}.", "{1}")
	for _, c := range [][2]string{
		{de.T("Hello {name},", "name", "{x}", "x", "y"), "Guten Tag, {x}!"},
		{en.T("{count} days", "count", 1), "1 day"},
		{en.T("{count} days", "count", 0), "0 days"},
		{es.T("{count} days", "count", 1), "1 día"},
		{de.T("{count} days", "count", 7), "7 Tage"},
		{en.Time(at), "1 March 2030, 09:05 UTC"},
		{es.Date(at), "1 de marzo de 2030"},
		{de.Time(at), "1. März 2030, 09:05 Uhr UTC"},
		{es.Refusal(short), "Usa al menos 12 caracteres."},
		{es.Refusal(fault.Invalid("methods", "%s", short)), "Usa al menos 12 caracteres."},
		{de.Refusal(odd), odd.Message},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}

func TestAnOperatorRewordsAndAddsLanguages(t *testing.T) {
	b, err := loadFiles(t, map[string]string{
		".gitkeep":   "",
		"en.json":    "\uFEFF" + `{"Sign in": "Log in", "Sign inn": "x"}`,
		"de.json":    `{"Continue": "Los", "Sign in": ""}`,
		"de_CH.json": `{"Allow": "Zulassen"}`,
		"pl.json":    `{"{count} minutes": {"one": "minutę", "few": "{count} minuty", "other": "{count} minut"}}`,
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		locale, key string
		count       int
		want        string
	}{
		{"en", "Sign in", 0, "Log in"},
		{"de", "Continue", 0, "Los"},
		{"de", "Sign in", 0, "Anmelden"},
		{"de-AT", "Allow", 0, "Erlauben"},
		{"de-CH", "Allow", 0, "Zulassen"},
		{"de-CH", "Continue", 0, "Los"},
		{"pl", "Sign in", 0, "Log in"},
		{"pl", "{count} minutes", 1, "minutę"},
		{"pl", "{count} minutes", 22, "22 minuty"},
		{"pl", "{count} minutes", 12, "12 minut"},
		{"pl", "{count} hours", 1, "1 hour"},
	} {
		if got := b.Choose(c.locale, "").T(c.key, "count", c.count); got != c.want {
			t.Errorf("%+v gave %q", c, got)
		}
	}
	if len(b.Warnings) != 1 || !strings.Contains(b.Warnings[0], `"Sign inn"`) {
		t.Errorf("the warnings are %q", b.Warnings)
	}
	if got := BuiltIn().Choose("de", "").T("Continue"); got != "Weiter" {
		t.Errorf("the built-in text became %q", got)
	}
}

func TestABrokenFileIsRefusedWithItsCause(t *testing.T) {
	for _, c := range []struct{ file, content, want string }{
		{"de.json", "{\n\"a\": \"b\",\n}", "de.json: line 3 is not valid JSON"},
		{"de.json", "", "line 1 is not valid JSON"},
		{"de.json", `["a"]`, "must hold one object"},
		{"de.json", "{\"a\": \"gr\xfcn\"}", "saved as UTF-8"},
		{"de.json", `{"a": "b", "a": "c"}`, `lists "a" twice`},
		{"de.json", `{"a": 1}`, "must be a string"},
		{"de.json", `{"a": {"one": "b"}}`, `include "other"`},
		{"de.json", `{"a": {"two ": "b", "other": "c"}}`, `the form "two "`},
		{"de.json", `{"Hello {name},": "Hallo"}`, `"Hello {name}," lacks {name}`},
		{"de.json", `{"Hello {name},": "Hallo {Name}"}`, "has {Name}, which the English does not"},
		{"german.json", "{}", "german.json is not named after a language"},
		{"de.json.txt", "{}", "de.json.txt is not named after a language"},
	} {
		if _, err := loadFiles(t, map[string]string{c.file: c.content}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v gave %v", c, err)
		}
	}
	if _, err := Load(filepath.Join(t.TempDir(), "missing")); err == nil {
		t.Error("a missing directory was taken")
	}
}
