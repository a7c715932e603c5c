package e2e

import (
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func guessPasswords(b *apptest.Browser, name string, times int) {
	for range times {
		b.SignIn(name, "not the password").WantCode(fault.InvalidCredentials)
	}
}

func TestTenWrongPasswordsLockStrangersOutForFifteenMinutes(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, stranger := app.SignUp("ada@example.com"), app.Browser()
	guessPasswords(stranger, "ada@example.com", 9)
	ada.WantUserStatus("ACTIVE")
	guessPasswords(stranger, "ADa@example.com", 1)

	right := stranger.SignIn("ada@example.com", apptest.Password).WantCode(fault.LockedOut).WantWait(15 * time.Minute)
	stranger.SignIn("ada@example.com", "not the password").WantCode(fault.LockedOut).Want("detail", right.Text("detail"))
	app.SecondNode().Browser().SignIn("ada@example.com", apptest.Password).WantCode(fault.LockedOut)
	ada.WantUserStatus("LOCKED_OUT")
	if inbox := app.Inbox("ada@example.com"); len(inbox) != 2 {
		t.Errorf("want the owner told once, got %+v", inbox)
	}

	app.Clock.Advance(15 * time.Minute)
	stranger.SignIn("ada@example.com", apptest.Password).WantComplete()
	stranger.WantUserStatus("ACTIVE")
}

func TestALockoutLeavesTheOwnerEveryOtherWayIn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2")
	ada, grace := app.SignUp("ada@example.com", everyFirstStep()...), app.SignUp("grace@example.com")
	guessPasswords(app.Browser(), "ada@example.com", 2)

	ada.Reauthenticate(apptest.Password).WantComplete()
	ada.SignIn("ada@example.com", apptest.Password).WantComplete()
	app.Browser().EnterCode(app.Browser().AskForCode("ada@example.com")).WantComplete()
	app.Browser().SpendLink(app.Browser().AskForLink("ada@example.com")).WantComplete()
	grace.SignIn("ada@example.com", apptest.Password).WantCode(fault.LockedOut)

	ada.Recover("ada@example.com", apptest.WithPassword(recoveredPassword)).WantComplete()
	ada.WantUserStatus("ACTIVE")
	app.Browser().SignIn("ada@example.com", recoveredPassword).WantComplete()
}

func TestKnownBrowsersHaveACountOfTheirOwn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2")
	ada := app.SignUp("ada@example.com")

	guessPasswords(ada, "ada@example.com", 2)

	ada.SignIn("ada@example.com", apptest.Password).WantCode(fault.LockedOut)
	app.Browser().SignIn("ada@example.com", apptest.Password).WantComplete()
}

func TestRecoveryForgetsKnownBrowsers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2")
	intruder, ada := app.SignUp("ada@example.com"), app.Browser()
	ada.Recover("ada@example.com", apptest.WithPassword(recoveredPassword)).WantComplete()

	guessPasswords(intruder, "ada@example.com", 2)

	ada.SignIn("ada@example.com", recoveredPassword).WantComplete()
}

func TestARightPasswordClearsTheCount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=3")
	app.SignUp("ada@example.com")
	for range 3 {
		guessPasswords(app.Browser(), "ada@example.com", 2)
		app.Browser().SignIn("ada@example.com", apptest.Password).WantComplete()
	}
}

func TestRepeatedLockoutsGrowUpToADay(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2", "LOCKOUT_DURATION=4h")
	app.SignUp("ada@example.com")
	b := app.Browser()
	for _, hours := range []int{4, 8, 16, 24, 24} {
		wait := time.Duration(hours) * time.Hour
		for _, name := range []string{"ada@example.com", "nobody@example.com"} {
			guessPasswords(b, name, 2)
			b.SignIn(name, apptest.Password).WantCode(fault.LockedOut).WantWait(wait)
		}
		app.Clock.Advance(wait)
	}
}

func TestAWrongOldPasswordCountsTowardsLockout(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2")
	ada := app.SignUp("ada@example.com")
	change := func(old string) *apptest.Reply {
		return ada.GraphQL(`mutation($new: String!, $old: String) { changePassword(newPassword: $new, oldPassword: $old) { __typename } }`,
			apptest.JSON{"new": recoveredPassword, "old": old})
	}

	change("first guess").WantCode(fault.InvalidCredentials)
	change("second guess").WantCode(fault.InvalidCredentials)

	change(apptest.Password).WantCode(fault.LockedOut)
	app.Browser().SignIn("ada@example.com", apptest.Password).WantCode(fault.LockedOut)
}

func TestANewPasswordLiftsALockout(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=2")
	ada := app.SignUp("ada@example.com")
	guessPasswords(app.Browser(), "ada@example.com", 2)

	ada.GraphQL(`mutation($p: String!) { changePassword(newPassword: $p) { user { status } } }`, apptest.JSON{"p": recoveredPassword}).
		Want("data.changePassword.user.status", "ACTIVE")

	app.Browser().SignIn("ada@example.com", recoveredPassword).WantComplete()
}

func TestParallelPasswordsAreCountedExactly(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com")
	tryFifty := func(password string) map[fault.Code]int {
		flows := make([]string, 50)
		for i := range flows {
			flows[i] = app.Browser().Identify("ada@example.com", "")
		}
		return apptest.Race(len(flows), func(i int) *apptest.Reply {
			return app.Browser().Post("signin/verify/password", apptest.JSON{"flow": flows[i], "password": password})
		})
	}

	if codes := tryFifty(apptest.Password); codes[""] != 50 {
		t.Errorf("want every right password accepted, got %v", codes)
	}
	if codes := tryFifty("not the password"); codes[fault.InvalidCredentials] != 10 || codes[fault.LockedOut] != 40 {
		t.Errorf("want ten compared, got %v", codes)
	}
}
