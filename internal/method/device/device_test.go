package device_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
)

func TestContract(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, methodtest.Suite{
		Type: method.Device, Reusable: true, Begin: methodtest.AfterPassword,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			b := app.SignUp(email, apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
			phone := b.RegisterMobileDevice("Phone")
			return b, func(*apptest.Reply) apptest.JSON { return phone }
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			return apptest.JSON{"id": right["id"], "token": right["token"].(string) + "x"}
		},
	})
}
