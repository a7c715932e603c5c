package e2e

import (
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestSignUpProvesTheAddressAndThenCreatesTheAccount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.Browser()
	first := ada.Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantNext("verify").Flow()
	ada.Choose("signup/create", first, apptest.WithPassword(apptest.Password)).WantCode(fault.InvalidInput).WantField("flow")

	verified := ada.Post("signup/verify", apptest.JSON{"flow": first, "code": app.LastMessage("ada@example.com").Code}).
		WantNext("create").Want("methods", []string{"password", "email-otp", "sms-otp", "magic-link", "totp", "webauthn"})
	ada.Choose("signup/create", first, apptest.WithPassword(apptest.Password)).WantCode(fault.FlowExpired)
	ada.SignIn("ada@example.com", apptest.Password).WantCode(fault.InvalidCredentials)

	ada.Post("signup/create", apptest.JSON{
		"flow": verified.Flow(), "profile": apptest.JSON{"fullName": "Ada Lovelace"}, "methods": []apptest.JSON{apptest.WithPassword(apptest.Password)},
	}).WantComplete().Want("user.email", "ada@example.com").Want("user.fullName", "Ada Lovelace")
	ada.GraphQL(`{ me { status isVerified } }`).Want("data.me", apptest.JSON{"status": "ACTIVE", "isVerified": true})
}

func TestSigningUpATakenAddressMailsItsOwnerNoCode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")

	app.Browser().Post("signup/identify", apptest.JSON{"email": " ADa@Example.com "}).WantNext("verify")

	if inbox := app.Inbox("ada@example.com"); len(inbox) != 2 || inbox[0].Code != "" || inbox[0].Token != "" {
		t.Errorf("want a second mail with no code or token, got %+v", inbox)
	}
	ada.WantSignedIn()
}

func TestASignUpTicketMakesOneAccount(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	flow := b.VerifiedSignUp("ada@example.com")

	codes := apptest.Race(50, func(int) *apptest.Reply { return b.Choose("signup/create", flow, apptest.WithMethod("email-otp", 1)) })

	if codes[""] != 1 || codes[fault.FlowExpired] != 49 {
		t.Errorf("want one success, got %v", codes)
	}
}

func TestParallelSignUpsOfOneAddressMakeOneAccount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	flows := make([]string, 20)
	for i := range flows {
		flows[i] = app.Browser().VerifiedSignUp("ada@example.com")
	}

	codes := apptest.Race(len(flows), func(i int) *apptest.Reply {
		return app.Browser().Choose("signup/create", flows[i], apptest.WithPassword(apptest.Password))
	})

	if codes[""] != 1 || codes[fault.IdentifierTaken] != 19 {
		t.Errorf("want one success, got %v", codes)
	}
	if n := app.Store.Read.Identity.Query().CountX(t.Context()); n != 1 {
		t.Errorf("want one identity, got %d", n)
	}
}

func TestASignUpTicketExpires(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	flow := app.Browser().VerifiedSignUp("ada@example.com")

	app.Clock.Advance(15 * time.Minute)

	app.Browser().Choose("signup/create", flow, apptest.WithPassword(apptest.Password)).WantCode(fault.FlowExpired)
	app.SignUp("ada@example.com").WantSignedIn()
}

func TestInvisibleCharactersMakeNoSecondAccount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")

	for _, typed := range []string{"a\u200bda@example.com", "ad\u00ada@example.com", "ada@exam\u00adple.com", "ada@example.com\u200b"} {
		before := len(app.Inbox("ada@example.com"))
		reply := app.Browser().Post("signup/identify", apptest.JSON{"email": typed})
		if reply.Code() != "" {
			reply.WantCode(fault.InvalidInput).WantField("email")
		} else if inbox := app.Inbox("ada@example.com"); len(inbox) != before+1 || inbox[0].Code != "" {
			t.Errorf("%+q was neither refused nor read as the taken address", typed)
		}
	}
}
