package oauth_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
	"github.com/selfsame-id/selfsame/internal/method/oauth"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

func TestContract(t *testing.T) {
	idp := oauthtest.Start(t)
	methodtest.Run(t, methodtest.Suite{
		Type:        oauth.Type,
		Settings:    []string{idp.Setting()},
		Preparation: apptest.JSON{"providerId": idp.ID, "returnTo": oauthtest.ReturnTo},
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			person := oauthtest.Verified(email)
			return idp.SignUp(app, person), func(prepared *apptest.Reply) apptest.JSON {
				return apptest.JSON{"code": idp.Code(app.Browser(), prepared.Text("challenge.url"), person)}
			}
		},
		Spoil: func(apptest.JSON) apptest.JSON { return apptest.JSON{"code": "another-code"} },
	})
}
