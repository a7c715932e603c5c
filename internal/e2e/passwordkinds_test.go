package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	otherPIN    = "480271"
	webPassword = "walnut-ferry-signal"
)

func signUpWithPIN(app *apptest.App, email string) (b *apptest.Browser, phone apptest.JSON) {
	b = app.SignUp(email)
	b.SetPasswordKind("web", webPassword).WantOK()
	b.SetPasswordKind("puk", apptest.PUK).WantOK()
	b.SetPasswordKind("pin", apptest.PIN).WantOK()
	return b, b.RegisterMobileDevice("Phone")
}

func TestAPINWorksOnlyWithItsDeviceAndPassesBothSteps(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, phone := signUpWithPIN(app, "ada@example.com")
	_, gracesPhone := signUpWithPIN(app, "grace@example.com")
	ada.GraphQL(`mutation { addEmailOTP(order: 2) { user { id } } }`).WantOK()
	b := app.Browser()

	for range 2 {
		for _, device := range []apptest.JSON{nil, gracesPhone, {"id": phone["id"], "token": "wrong"}} {
			b.SignInWithKind(ada.Email, "pin", apptest.PIN, device).WantCode(fault.InvalidCredentials)
			b.SignInWithKind("nobody@example.com", "pin", apptest.PIN, device).WantCode(fault.InvalidCredentials)
		}
	}
	b.SignInWithKind(ada.Email, "pin", apptest.PIN, phone).WantComplete()
	b.Get("/api/userinfo").Want("amr", []string{"pin", "swk", "mfa"}).Want("methods", []string{"password", "device"})

	flow := b.Post("signin/reauthenticate", nil).Flow()
	b.EnterPasswordKind(flow, "pin", apptest.PIN, nil).WantCode(fault.InvalidCredentials)
	b.EnterPasswordKind(flow, "pin", apptest.PIN, phone).WantComplete()

	b.SignInWithKind(ada.Email, "web", webPassword, phone).WantNext("verify")
	ada.SetDeviceStatus(phone["id"], "DISABLED").WantOK()
	b.SignInWithKind(ada.Email, "pin", apptest.PIN, phone).WantCode(fault.InvalidCredentials)
}

func TestThePUKLeadsOnlyToANewPINAndLiftsItsLockout(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, phone := signUpWithPIN(app, "ada@example.com")
	b := app.Browser()
	for range 5 {
		b.SignInWithKind(ada.Email, "pin", otherPIN, phone).WantCode(fault.InvalidCredentials)
	}
	b.SignInWithKind(ada.Email, "pin", apptest.PIN, phone).WantCode(fault.LockedOut)
	wantLastMailToSay(t, ada, "A wrong PIN")
	ada.WantUserStatus("ACTIVE")

	b.SignInWithKind(ada.Email, "puk", apptest.PUK, nil).WantCode(fault.InvalidCredentials)
	flow := b.SignInWithKind(ada.Email, "puk", apptest.PUK, phone).WantNext("set-password").Flow()
	b.WantSignedOut()
	b.Post("signin/set-password", apptest.JSON{"flow": flow, "password": "123456"}).WantCode(fault.PasswordRejected)
	b.Post("signin/set-password", apptest.JSON{"flow": flow, "password": otherPIN}).WantComplete()

	wantLastMailToSay(t, ada, "The PIN of your account was changed")
	b.SignInWithKind(ada.Email, "pin", apptest.PIN, phone).WantCode(fault.InvalidCredentials)
	b.SignInWithKind(ada.Email, "pin", otherPIN, phone).WantComplete()
}

func TestEachKindHasItsOwnHashAndCount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2")
	ada, _ := signUpWithPIN(app, "ada@example.com")
	change := func(kind, old, replacement string) *apptest.Reply {
		return ada.GraphQL(`mutation($kind: String, $old: String, $new: String!) { changePassword(kind: $kind, oldPassword: $old, newPassword: $new) { user { id } } }`,
			apptest.JSON{"kind": kind, "old": old, "new": replacement})
	}
	app.Clock.Advance(pastTheInterval)
	change("password", apptest.PIN, "maple-harbour-violin").WantCode(fault.InvalidCredentials)
	change("pin", apptest.PIN, otherPIN).WantCode(fault.ReauthenticationRequired)
	ada.Reauthenticate(apptest.Password).WantComplete()
	change("pin", apptest.Password, otherPIN).WantCode(fault.InvalidCredentials)
	change("pin", apptest.PIN, otherPIN).WantOK()

	b := app.Browser()
	for range 2 {
		b.SignInWithKind(ada.Email, "web", apptest.Password, nil).WantCode(fault.InvalidCredentials)
	}
	b.SignInWithKind(ada.Email, "web", webPassword, nil).WantCode(fault.LockedOut)
	ada.WantUserStatus("ACTIVE")
	b.SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestSettingsAddAndChangeKinds(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, `PASSWORD_KINDS=[{"kind": "pin", "maxLength": 8}, {"kind": "door", "minLength": 4, "attempts": 1}]`)
	ada := app.SignUp("ada@example.com")
	ada.Get("/api/config").Want("passwordKinds.#.kind", []string{"password", "web", "mobile", "pin", "puk", "door"}).
		Want("passwordKinds.3", apptest.JSON{"kind": "pin", "minLength": 6, "maxLength": 8, "digitsOnly": true})
	for _, pin := range []string{"73910", "739104826", "739a04", "000000", "567890", "654321", "121212", "739739"} {
		ada.SetPasswordKind("pin", pin).WantCode(fault.PasswordRejected).WantField("newPassword")
	}

	ada.SetPasswordKind("door", "k7qz").WantOK()
	phone, b := ada.RegisterMobileDevice("Phone"), app.Browser()
	b.SignInWithKind(ada.Email, "door", "k7qz", nil).WantCode(fault.InvalidCredentials)
	b.SignInWithKind(ada.Email, "door", "k7qz", phone).WantComplete()
	b.SignInWithKind(ada.Email, "door", "k7qx", phone).WantCode(fault.InvalidCredentials)
	b.SignInWithKind(ada.Email, "door", "k7qz", phone).WantCode(fault.LockedOut)
}

func TestAShortKindIsNoWayInByItself(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, _ := signUpWithPIN(app, "ada@example.com")
	remove := func(kind string) *apptest.Reply {
		id := ada.GraphQL(`{ me { authStrategies { id kind } } }`).Text(`data.me.authStrategies.#(kind=="` + kind + `").id`)
		return ada.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { user { id } } }`, apptest.JSON{"id": id})
	}
	remove("password").WantOK()
	remove("web").WantCode(fault.LastMethod)
}

func TestRecoveryRemovesOtherKindsAndMobileDevices(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, phone := signUpWithPIN(app, "ada@example.com")
	ada.RegisterIPDevice("127.0.0.0/8").WantOK()
	b := app.Browser()

	b.Recover(ada.Email, apptest.WithPassword("maple-harbour-violin")).WantComplete()

	b.GraphQL(`{ me { authStrategies { kind } devices { type } } }`).
		Want("data.me.authStrategies.#.kind", []string{"password"}).Want("data.me.devices.#.type", []string{"IP"})
	b.SignInWithKind(ada.Email, "pin", apptest.PIN, phone).WantCode(fault.InvalidCredentials)
}
