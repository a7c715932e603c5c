package config_test

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

// wantMistake expects one line that holds each of parts, and no secret.
func wantMistake(t *testing.T, src config.Source, parts ...string) {
	t.Helper()
	_, _, err := config.Load(src)
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) || strings.Contains(err.Error(), "\n") || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v, want one line with %q and no secret", err, part)
		}
	}
}

func TestABadVariableIsNamed(t *testing.T) {
	for variable, cause := range map[string]string{
		"LISTEN=8080":                                      "an address and a port",
		"LISTEN=:99999":                                    "an address and a port",
		"PUBLIC_URL=id.example.com":                        "begins with https://",
		"PUBLIC_URL=https://example.com/auth":              "no path",
		"PUBLIC_URL=https://u:hunter2@example.com":         "user name or a password",
		"SECRET=hunter2":                                   "at least 32 characters",
		"SECRET_FILE=hunter2":                              "cannot be read",
		"SECRET_FILE=selfsame.yaml":                        "is empty",
		"APP_NAME=a\r\nBcc: b":                             "one line",
		"DATABASE_URL=mysql://u:hunter2@db.example/x":      "postgres://",
		"DATABASE_URL=postgres://u:hunter2%@db.example/x":  "percent-encoded",
		"DATABASE_URL=postgres://u:hunter2@db.example/x":   "secret is required",
		"ALLOWED_ORIGINS=https://a.example,*":              "allowedOrigins[1]",
		"ALLOWED_ORIGINS=https://*.example.com":            "no wildcard",
		"ALLOWED_RETURN_URLS=javascript:alert(1)":          "begins with https://",
		"TRUSTED_PROXIES=proxy.example":                    "CIDR",
		"RECOVERY_QUESTIONS=[{id: ship}]":                  "needs an id and a question",
		"LOG_LEVEL=loud":                                   "debug, info, warn, error",
		"LOG_FORMAT=xml":                                   "json, text",
		"MAIL_SMTP_URL=smtp://u:12/hunter2@mail.example":   "percent-encoded",
		"MAIL_FROM=Accounts":                               "one address",
		"LINKS_RECOVERY=https://a.example/#/recover":       "fragment",
		"LOCKOUT_DURATION=900":                             "with a unit",
		"LOCKOUT_ATTEMPTS=0":                               "at least 1",
		"LOCKOUT_ATTEMPTS=1.5":                             "whole number",
		"SESSION_REFRESH_GRACE=-1s":                        "negative",
		"REAUTHENTICATION_DISABLED=maybe":                  "true or false",
		"PASSWORD_MIN_LENGTH=7":                            "at least 8",
		"PASSWORD_ARGON2_LANES=256":                        "at most 255",
		"PASSWORD_BREACH_CHECK_URL=https://a.example/?a=b": "query",
	} {
		name, _, _ := strings.Cut(variable, "=")
		wantMistake(t, source(t, "", variable), "(from SELFSAME_"+name+")", cause)
	}
}

func TestABadFileIsNamed(t *testing.T) {
	for file, cause := range map[string]string{
		"session: {inactivityTimout: 3d}":               "did you mean session.inactivityTimeout?",
		"sesion: {inactivityTimeout: 3d}":               "did you mean session?",
		"smtpUrl: smtp://u:hunter2@mail.example":        "did you mean mail.smtpUrl?",
		"public_url: https://a.example":                 "did you mean publicUrl?",
		"dev: true":                                     "is not a setting",
		"listen: [a, b]":                                "single value",
		"database: postgres://u:hunter2@db.example":     "indented lines",
		"secret:hunter2":                                "space after the colon",
		"{secret:hunter2}":                              "is not a setting",
		"secret: *hunter2":                              "in quotes",
		"secret: &hunter2":                              "in quotes",
		"secret: !hunter2":                              "in quotes",
		"secret: {{hunter2}}":                           "in quotes",
		"log:\n\tlevel: info":                           "line 2 is indented with a tab",
		"appName:\u00a0a\nlisten: :80":                  "line 1 has a no-break space",
		"```yaml\nappName: a\n```":                      "line 1 is a Markdown fence",
		"appName: a\nappName: b":                        "already defined",
		"appName: a\n---\nappName: b":                   "second document",
		"lockout.attempts: 1\nlockout: {attempts: 2}\n": "set twice",
		"appName: Caf\xe9":                              "save it as UTF-8",
	} {
		wantMistake(t, source(t, file), "selfsame.yaml", cause)
	}
	wantMistake(t, config.Source{File: "absent.yaml"}, "absent.yaml cannot be read")
}

func TestAVariableAndItsFileCannotBothBeSet(t *testing.T) {
	wantMistake(t, source(t, "", "SECRET="+longSecret, "SECRET_FILE=master"), "both SELFSAME_SECRET and SELFSAME_SECRET_FILE")
}

func TestOneRunReportsEveryMistake(t *testing.T) {
	_, _, err := config.Load(source(t, "lockout: {attempts: 0}", "LOG_FORMAT=xml"))
	if err == nil {
		t.Fatal("loaded")
	}
	want(t, err.Error(), "log.format (from SELFSAME_LOG_FORMAT) must be one of json, text\n"+
		"lockout.attempts (from selfsame.yaml) must be at least 1")
}
