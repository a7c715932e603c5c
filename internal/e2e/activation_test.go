package e2e

import (
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// inviteUser makes someone with no password, and returns their id and the token of their link.
func inviteUser(operator *apptest.Backend, email string) (id, token string) {
	id = operator.CreateUser(apptest.JSON{"activate": apptest.JSON{}, "profile": apptest.JSON{"login": email, "fullName": "Ada"}}).WantUser("PROVISIONED")
	return id, operator.App.LastMessage(email).Token
}

func TestActivationLetsSomeoneChooseTheirMethods(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	id, token := inviteUser(app.Operator(), "ada@example.com")
	ada := app.Browser()
	if link := app.LastMessage("ada@example.com").Link; link != app.URL+"/link/activate#token="+token {
		t.Errorf("the link is %s", link)
	}
	ada.Get("/link/activate").WantOK()
	ada.BeginRecovery("ada@example.com", "ada@example.com").WantCode(fault.AccountDisabled)

	flow := ada.Activate(token).WantNext("create").Flow()
	ada.Activate(token).WantCode(fault.FlowExpired)
	ada.Choose("signup/create", flow, apptest.WithPassword("ada@example.com-plum")).WantCode(fault.PasswordRejected)
	phone, totp := ada.PrepareTOTP("signup", flow)
	ada.Post("signup/create", apptest.JSON{
		"flow": flow, "methods": []apptest.JSON{apptest.WithPassword(apptest.Password), totp}, "profile": apptest.JSON{"displayName": "A"},
	}).WantComplete().Want("user.id", id).Want("user.fullName", "Ada").Want("user.displayName", "A")
	ada.GraphQL(`{ me { status isVerified } }`).Want("data.me", apptest.JSON{"status": "ACTIVE", "isVerified": true})

	b := app.Browser()
	b.ProveCode("signin", "totp", b.SignIn(ada.Email, apptest.Password).WantNext("verify").Flow(), phone.Code()).WantComplete()
}

func TestActivationWithAPasswordSignsInOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LINKS_ACTIVATION=https://app.example.com/welcome")
	app.Operator().CreateUser(newUser("ada@example.com", apptest.JSON{"magicLink": true})).WantUser("PROVISIONED")
	message := app.LastMessage("ada@example.com")
	if message.Link != "https://app.example.com/welcome#token="+message.Token {
		t.Errorf("the link is %s", message.Link)
	}
	app.Browser().SignIn("ada@example.com", apptest.Password).WantCode(fault.AccountDisabled)
	if codes := apptest.Race(10, func(int) *apptest.Reply { return app.Browser().Activate(message.Token) }); codes[""] != 1 || codes[fault.FlowExpired] != 9 {
		t.Errorf("got %v, want one success", codes)
	}
	app.Browser().SignIn("ada@example.com", apptest.Password).WantComplete()
}

func TestActivationSkipsNoSecondStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	phone := ada.EnrollTOTP()
	operator.Transition("deactivateUser", ada.UserID).WantOK()
	operator.Transition("activateUser", ada.UserID).WantUser("PROVISIONED")
	b := app.Browser()
	flow := b.Activate(app.LastMessage(ada.Email).Token).WantNext("verify").Flow()
	b.Choose("signup/create", flow, apptest.WithPassword(anotherPassword)).WantCode(fault.InvalidInput)
	flow = b.ProveCode("signin", "totp", flow, phone.Code()).WantNext("create").Flow()
	b.Choose("signup/create", flow, apptest.WithPassword(anotherPassword)).WantComplete()

	app.Restart("MFA_REQUIRED=true")
	operator.CreateUser(newUser("bob@example.com", apptest.JSON{"magicLink": true})).WantOK()
	app.Browser().Activate(app.LastMessage("bob@example.com").Token).WantNext("enroll")
}

func TestWhatEndsAnActivationLink(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, b := app.Operator(), app.Browser()
	ada, replaced := inviteUser(operator, "ada@example.com")
	operator.Transition("activateUser", ada).WantUser("PROVISIONED")
	b.Activate(replaced).WantCode(fault.FlowExpired)
	fresh := app.LastMessage("ada@example.com").Token
	b.Post("recovery/verify", apptest.JSON{"token": fresh}).WantCode(fault.FlowExpired)

	operator.SetUserActivation(ada, apptest.JSON{"administrativeStatus": "DISABLED"}).WantUser("SUSPENDED")
	b.Activate(fresh).WantCode(fault.AccountDisabled)
	operator.Transition("unsuspendUser", ada).WantUser("PROVISIONED")

	bob, withdrawn := inviteUser(operator, "bob@example.com")
	operator.Transition("deactivateUser", bob).WantOK()
	b.Activate(withdrawn).WantCode(fault.FlowExpired)

	_, late := inviteUser(operator, "eve@example.com")
	app.Clock.Advance(7*24*time.Hour - time.Hour)
	b.Activate(fresh).WantNext("create")
	app.Clock.Advance(time.Hour)
	b.Activate(late).WantCode(fault.FlowExpired)
	// Ada stopped half way, and is not stuck.
	b.Recover("ada@example.com", apptest.WithPassword(apptest.Password)).WantComplete()
}
