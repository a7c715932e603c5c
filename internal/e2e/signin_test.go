package e2e

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func everyFirstStep() []apptest.JSON {
	return []apptest.JSON{apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 1), apptest.WithMethod("magic-link", 1)}
}

// wantEveryWayIn signs in and recovers by a typed name, reading mail at the stored address.
func wantEveryWayIn(owner *apptest.Browser, typed string) {
	app, b := owner.App, owner.App.Browser()
	b.SignIn(typed, apptest.Password).WantComplete().Want("user.id", owner.UserID)

	flow := b.Identify(typed, "email-otp")
	b.EnterCode(flow, app.LastMessage(owner.Email).Code).WantComplete().Want("user.id", owner.UserID)

	b.Identify(typed, "magic-link")
	b.SpendLink(app.LastMessage(owner.Email).Token).WantComplete().Want("user.id", owner.UserID)

	flow = b.BeginRecovery(typed, owner.Email).WantNext("reset").Flow()
	b.Choose("recovery/reset", flow, apptest.WithPassword(apptest.Password)).WantComplete().Want("user.id", owner.UserID)
}

func TestEverySpellingOfAnAddressFindsOneAccount(t *testing.T) {
	t.Parallel()
	ann := apptest.New(t).SignUp("Ann@Example.com", everyFirstStep()...)
	for _, typed := range []string{"Ann@Example.com", "ann@example.com", " \tANN@EXAMPLE.COM "} {
		wantEveryWayIn(ann, typed)
	}
}

func TestAnInternationalDomainEqualsItsPunycode(t *testing.T) {
	t.Parallel()
	ann := apptest.New(t).SignUp("ann@xn--bcher-kva.example", everyFirstStep()...)
	for _, typed := range []string{"ann@bücher.example", "ann@BU\u0308CHER.example"} {
		wantEveryWayIn(ann, typed)
	}
}

func TestAPlusTagMakesAnAddressOfItsOwn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	plain := app.SignUp("a@example.com")

	wantEveryWayIn(app.SignUp("a+b@example.com", everyFirstStep()...), "a+b@example.com")

	plain.WantSignedIn()
	if inbox := app.Inbox("a@example.com"); len(inbox) != 1 {
		t.Errorf("the address without the tag got the other's mail: %+v", inbox)
	}
}

func TestAMethodThatAPersonDidNotChooseSendsNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	b := app.Browser()

	b.Identify("ada@example.com", "magic-link")
	b.EnterCode(b.Identify("ada@example.com", "email-otp"), app.LastMessage("ada@example.com").Code).WantCode(fault.InvalidCredentials)

	if inbox := app.Inbox("ada@example.com"); len(inbox) != 1 {
		t.Errorf("want only the sign-up's mail, got %+v", inbox)
	}
}

func TestAPersonMayChangeMethodWithinAFlow(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	b := app.Browser()
	flow := b.Identify("ada@example.com", "magic-link")
	link := app.LastMessage("ada@example.com").Token

	b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": "forgotten"}).WantCode(fault.InvalidCredentials)
	b.EnterCode(flow, b.AskForNextCode(flow, "ada@example.com")).WantComplete()

	b.SpendLink(link).WantCode(fault.FlowExpired)
}

func TestAFlowServesOnlyItsOwnKind(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", everyFirstStep()...)
	b := app.Browser()
	flow, code := b.AskForCode("ada@example.com")

	b.Post("recovery/verify", apptest.JSON{"flow": flow, "code": code}).WantCode(fault.FlowExpired)
	b.Post("signup/verify", apptest.JSON{"flow": flow, "code": code}).WantCode(fault.FlowExpired)
	b.Post("recovery/verify", apptest.JSON{"token": b.AskForLink("ada@example.com")}).WantCode(fault.FlowExpired)
	b.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantNext("verify")
	b.SpendLink(app.LastMessage("ada@example.com").Token).WantCode(fault.FlowExpired)

	b.EnterCode(flow, code).WantComplete()
}
