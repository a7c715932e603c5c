package password_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
)

func TestContract(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, methodtest.Suite{
		Type: method.Password, Reusable: true,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			password := apptest.Password + "-" + email[:2]
			return app.SignUp(email, apptest.WithPassword(password)), func(*apptest.Reply) apptest.JSON {
				return apptest.JSON{"password": password}
			}
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			return apptest.JSON{"password": right["password"].(string) + "!"}
		},
	})
}
