package magiclink_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/magiclink"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
)

func TestContract(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, methodtest.Suite{
		Type: magiclink.Type, Link: true,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			return app.SignUp(email, apptest.WithMethod("magic-link", 1)), func(*apptest.Reply) apptest.JSON {
				return apptest.JSON{"token": app.LastMessage(email).Token}
			}
		},
		Spoil: func(right apptest.JSON) apptest.JSON { return apptest.JSON{"token": right["token"].(string)[1:]} },
	})
}
