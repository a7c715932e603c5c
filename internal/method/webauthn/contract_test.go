package webauthn_test

import (
	"encoding/base64"
	"maps"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
	"github.com/selfsame-id/selfsame/internal/method/webauthn"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
)

func TestContract(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		key   func(*apptest.App) *webauthntest.Key
		order int
		begin func(*apptest.Browser, string) string
	}{
		"passkey":        {webauthntest.Passkey, 1, methodtest.ByIdentifier},
		"synced passkey": {webauthntest.Synced, 1, func(b *apptest.Browser, _ string) string { return b.Identify("", "") }},
		"U2F":            {webauthntest.U2F, 2, methodtest.AfterPassword},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			methodtest.Run(t, methodtest.Suite{
				Type: webauthn.Type, Begin: c.begin, NamesPerson: c.order == 1, Spoil: spoilSignature,
				Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
					b, key := app.SignUp(email), c.key(app)
					key.Enroll(b, "Key", c.order).WantOK()
					return b, key.Prove
				},
			})
		})
	}
}

func spoilSignature(right apptest.JSON) apptest.JSON {
	credential := maps.Clone(right["credential"].(apptest.JSON))
	response := maps.Clone(credential["response"].(map[string]any))
	signature, _ := base64.RawURLEncoding.DecodeString(response["signature"].(string))
	signature[len(signature)-1] ^= 1
	response["signature"], credential["response"] = base64.RawURLEncoding.EncodeToString(signature), response
	return apptest.JSON{"credential": credential}
}
