package config_test

import (
	"bytes"
	"encoding/json"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

func FuzzLoad(f *testing.F) {
	f.Add("", "LISTEN=[::1]:80")
	f.Add("session:\n  inactivityTimeout: 200d\nreauthentication: {interval: 90}\n", "TRUSTED_PROXIES=10.0.0.0/8, ::1")
	f.Add("allowedOrigins: [https://example.com]\nloginIDKeys:\n- {key: email, type: email}\n", "SESSION_REFRESH_GRACE=1h30m")
	f.Add("providers:\n- id: google\n  clientId: a\n  clientSecret: b\n", "PUBLIC_URL=https://id.example.com")
	f.Add("a: &a [*a]\n<<: {lisen: ~}\n? [1]\n: 2\n", "PASSWORD_KINDS=[{\"kind\": \"pin\"}]")
	f.Add("\xff\xfel\x00", "LOCKOUT_ATTEMPTS=99999999999999999999")
	path := filepath.Join(f.TempDir(), "selfsame.yaml")
	f.Fuzz(func(t *testing.T, file, variable string) {
		if strings.Contains(variable, "_FILE") {
			t.Skip("this would read a file that the test did not make")
		}
		write(t, path, file)
		c, warnings, err := config.Load(config.Source{File: path, Environ: []string{"SELFSAME_" + variable, "SELFSAME_SECRET=" + longSecret}})
		said := bytes.NewBufferString(strings.Join(warnings, "\n"))
		if err != nil {
			said.WriteString(err.Error())
		} else {
			var shown bytes.Buffer
			if err := c.Show(io.MultiWriter(&shown, said), true); err != nil || !json.Valid(shown.Bytes()) {
				t.Fatalf("accepted settings cannot be shown: %v\n%s", err, &shown)
			}
			if c.Session.AccessTokenLifetime <= 0 || c.Session.InactivityTimeout <= 0 || c.Session.InactivityTimeout > 100*day || c.Lockout.Attempts < 1 {
				t.Fatalf("accepted a value out of range: %s", &shown)
			}
		}
		if strings.Contains(said.String(), longSecret) && !strings.Contains(file+variable, longSecret) {
			t.Fatalf("the secret is shown: %s", said)
		}
	})
}
