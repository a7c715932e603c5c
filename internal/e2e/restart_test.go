package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

func TestAccountsSessionsAndFlowsSurviveARestart(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	grace := app.Browser()
	flow := grace.VerifiedSignUp("grace@example.com")

	app.Restart()

	ada.WantSignedIn()
	ada.Refresh().WantComplete()
	app.Browser().SignIn("ada@example.com", apptest.Password).WantComplete()
	grace.Post("signup/create", apptest.JSON{"flow": flow, "methods": []apptest.JSON{{"type": "email-otp"}}}).WantComplete()
}
