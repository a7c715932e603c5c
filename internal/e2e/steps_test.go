package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func signUpWithTwoSteps(app *apptest.App, more ...apptest.JSON) {
	app.SignUp("ada@example.com", append(more, apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))...)
}

func TestAPasswordAndThenACodeAreTwoFactors(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app)
	b := app.Browser()
	first := b.Identify("ada@example.com", "")

	second := b.Post("signin/verify/password", apptest.JSON{"flow": first, "password": apptest.Password}).
		WantNext("verify").Want("methods", []string{"email-otp"}).Flow()
	b.WantSignedOut()
	code := b.AskForNextCode(second, "ada@example.com")
	b.EnterCode(first, code).WantCode(fault.FlowExpired)
	b.EnterCode(second, code).WantComplete()

	b.Get("/api/userinfo").Want("methods", []string{"password", "email-otp"}).Want("amr", []string{"pwd", "otp", "mfa"})
}

func TestASecondStepCannotGoFirst(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app)
	b := app.Browser()

	b.EnterCode(b.AskForCode("ada@example.com")).WantCode(fault.InvalidCredentials)

	if inbox := app.Inbox("ada@example.com"); len(inbox) != 1 {
		t.Errorf("a code was mailed before the password: %+v", inbox)
	}
}

func TestASignInThatOwesAStepCanDoNothingElse(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app)
	b := app.Browser()
	flow := b.SignIn("ada@example.com", apptest.Password).WantNext("verify").Flow()

	b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantCode(fault.InvalidInput)
	b.Post("signin/prepare/magic-link", apptest.JSON{"flow": flow}).WantCode(fault.InvalidInput)
	b.Choose("signup/create", flow, apptest.WithMethod("magic-link", 1)).WantCode(fault.FlowExpired)
	b.Choose("recovery/reset", flow, apptest.WithMethod("magic-link", 1)).WantCode(fault.FlowExpired)
	b.AccessToken = flow
	b.GraphQL(`mutation { addMagicLink { __typename } }`).WantCode(fault.Unauthenticated)
}

func TestOneMailboxCannotPassBothSteps(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app, apptest.WithMethod("magic-link", 1), apptest.WithMethod("email-otp", 1))
	b := app.Browser()

	b.SpendLink(b.AskForLink("ada@example.com")).WantCode(fault.Forbidden)
	b.EnterCode(b.AskForCode("ada@example.com")).WantCode(fault.Forbidden)

	b.WantSignedOut()
}

func TestACodeMailedForTheFirstStepDoesNotPassTheSecond(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app, apptest.WithMethod("email-otp", 1))
	b := app.Browser()
	first, code := b.AskForCode("ada@example.com")

	second := b.Post("signin/verify/password", apptest.JSON{"flow": first, "password": apptest.Password}).WantNext("verify").Flow()

	b.EnterCode(second, code).WantCode(fault.InvalidCredentials)
}

func TestAStepAddedDuringASignInIsOwed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, b := app.SignUp("ada@example.com"), app.Browser()
	flow := b.Identify("ada@example.com", "")

	ada.GraphQL(`mutation { addEmailOTP(order: 2) { __typename } }`).WantOK()

	b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantNext("verify")
}

func TestSignUpRefusesArrangementsThatNoSignInCouldPass(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	flow := b.VerifiedSignUp("ada@example.com")

	for _, refused := range []struct {
		field   string
		methods []apptest.JSON
	}{
		{"methods", nil},
		{"methods", []apptest.JSON{apptest.WithMethod("email-otp", 2)}},
		{"methods", []apptest.JSON{apptest.WithMethod("magic-link", 1), apptest.WithMethod("email-otp", 2)}},
		{"methods", []apptest.JSON{apptest.WithMethod("email-otp", 1), apptest.WithMethod("email-otp", 2)}},
		{"methods", []apptest.JSON{apptest.WithMethod("email-otp", 1), apptest.WithMethod("email-otp", 1)}},
		{"methods[1].order", []apptest.JSON{apptest.WithPassword(apptest.Password), apptest.WithMethod("magic-link", 2)}},
		{"methods[1].order", []apptest.JSON{apptest.WithMethod("email-otp", 1), {"type": "password", "password": apptest.Password, "order": 2}}},
		{"methods[0].order", []apptest.JSON{apptest.WithMethod("email-otp", 3)}},
		{"methods[0].type", []apptest.JSON{apptest.WithMethod("handshake", 1)}},
	} {
		b.Choose("signup/create", flow, refused.methods...).WantCode(fault.InvalidInput).WantField(refused.field)
	}

	b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password)).WantComplete()
}
