package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const recoveredPassword = "walnut-lantern-drift"

func TestRecoveryReplacesThePasswordAndEndsEverySession(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	old, grace := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("magic-link", 1)), app.SignUp("grace@example.com")
	b := app.Browser()
	flow := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()
	old.WantUserStatus("RECOVERY")

	b.Choose("recovery/reset", flow, apptest.WithPassword(recoveredPassword)).WantComplete().Want("user.id", old.UserID)

	if notice := app.LastMessage("ada@example.com"); !strings.Contains(strings.ToLower(notice.Text), "link") || notice.Code != "" {
		t.Errorf("want a notice that lists the magic link, got %+v", notice)
	}
	b.WantUserStatus("ACTIVE")
	old.WantSignedOut()
	old.Refresh().WantCode(fault.Unauthenticated)
	grace.WantSignedIn()
	b.SignIn("ada@example.com", apptest.Password).WantCode(fault.InvalidCredentials)
	b.SignIn("ada@example.com", recoveredPassword).WantComplete()
	b.SpendLink(b.AskForLink("ada@example.com")).WantComplete()
}

func TestAskingForRecoveryOrAbandoningItChangesNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_ACCESS_TOKEN_LIFETIME=1h")
	ada, b := app.SignUp("ada@example.com"), app.Browser()

	unproved := b.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantNext("verify").Flow()
	b.Choose("recovery/reset", unproved, apptest.WithPassword(recoveredPassword)).WantCode(fault.InvalidInput).WantField("flow")
	ada.WantUserStatus("ACTIVE")

	proved := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()
	app.Clock.Advance(15 * time.Minute)
	b.Choose("recovery/reset", proved, apptest.WithPassword(recoveredPassword)).WantCode(fault.FlowExpired)
	ada.WantUserStatus("ACTIVE")
	b.SignIn("ada@example.com", apptest.Password).WantComplete()
}

func TestAStrangersGuessesCannotBlockTheRecoveryLink(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	stranger, ada := app.Browser(), app.Browser()
	var mailed apptest.Message
	for range 4 {
		flow := stranger.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).Flow()
		mailed = app.LastMessage("ada@example.com")
		for range 5 {
			stranger.Post("recovery/verify", apptest.JSON{"flow": flow, "code": apptest.OtherCode(mailed.Code)}).WantCode(fault.InvalidCredentials)
		}
	}
	ada.BeginRecovery("ada@example.com", "ada@example.com").WantCode(fault.RateLimited)

	flow := ada.Post("recovery/verify", apptest.JSON{"token": mailed.Token}).WantNext("reset").Flow()

	ada.Choose("recovery/reset", flow, apptest.WithPassword(recoveredPassword)).WantComplete()
}

func TestARecoveryLinkGivesTheFlowToWhoeverOpensIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	asker, opener := app.Browser(), app.Browser()
	asked := asker.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).Flow()
	mailed := app.LastMessage("ada@example.com")

	opener.Post("recovery/verify", apptest.JSON{"token": mailed.Token}).WantNext("reset")

	asker.Choose("recovery/reset", asked, apptest.WithPassword(recoveredPassword)).WantCode(fault.FlowExpired)
	asker.Post("recovery/verify", apptest.JSON{"flow": asked, "code": mailed.Code}).WantCode(fault.FlowExpired)
}

func TestARecoveryLinkAndItsResetEachSucceedOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	b := app.Browser()
	b.Post("recovery/identify", apptest.JSON{"identifier": "ada@example.com"}).WantNext("verify")
	token := app.LastMessage("ada@example.com").Token
	opened := apptest.Race(50, func(int) *apptest.Reply { return b.Post("recovery/verify", apptest.JSON{"token": token}) })

	flow := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()
	reset := apptest.Race(50, func(int) *apptest.Reply { return b.Choose("recovery/reset", flow, apptest.WithMethod("email-otp", 1)) })

	if opened[""] != 1 || reset[""] != 1 {
		t.Errorf("want one success of each, got %v and %v", opened, reset)
	}
	b.WantSignedIn()
}

func TestTheMailedCodeSufficesWhereTheSecondStepIsThatMailbox(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUpWithTwoSteps(app)
	b := app.Browser()

	b.Recover("ada@example.com", apptest.WithPassword(recoveredPassword)).WantComplete()

	b.Get("/api/userinfo").Want("amr", []string{"otp"})
	b.SignIn("ada@example.com", recoveredPassword).WantNext("verify")
}

func TestARefusedResetChangesNothingAndLeavesTheFlowUsable(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, b := app.SignUp("ada@example.com"), app.Browser()
	flow := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()

	b.Choose("recovery/reset", flow, apptest.WithPassword("short")).WantCode(fault.PasswordRejected)
	b.Choose("recovery/reset", flow, apptest.WithPassword(recoveredPassword), apptest.WithMethod("email-otp", 2)).WantCode(fault.InvalidInput).WantField("methods[1].order")
	ada.WantSignedIn()

	b.Choose("recovery/reset", flow, apptest.WithMethod("email-otp", 1)).WantComplete()
	b.EnterCode(b.AskForCode("ada@example.com")).WantComplete()
}

func TestADisabledAccountCannotBeRecovered(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, b := app.SignUp("ada@example.com"), app.Browser()
	begun := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()

	app.DisableUser(ada.UserID)

	b.Choose("recovery/reset", begun, apptest.WithPassword(recoveredPassword)).WantCode(fault.AccountDisabled)
	b.BeginRecovery("ada@example.com", "ada@example.com").WantCode(fault.AccountDisabled)
	b.SignIn("ada@example.com", recoveredPassword).WantCode(fault.InvalidCredentials)
}
