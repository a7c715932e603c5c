package config_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/config"
)

func TestTheRelyingPartyIsTheHostOrAParent(t *testing.T) {
	t.Parallel()
	// An empty want is a refusal.
	for set, want := range map[string]string{
		"": "id.example.co.uk", "Example.co.uk": "example.co.uk", "id.example.co.uk": "id.example.co.uk",
		"ample.co.uk": "", "co.uk": "", "uk": "", "app.example.co.uk": "", "https://example.co.uk": "",
	} {
		c := config.Config{PublicURL: "https://id.example.co.uk:8443", WebAuthn: config.WebAuthn{RelyingPartyID: set}}
		if got, err := c.RelyingPartyID(); got != want || (err != nil) != (want == "") {
			t.Errorf("%q gave %q, %v", set, got, err)
		}
	}
}
