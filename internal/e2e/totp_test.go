package e2e

import (
	"encoding/base64"
	"image/color"
	"image/png"
	"strings"
	"testing"

	"github.com/pquerna/otp"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestEnrollTOTPShowsOneSeedInThreeForms(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "APP_NAME=Acme: R&D?")
	ada := app.SignUp("ada+work@example.com")

	got := ada.GraphQL(`mutation { enrollTOTP(name: "Phone") { enrollmentId secret uri qrCode } }`).WantOK().Get("data.enrollTOTP")

	key, err := otp.NewKeyFromURL(got.Get("uri").String())
	if err != nil || key.Secret() != got.Get("secret").String() || len(key.Secret()) != 32 || key.AccountName() != ada.Email || key.Issuer() != "Acme  R&D?" {
		t.Fatalf("got %s: %v", got.Get("uri"), err)
	}
	encoded := strings.TrimPrefix(got.Get("qrCode").String(), "data:image/png;base64,")
	picture, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded)))
	if err != nil {
		t.Fatal(err)
	}
	want, err := key.Image(256, 256)
	if err != nil {
		t.Fatal(err)
	}
	for i := range 256 * 256 {
		if x, y := i%256, i/256; picture.At(x+32, y+32) != color.GrayModel.Convert(want.At(x, y)) || picture.At(x, y%32) != (color.Gray{Y: 255}) {
			t.Fatalf("the picture is not the URI's QR code on white, at %d, %d", x, y)
		}
	}
	ada.ConfirmCode(got.Get("enrollmentId").String(), app.Authenticator(key.Secret()).Code()).WantOK()
	ada.GraphQL(`{ me { authStrategies { type name order } } }`).Want(`data.me.authStrategies.#(type=="TOTP")`, apptest.JSON{"type": "TOTP", "name": "Phone", "order": 2})
}

func TestEachOfSeveralAppsWorksUntilItIsRemoved(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	old := ada.EnrollTOTP()
	oldID := ownStrategyID(ada, "TOTP")
	id, phone := ada.BeginTOTP()
	first := phone.Code()
	ada.ConfirmCode(id, first).WantOK()
	signInWithSecondCode(app, "totp", first).WantCode(fault.InvalidCredentials)
	signInWithSecondCode(app, "totp", old.Code()).WantComplete()

	ada.GraphQL(`mutation($id: ID!) { updateAuthStrategy(id: $id, order: 1) { user { id } } }`, apptest.JSON{"id": oldID}).WantCode(fault.InvalidInput)
	ada.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { user { id } } }`, apptest.JSON{"id": oldID}).WantOK()

	signInWithSecondCode(app, "totp", old.Code()).WantCode(fault.InvalidCredentials)
	signInWithSecondCode(app, "totp", phone.Code()).WantComplete()
}
