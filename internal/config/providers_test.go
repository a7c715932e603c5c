package config_test

import (
	"bytes"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

func TestAProvidersSecretsComeFromTheirOwnVariables(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte("hush-file\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	c, warnings, err := config.Load(config.Source{Environ: []string{
		`SELFSAME_PROVIDERS=[{preset: google, clientId: a, clientSecret: old}, {id: my-idp, issuer: "https://example.com/", clientId: b}]`,
		"SELFSAME_PROVIDERS_GOOGLE_CLIENT_SECRET=hush-variable", "SELFSAME_PROVIDERS_MY_IDP_CLIENT_SECRET_FILE=" + path,
		"SELFSAME_PROVIDERS_GOGLE_CLIENT_SECRET=hush-typo",
	}})
	if err != nil {
		t.Fatal(err)
	}
	if google, mine := c.Providers[0], c.Providers[1]; google.ClientSecret != "hush-variable" || mine.ClientSecret != "hush-file" || mine.Issuer != "https://example.com/" {
		t.Errorf("got %+v", c.Providers)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "did you mean SELFSAME_PROVIDERS_GOOGLE_CLIENT_SECRET?") {
		t.Errorf("got the warnings %q", warnings)
	}
	var shown bytes.Buffer
	if err := c.Show(&shown, false); err != nil || strings.Contains(shown.String(), "hush") {
		t.Errorf("shown: %s, %v", &shown, err)
	}
}

func TestAProvidersMistakesAreNamed(t *testing.T) {
	for providers, want := range map[string]string{
		`{preset: google}`:                                 `\[0\]\.clientId .* is required for the preset google`,
		`{preset: yahoo}`:                                  `preset .* must be one of google`,
		`{id: "A b", preset: google}`:                      `\.id .* lower-case`,
		`{preset: google}, {preset: google}`:               `\[1\]\.id .* earlier provider`,
		`{id: a}`:                                          `issuer .* is required`,
		`{id: a, issuer: "http://example.com"}`:            `issuer .* must begin with https://`,
		`{id: a, issuer: "https://a.test/.well-known/b"}`:  `issuer .* must be the issuer itself`,
		`{id: a, tokenUrl: "https://example.com"}`:         `claims\.subject .* is required for a plain OAuth 2 provider`,
		`{preset: github, tokenUrl: "https://a.test"}`:     `userInfoUrl .* is required`,
		`{preset: google, tenant: common}`:                 `tenant .* does not apply`,
		`{preset: apple, clientId: a, clientSecret: hush}`: `(?s)clientSecret .* does not apply.*privateKey .* is required`,
	} {
		_, _, err := config.Load(config.Source{Environ: []string{"SELFSAME_PROVIDERS=[" + providers + "]"}})
		if err == nil || !regexp.MustCompile(want).MatchString(err.Error()) || strings.Contains(err.Error(), "hush") {
			t.Errorf("%s: want %s, got %v", providers, want, err)
		}
	}
}

func TestTheManualsProvidersLoad(t *testing.T) {
	page, err := os.ReadFile("../../docs/providers.md")
	if err != nil {
		t.Fatal(err)
	}
	example := regexp.MustCompile("(?s)```yaml\\s+providers:(.*?)```").FindSubmatch(page)[1]
	c, warnings, err := config.Load(config.Source{Environ: []string{
		"SELFSAME_PROVIDERS=" + string(example), "SELFSAME_PROVIDERS_GOOGLE_CLIENT_SECRET=a",
		"SELFSAME_PROVIDERS_STAFF_CLIENT_SECRET=b", "SELFSAME_PROVIDERS_FORUM_CLIENT_SECRET=c",
	}})
	if err != nil || len(warnings) > 0 || len(c.Providers) != 3 {
		t.Errorf("got %v, %q", err, warnings)
	}
}
