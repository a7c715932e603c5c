package recoverycode_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
	"github.com/selfsame-id/selfsame/internal/method/recoverycode"
)

func TestContract(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, methodtest.Suite{
		Type:  recoverycode.Type,
		Begin: methodtest.AfterPassword,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			b := app.SignUp(email)
			b.EnrollTOTP()
			codes := b.GenerateRecoveryCodes()
			return b, func(*apptest.Reply) apptest.JSON {
				code := codes[0]
				codes = codes[1:]
				return apptest.JSON{"code": code}
			}
		},
		Spoil: func(apptest.JSON) apptest.JSON { return apptest.JSON{"code": "0000-0000-0000-0000"} },
	})
}
