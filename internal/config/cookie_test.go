package config_test

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

func TestCookieDomainIsOneThatBrowsersAccept(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ publicURL, domain, want, mistake string }{
		{"https://id.example.com", "example.com", "example.com", ""},
		{"https://id.example.com:8443", "id.example.com", "id.example.com", ""},
		{"https://id.example.co.uk", ".Example.co.uk", "example.co.uk", ""},
		{"https://id.xn--bcher-kva.example", "bücher.example", "xn--bcher-kva.example", ""},
		{"https://id.example.com", "ample.com", "", "or a parent of it"},
		{"https://id.example.com", "app.example.com", "", "or a parent of it"},
		{"https://id.example.com", "com", "", "public suffix"},
		{"https://id.example.co.uk", "co.uk", "", "public suffix"},
		{"https://ada.github.io", "github.io", "", "public suffix"},
		{"https://ada.s3.amazonaws.com", "amazonaws.com", "", "public suffix"},
		{"https://id.example.com", "https://example.com", "", "no scheme"},
		{"https://id.example.com", "*.example.com", "", "no scheme"},
		{"https://id.example.com", ".", "", "no scheme"},
		{"https://203.0.113.7", "113.7", "", "needs a publicUrl"},
		{"", "example.com", "", "needs a publicUrl"},
	} {
		cfg, _, err := config.Load(config.Source{Environ: []string{
			"SELFSAME_PUBLIC_URL=" + c.publicURL, "SELFSAME_SESSION_COOKIE_DOMAIN=" + c.domain,
		}})
		switch {
		case c.mistake != "":
			if err == nil || !strings.Contains(err.Error(), c.mistake) || !strings.Contains(err.Error(), "session.cookieDomain") {
				t.Errorf("%+v: got the error %v", c, err)
			}
		case err != nil:
			t.Errorf("%+v: %v", c, err)
		case cfg.Session.CookieDomain != c.want:
			t.Errorf("%+v: got %q", c, cfg.Session.CookieDomain)
		}
	}
}
