package config_test

import (
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"golang.org/x/text/encoding/unicode"

	"github.com/selfsame-id/selfsame/internal/config"
	"github.com/selfsame-id/selfsame/internal/passhash"
)

const (
	day        = 24 * time.Hour
	longSecret = "hunter2-hunter2-hunter2-hunter2-hunter2"
)

// source writes selfsame.yaml in a new working directory. Variables are given
// without their prefix.
func source(t *testing.T, file string, vars ...string) config.Source {
	t.Helper()
	t.Chdir(t.TempDir())
	write(t, "selfsame.yaml", file)
	src := config.Source{File: "selfsame.yaml", Environ: []string{"HOME=/home/ada"}}
	for _, v := range vars {
		src.Environ = append(src.Environ, "SELFSAME_"+v)
	}
	return src
}

func write(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
}

func load(t *testing.T, src config.Source, wantWarnings ...string) *config.Config {
	t.Helper()
	c, warnings, err := config.Load(src)
	if err != nil {
		t.Fatal(err)
	}
	if !slices.Equal(warnings, wantWarnings) {
		t.Errorf("warnings are %q, want %q", warnings, wantWarnings)
	}
	return c
}

func want[T any](t *testing.T, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("-want +got:\n%s", diff)
	}
}

func TestDefaults(t *testing.T) {
	c := load(t, config.Source{})
	want(t, c.Listen, "127.0.0.1:8080")
	want(t, c.Log, config.Log{Level: slog.LevelInfo, Format: "json"})
	want(t, c.Reauthentication, config.Reauthentication{Interval: 5 * time.Minute, AcceptOldPassword: true})
	want(t, c.Session, config.Session{
		InactivityTimeout: 3 * day, RequireLoginAfter: 30 * day,
		AccessTokenLifetime: 10 * time.Minute, RefreshGrace: 10 * time.Second,
	})
	want(t, c.Password, config.Password{
		MinLength: 12, BreachCheckURL: "https://api.pwnedpasswords.com", BreachCheckTimeout: 2 * time.Second,
		Argon2: config.Argon2{MemoryKiB: 19456, Passes: 2, Lanes: 1}, HashQueue: 256,
	})
	want(t, c.RateLimit, config.RateLimit{
		Enabled: true, RequestsPerMinute: 300, SendsPerRecipient: 10, SendsPerCaller: 100, SMSPerNumber: 10, SMSPerCaller: 10, SMSPerDay: 1000,
	})
}

func TestDevCallsNothingOutsideUnlessASettingNamesIt(t *testing.T) {
	c := load(t, config.Source{Dev: true})
	want(t, []string{c.Password.BreachCheckURL, c.PublicURL, c.Log.Format}, []string{"", "", "text"})

	c = load(t, config.Source{Dev: true, Environ: []string{"SELFSAME_PASSWORD_BREACH_CHECK_URL=https://pwned.example/"}})
	want(t, c.Password.BreachCheckURL, "https://pwned.example")
}

func TestTheEnvironmentOverridesTheFile(t *testing.T) {
	c := load(t, source(t, `
appName: 2024
allowedOrigins: [https://a.example, https://b.example]
session:
  inactivityTimeout: 1d12h
  refreshGrace: 1m
lockout.attempts: 010
reauthentication: {interval: 60}
password: {breachCheckUrl: off}
mail:
`, "SESSION_REFRESH_GRACE=0s", "ALLOWED_ORIGINS=https://c.example", "RATE_LIMIT_ENABLED=false", "APP_NAME="))
	want(t, c.AppName, "2024")
	want(t, c.AllowedOrigins, []string{"https://c.example"})
	want(t, c.Session.InactivityTimeout, 36*time.Hour)
	want(t, c.Session.RefreshGrace, 0)
	want(t, c.Lockout.Attempts, 10)
	want(t, c.Reauthentication.Interval, time.Minute)
	want(t, c.Password.BreachCheckURL, "")
	want(t, c.RateLimit.Enabled, false)
}

func TestOriginsAndProxiesAreNormalised(t *testing.T) {
	c := load(t, source(t, "",
		"PUBLIC_URL=HTTPS://ID.Example.com:443/",
		"ALLOWED_ORIGINS=https://bücher.example, http://[::1]:3000/,http://my_app:80,",
		`ALLOWED_RETURN_URLS=["https://a.example/?x=1,2", "com.example.app:/done"]`,
		"TRUSTED_PROXIES=10.1.2.3/8, 192.0.2.1, ::ffff:192.0.2.2, 2001:db8::1"))
	want(t, c.PublicURL, "https://id.example.com")
	want(t, c.AllowedOrigins, []string{"https://xn--bcher-kva.example", "http://[::1]:3000", "http://my_app"})
	want(t, c.AllowedReturnURLs, []string{"https://a.example/?x=1,2", "com.example.app:/done"})
	want(t, fmt.Sprint(c.TrustedProxies), "[10.0.0.0/8 192.0.2.1/32 192.0.2.2/32 2001:db8::1/128]")
}

func TestLongSessionsAreCutWithAWarning(t *testing.T) {
	c := load(t, source(t, "session: {inactivityTimeout: 101d}", "SESSION_REQUIRE_LOGIN_AFTER=99999999d"),
		"session.inactivityTimeout (from selfsame.yaml) is above the limit and is cut to 100d",
		"session.requireLoginAfter (from SELFSAME_SESSION_REQUIRE_LOGIN_AFTER) is above the limit and is cut to 365d")
	want(t, c.Session.InactivityTimeout, 100*day)
	want(t, c.Session.RequireLoginAfter, 365*day)
}

func TestAnUnknownVariableIsAWarning(t *testing.T) {
	c := load(t, source(t, "", "PUBLICURL=https://a.example", "DEV=true"),
		"SELFSAME_DEV is not a setting and is ignored",
		"SELFSAME_PUBLICURL is not a setting and is ignored; did you mean SELFSAME_PUBLIC_URL?")
	want(t, c.Dev, false)
}

func TestASecretComesFromAFileWithoutItsLineEnd(t *testing.T) {
	src := source(t, "", "SECRET_FILE=master")
	write(t, "master", "\uFEFF"+longSecret+"\r\n")
	want(t, load(t, src).Secret.Reveal(), longSecret)
}

func TestASecretMadeOfDigitsKeepsThemAll(t *testing.T) {
	digits := strings.Repeat("0123456789", 4)
	want(t, load(t, source(t, "secret: "+digits)).Secret.Reveal(), digits)
}

func TestTheFileMayComeFromWindows(t *testing.T) {
	const text = "appName: Café\r\nlockout:\r\n  attempts: 3\r\n"
	files := []string{text, "\uFEFF" + text}
	for _, order := range []unicode.Endianness{unicode.LittleEndian, unicode.BigEndian} {
		wide, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, wide)
	}
	for _, file := range files {
		c := load(t, source(t, file))
		want(t, c.AppName, "Café")
		want(t, c.Lockout.Attempts, 3)
	}
}

func TestHashCostsStopWhereThePoolDoes(t *testing.T) {
	for name, limit := range map[string]int{"MEMORY_KIB": passhash.MaxMemoryKiB, "PASSES": passhash.MaxPasses} {
		load(t, source(t, "", fmt.Sprintf("PASSWORD_ARGON2_%s=%d", name, limit)))
		wantMistake(t, source(t, "", fmt.Sprintf("PASSWORD_ARGON2_%s=%d", name, limit+1)), "must be at most")
	}
}

func TestServingNeedsAnAddressAndAMailServer(t *testing.T) {
	err := load(t, config.Source{}).CheckServing()
	for _, name := range []string{"SELFSAME_PUBLIC_URL", "SELFSAME_MAIL_SMTP_URL", "SELFSAME_MAIL_FROM"} {
		if err == nil || !strings.Contains(err.Error(), name) {
			t.Errorf("got %v, want it to ask for %s", err, name)
		}
	}
}

func TestDevServesOnLoopbackOnly(t *testing.T) {
	for listen, allowed := range map[string]bool{
		"127.0.0.1:0": true, "localhost:8080": true, "[::1]:8080": true,
		":8080": false, "0.0.0.0:8080": false, "localhost.example:8080": false,
	} {
		err := load(t, config.Source{Dev: true, Environ: []string{"SELFSAME_LISTEN=" + listen}}).CheckServing()
		if (err == nil) != allowed {
			t.Errorf("%s: got %v", listen, err)
		}
	}
}

func TestShowGivesSourcesAndHidesSecrets(t *testing.T) {
	c := load(t, source(t, "password: {breachCheckUrl: off}\ntrustedProxies: [10.0.0.1]", "SECRET="+longSecret,
		"DATABASE_URL=postgres://u:hunter2@db.example/x", "MAIL_SMTP_URL=smtps://u:hunter2@mail.example"))
	for asJSON, parts := range map[bool][]string{
		false: {"secret [hidden] SELFSAME_SECRET", "session.requireLoginAfter 30d default", "password.breachCheckUrl off selfsame.yaml"},
		true:  {`"database": { "maxConnections": 10, "preparedStatements": true, "timeout": "10s", "url": "[hidden]" }`, `"trustedProxies": [ "10.0.0.1/32" ]`},
	} {
		var out strings.Builder
		if err := c.Show(&out, asJSON); err != nil {
			t.Fatal(err)
		}
		shown := strings.Join(strings.Fields(out.String()), " ")
		for _, part := range parts {
			if !strings.Contains(shown, part) || strings.Contains(shown, "hunter2") {
				t.Errorf("want %s and no secret in:\n%s", part, &out)
			}
		}
	}
}
