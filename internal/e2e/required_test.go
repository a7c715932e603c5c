package e2e

import (
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
)

const twoStepsRequired = "MFA_REQUIRED=true"

func TestWhereTwoStepsAreRequiredSignUpAndSignInAskForASecond(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	app.Restart(twoStepsRequired)
	ada, grace := app.Browser(), app.Browser()

	for b, reply := range map[*apptest.Browser]*apptest.Reply{
		ada:   ada.SignIn("ada@example.com", apptest.Password),
		grace: grace.Choose("signup/create", grace.VerifiedSignUp("grace@example.com"), apptest.WithPassword(apptest.Password)),
	} {
		flow := reply.WantNext("enroll").Flow()
		b.Choose("signin/enroll", flow, apptest.WithPassword(changedPassword)).WantCode(fault.InvalidInput)
		phone, entry := b.PrepareTOTP("signin", flow)
		b.Choose("signin/enroll", flow, apptest.JSON{"type": "totp", "code": "12"}).WantCode(fault.InvalidCredentials)
		b.WantSignedOut()

		b.Choose("signin/enroll", flow, entry).WantComplete()

		b.Get("/api/userinfo").Want("amr.@reverse.0", "mfa")
		b.ProveCode("signin", "totp", b.SignIn(b.Email, apptest.Password).WantNext("verify").Flow(), phone.Code()).WantComplete()
		id := b.GraphQL(ownedIDs).Text(`data.me.authStrategies.#(type=="TOTP").id`)
		b.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { __typename } }`, apptest.JSON{"id": id}).WantCode(fault.LastMethod)
	}
}

func TestAnEmailCodeThatWasJustEnrolledMustStillBeEntered(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("magic-link", 1))
	app.Restart(twoStepsRequired)
	b, code := app.Browser(), apptest.WithMethod("email-otp", 2)

	b.Choose("signin/enroll", b.SpendLink(b.AskForLink("ada@example.com")).WantNext("enroll").Flow(), code).WantCode(fault.InvalidInput)

	flow := b.Choose("signin/enroll", b.SignIn("ada@example.com", apptest.Password).WantNext("enroll").Flow(), code).WantNext("verify").Flow()
	b.EnterCode(flow, b.AskForNextCode(flow, "ada@example.com")).WantComplete()
}

func TestASignInCannotEnrollOnceTheOwnerHasASecondStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	app.Restart(twoStepsRequired)
	other := app.Browser()
	flow := other.SignIn(ada.Email, apptest.Password).WantNext("enroll").Flow()
	_, entry := other.PrepareTOTP("signin", flow)

	ada.EnrollTOTP()

	other.Choose("signin/enroll", flow, entry).WantCode(fault.FlowExpired)
	ada.GraphQL(ownedIDs).Want("data.me.authStrategies.#", 2)
}

func TestRecoveryEnrollsASecondStepAndAPasskeyNeedsNone(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, twoStepsRequired)
	b, key := app.Browser(), webauthntest.Passkey(app)
	flow := b.VerifiedSignUp("ada@example.com")
	b.Choose("signup/create", flow, key.Choice(b, "signup", flow, 1)).WantComplete()
	key.SignIn(app.Browser()).WantComplete()

	flow = b.Recover("ada@example.com", apptest.WithPassword(apptest.Password)).WantNext("enroll").Flow()
	_, entry := b.PrepareTOTP("signin", flow)
	b.Choose("signin/enroll", flow, entry).WantComplete()
}

func TestTurningAMethodOffLetsNobodySkipIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace, b := app.SignUp("ada@example.com"), app.SignUp("grace@example.com"), app.Browser()
	ada.EnrollTOTP()
	grace.GenerateRecoveryCodes()

	app.Restart("DISABLED_METHODS=totp,recovery-code,magic-link")

	b.SignIn(ada.Email, apptest.Password).WantCode(fault.Forbidden)
	b.SignIn(grace.Email, apptest.Password).WantComplete()
	b.GraphQL(`mutation { enrollTOTP { secret } }`).WantCode(fault.FeatureDisabled)
	b.GraphQL(`mutation { addMagicLink { __typename } }`).WantCode(fault.FeatureDisabled)
	b.ProveCode("signin", "totp", b.Identify(ada.Email, ""), "123456").WantCode(fault.FeatureDisabled)
	b.Get("/api/config").Want(`methods.#(=="totp")`, nil).Want(`methods.#(=="password")`, "password")
}

func TestAPasskeyDoesNotExcuseAPasswordFromItsSecondStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, twoStepsRequired)
	ada, grace := app.Browser(), app.Browser()
	flow := ada.VerifiedSignUp("ada@example.com")
	ada.Choose("signup/create", flow, webauthntest.Passkey(app).Choice(ada, "signup", flow, 1), apptest.WithPassword(apptest.Password)).WantNext("enroll")

	flow = grace.VerifiedSignUp("grace@example.com")
	grace.Choose("signup/create", flow, webauthntest.Passkey(app).Choice(grace, "signup", flow, 1)).WantComplete()
	grace.SetPasswordKind("password", apptest.Password).WantCode(fault.LastMethod)
}

func TestGuessingAtTheSecondStepIsMailedAndShutsNobodyElseOut(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, thief := app.SignUp("ada@example.com"), app.Browser()
	phone, mails := ada.EnrollTOTP(), len(app.Inbox("ada@example.com"))
	guess := func() *apptest.Reply {
		return thief.ProveCode("signin", "totp", thief.SignIn(ada.Email, apptest.Password).Flow(), "12")
	}
	for range 20 {
		guess().WantCode(fault.InvalidCredentials)
	}
	guess().WantCode(fault.RateLimited)

	if inbox := app.Inbox(ada.Email); len(inbox) != mails+1 || !strings.Contains(inbox[0].Subject, "second step") {
		t.Errorf("want one warning, got %+v", inbox)
	}
	ada.ProveCode("signin", "totp", ada.SignIn(ada.Email, apptest.Password).Flow(), phone.Code()).WantComplete()
	b := app.Browser()
	b.ProveCode("recovery", "totp", b.BeginRecovery(ada.Email, ada.Email).Flow(), phone.Code()).WantNext("reset")
}

func TestUndoRemovesASecondStepThatTheIntrudersSignInEnrolled(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	app.Restart(twoStepsRequired)
	thief := app.Browser()
	flow := thief.SignIn("ada@example.com", apptest.Password).Flow()
	_, entry := thief.PrepareTOTP("signin", flow)
	thief.Choose("signin/enroll", flow, entry).WantComplete()

	spendUndo(app, moveProfile(thief, "ada@example.com", "thief@example.com")).WantOK()

	app.Browser().BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset")
}
