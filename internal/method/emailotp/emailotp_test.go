package emailotp_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
)

func suite(methods ...apptest.JSON) methodtest.Suite {
	return methodtest.Suite{
		Type: method.EmailOTP,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			return app.SignUp(email, methods...), func(*apptest.Reply) apptest.JSON {
				return apptest.JSON{"code": app.LastMessage(email).Code}
			}
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			return apptest.JSON{"code": apptest.OtherCode(right["code"].(string))}
		},
	}
}

func TestContractAsFirstStep(t *testing.T) {
	t.Parallel()
	methodtest.Run(t, suite(apptest.WithMethod("email-otp", 1)))
}

func TestContractAsSecondStep(t *testing.T) {
	t.Parallel()
	second := suite(apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	second.Begin = methodtest.AfterPassword
	methodtest.Run(t, second)
}
