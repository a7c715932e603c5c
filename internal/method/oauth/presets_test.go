package oauth_test

import (
	"log/slog"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/method/oauth"
)

func TestATenantChoosesMicrosoftsIssuer(t *testing.T) {
	for tenant, want := range map[string]string{"": "/common/v2.0", "example.com": "/example.com/v2.0"} {
		p, err := oauth.NewProvider(oauth.Settings{Preset: "microsoft", Tenant: tenant}, slog.Default())
		if err != nil || p.Issuer != "https://login.microsoftonline.com"+want {
			t.Errorf("tenant %q: got %+v, %v", tenant, p, err)
		}
	}
}

func TestABadAppleKeyStopsStartUpAndIsNotShown(t *testing.T) {
	_, err := oauth.NewProvider(oauth.Settings{ID: "apple", Preset: "apple", PrivateKey: "hush"}, slog.Default())
	if err == nil || !strings.Contains(err.Error(), "provider apple: privateKey must be") || strings.Contains(err.Error(), "hush") {
		t.Errorf("got %v", err)
	}
}
