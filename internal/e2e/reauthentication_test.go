package e2e

import (
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	criticalMutation = `mutation { revokeOtherSessions { user { id } } }`
	pastTheInterval  = 5*time.Minute + time.Second
)

func TestOnlyANewProofMakesASessionRecentAgain(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	before := ada.GraphQL(`{ session { id authenticatedAt } }`).WantOK()
	app.Clock.Advance(4 * time.Minute)
	ada.GraphQL(criticalMutation).WantOK()
	app.Clock.Advance(time.Minute + time.Second)
	ada.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired).Want("errors.0.message", "access token is not issued recently")

	ada.Refresh().WantComplete()
	ada.GraphQL(`{ session { id authenticatedAt } }`).Want("data", before.Get("data").Value())
	ada.Reauthenticate("not-her-password").WantCode(fault.InvalidCredentials)
	ada.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired)

	oldToken := sameSessionAt(app, ada)
	ada.Reauthenticate(apptest.Password).WantComplete()
	ada.GraphQL(`{ session { id } }`).Want("data.session.id", before.Text("data.session.id"))
	ada.GraphQL(criticalMutation).WantOK()
	oldToken.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired)
}

func TestTheIntervalCanBeSetOrTurnedOff(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REAUTHENTICATION_INTERVAL=60")
	ada := app.SignUp("ada@example.com")
	app.Clock.Advance(61 * time.Second)
	ada.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired)

	app.Restart("REAUTHENTICATION_DISABLED=true")
	app.Clock.Advance(24 * time.Hour)

	ada.Refresh().WantComplete()
	ada.GraphQL(criticalMutation).WantOK()
	ada.GraphQL(`{ session { recentAuthUntil } }`).WantOK().Want("data.session.recentAuthUntil", nil)
}

func TestSomeoneWithNoPasswordReauthenticatesWithAMailedCode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for _, strategy := range []string{"email-otp", "magic-link"} {
		b := app.SignUp(strategy+"@example.com", apptest.JSON{"type": strategy})
		app.Clock.Advance(pastTheInterval)

		flow := b.Post("signin/reauthenticate", apptest.JSON{"method": "email-otp"}).Want("methods", []string{"email-otp"}).Flow()
		b.Post("signin/verify/email-otp", apptest.JSON{"flow": flow, "code": app.LastMessage(b.Email).Code}).WantComplete()

		b.GraphQL(criticalMutation).WantOK()
	}
}

func TestProvingAnotherAccountDoesNotCount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	grace := app.SignUp("grace@example.com", apptest.WithPassword("walnut-ferry-signal"))
	app.Clock.Advance(pastTheInterval)

	ada.Reauthenticate("walnut-ferry-signal").WantCode(fault.InvalidCredentials)
	gracesFlow := grace.Post("signin/reauthenticate", nil).WantNext("verify").Flow()
	sameSessionAt(app, ada).Post("signin/verify/password", apptest.JSON{"flow": gracesFlow, "password": "walnut-ferry-signal"})
	sameSessionAt(app, ada).SignIn(grace.Email, "walnut-ferry-signal").WantComplete()

	ada.Refresh().WantComplete()
	ada.GraphQL(criticalMutation).WantCode(fault.ReauthenticationRequired)
}

func TestAReauthenticationEndsWithItsSession(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	flow := ada.Post("signin/reauthenticate", nil).WantNext("verify").Flow()

	ada.Post("session/signout", nil).WantOK()

	ada.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantCode(fault.FlowExpired)
	ada.Post("signin/reauthenticate", nil).WantCode(fault.Unauthenticated)
}
