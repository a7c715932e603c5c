package e2e

import (
	"cmp"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
)

const anotherPassword = "walnut-lantern-tide"

// newUser is a CreateUserInput with the usual password. activate may be nil.
func newUser(login string, activate any) apptest.JSON {
	return apptest.JSON{
		"activate": activate, "profile": apptest.JSON{"login": login},
		"credentials": apptest.JSON{"password": apptest.JSON{"value": apptest.Password}},
	}
}

// userIn makes someone who has a status, on a server that locks at the first wrong password.
func userIn(app *apptest.App, operator *apptest.Backend, status, email string) string {
	switch status {
	case "STAGED":
		return operator.CreateUser(newUser(email, nil)).WantUser(status)
	case "PROVISIONED":
		return operator.CreateUser(newUser(email, apptest.JSON{"magicLink": true})).WantUser(status)
	}
	id := operator.CreateUser(newUser(email, apptest.JSON{})).WantUser("ACTIVE")
	if status == "LOCKED_OUT" {
		app.Browser().SignIn(email, anotherPassword).WantCode(fault.InvalidCredentials)
	}
	if mutation, ok := map[string]string{
		"RECOVERY": "resetPassword", "PASSWORD_EXPIRED": "expirePassword", "SUSPENDED": "suspendUser", "DEPROVISIONED": "deactivateUser", "anonymized": "anonymizeUser",
	}[status]; ok {
		operator.Transition(mutation, id).WantOK()
	}
	return id
}

func TestEveryTransitionFromEveryStatus(t *testing.T) {
	t.Parallel()
	const (
		staged, provisioned, active, recovery = "STAGED", "PROVISIONED", "ACTIVE", "RECOVERY"
		expired, locked, suspended, gone, no  = "PASSWORD_EXPIRED", "LOCKED_OUT", "SUSPENDED", "DEPROVISIONED", ""
	)
	from := [...]string{staged, provisioned, active, recovery, expired, locked, suspended, gone, "anonymized"}
	for _, row := range []struct {
		mutation, arguments string
		to                  [len(from)]string
	}{
		{"activateUser", "", [...]string{active, active, no, no, no, no, no, provisioned, no}},
		{"activateUser", "magicLink: true", [...]string{provisioned, provisioned, no, no, no, no, no, provisioned, no}},
		{"suspendUser", "", [...]string{no, no, suspended, suspended, suspended, suspended, no, no, no}},
		{"unsuspendUser", "", [...]string{no, no, no, no, no, no, active, no, no}},
		{"deactivateUser", "", [...]string{gone, gone, gone, gone, gone, gone, gone, no, no}},
		{"unlockUser", "", [...]string{no, no, active, recovery, expired, active, no, no, no}},
		{"expirePassword", "", [...]string{no, no, expired, recovery, expired, locked, no, no, no}},
		{"resetPassword", "", [...]string{no, no, recovery, recovery, recovery, recovery, no, no, no}},
		{"anonymizeUser", "", [...]string{gone, gone, gone, gone, gone, gone, gone, gone, no}},
		{"setUserActivation", "input: {administrativeStatus: ENABLED}", [...]string{staged, provisioned, active, recovery, expired, locked, active, active, no}},
		{"setUserActivation", "input: {administrativeStatus: DISABLED}", [...]string{staged, suspended, suspended, suspended, suspended, suspended, suspended, suspended, no}},
		{"setUserActivation", "input: {administrativeStatus: ARCHIVED}", [...]string{gone, gone, gone, gone, gone, gone, gone, gone, no}},
	} {
		t.Run(row.mutation+" "+row.arguments, func(t *testing.T) {
			app := apptest.New(t, "LOCKOUT_ATTEMPTS=1")
			operator := app.Operator()
			for i, status := range from {
				t.Log("from", status)
				id := userIn(app, operator, status, strings.ToLower(status)+"@example.com")
				if status == "anonymized" {
					status = gone
				}
				operator.WantStatusOf(id, status)
				reply := operator.Transition(row.mutation, id, row.arguments)
				if row.to[i] == no {
					reply.WantCode(fault.InvalidTransition)
				} else {
					reply.WantUser(row.to[i])
				}
				operator.WantStatusOf(id, cmp.Or(row.to[i], status))
			}
			operator.Transition(row.mutation, "nobody", row.arguments).WantCode(fault.NotFound)
		})
	}
}

func TestASuspensionRefusesSessionsAndKeepsThem(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	operator.Transition("suspendUser", ada.UserID, `reason: "on leave"`).WantCode(fault.InvalidInput).WantField("reason")
	ada.WantSignedIn()

	operator.Transition("suspendUser", ada.UserID, `reason: "urn:example:leave"`).Want("data.it.user.activation.disableReason", "urn:example:leave")
	ada.Get("/api/userinfo").WantCode(fault.AccountDisabled)
	ada.Refresh().WantCode(fault.AccountDisabled)
	app.Browser().SignIn(ada.Email, anotherPassword).WantCode(fault.InvalidCredentials)
	app.Browser().SignIn(ada.Email, apptest.Password).WantCode(fault.AccountDisabled)

	operator.Transition("unsuspendUser", ada.UserID).
		Want("data.it.user.activation.disableReason", nil).Want("data.it.user.activation.administrativeStatus", nil)
	ada.WantSignedIn()
}

func TestDeactivatingOrArchivingRemovesPasswordsAssignmentsAndSessions(t *testing.T) {
	t.Parallel()
	for mutation, arguments := range map[string]string{"deactivateUser": "", "setUserActivation": "input: {administrativeStatus: ARCHIVED}"} {
		app := apptest.New(t)
		operator, ada, bob := app.Operator(), app.SignUp("ada@example.com"), app.SignUp("bob@example.com")
		ada.SetPasswordKind("web", anotherPassword).WantOK()
		err := app.Store.InTx(t.Context(), func(tx *store.Tx) error {
			role := tx.Role.Create().SetName("editor").SetCreatedAt(tx.Now).SaveX(t.Context())
			for _, id := range []string{ada.UserID, bob.UserID} {
				tx.Assignment.Create().SetIdentityID(uuid.MustParse(id)).SetRoleID(role.ID).SetCreatedAt(tx.Now).ExecX(t.Context())
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}

		operator.Transition(mutation, ada.UserID, arguments).WantUser("DEPROVISIONED")
		operator.SetUserActivation(ada.UserID, apptest.JSON{"administrativeStatus": nil}).WantUser("ACTIVE")
		ada.WantSignedOut()
		app.Browser().SignIn(ada.Email, apptest.Password).WantCode(fault.InvalidCredentials)
		app.Browser().SignInWithKind(ada.Email, "web", anotherPassword, nil).WantCode(fault.InvalidCredentials)
		if left := app.Store.Read.Assignment.Query().AllX(t.Context()); len(left) != 1 || left[0].IdentityID.String() != bob.UserID {
			t.Errorf("%s left %v, want only Bob's assignment", mutation, left)
		}
		bob.WantSignedIn()
	}
}

func TestADateTakesEffectAtThatMoment(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SESSION_ACCESS_TOKEN_LIFETIME=1d")
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	from := app.Clock.Now().UTC().Truncate(time.Second).Add(time.Hour)
	to := from.Add(time.Hour)
	const at = "data.it.user.activation."
	set := func(input apptest.JSON) *apptest.Reply { return operator.SetUserActivation(ada.UserID, input) }

	set(apptest.JSON{"validFrom": to, "validTo": from}).WantCode(fault.InvalidInput).WantField("validTo")
	before := set(apptest.JSON{"validFrom": from.In(time.FixedZone("", 7200)), "validTo": to}).Want(at+"validityStatus", "BEFORE").Want(at+"validFrom", from)
	before.Want(at+"validityChangedAt", before.Text(at+"disabledAt")).WantUser("SUSPENDED")
	ada.Get("/api/userinfo").WantCode(fault.AccountDisabled)
	operator.Transition("unsuspendUser", ada.UserID).WantCode(fault.InvalidTransition)

	app.Clock.Advance(time.Hour)
	ada.WantSignedIn()
	set(apptest.JSON{}).Want(at+"validityStatus", "IN").Want(at+"enabledAt", from).Want(at+"validityChangedAt", from).Want(at+"disabledAt", before.Text(at+"disabledAt"))

	app.Clock.Advance(time.Hour)
	ada.Get("/api/userinfo").WantCode(fault.AccountDisabled)
	app.Browser().SignIn(ada.Email, apptest.Password).WantCode(fault.AccountDisabled)
	set(apptest.JSON{}).Want(at+"validityStatus", "AFTER").Want(at+"enabledAt", from).Want(at+"disabledAt", to).Want(at+"validityChangedAt", to)

	app.Clock.Advance(time.Hour)
	if moved := set(apptest.JSON{"disableReason": "urn:example:left"}).Want(at+"validityChangedAt", to); !moved.Get(at + "disabledAt").Time().After(to) {
		t.Errorf("a new reason did not move disabledAt: %s", moved.Body)
	}
	set(apptest.JSON{"administrativeStatus": "ENABLED"}).Want(at+"validityStatus", "AFTER").Want(at+"archivedAt", nil).WantUser("ACTIVE")
	ada.WantSignedIn()
	if archived := set(apptest.JSON{"administrativeStatus": "ARCHIVED"}); !archived.Get(at + "archivedAt").Time().After(to) {
		t.Errorf("archivedAt is not set: %s", archived.Body)
	}
}

func TestUnlockClearsEveryLockout(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=1")
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	ada.SetPasswordKind("web", anotherPassword).WantOK()
	ways := []func(string) *apptest.Reply{
		func(typo string) *apptest.Reply { return app.Browser().SignIn(ada.Email, apptest.Password+typo) },
		func(typo string) *apptest.Reply { return ada.SignIn(ada.Email, apptest.Password+typo) },
		func(typo string) *apptest.Reply {
			return app.Browser().SignInWithKind(ada.Email, "web", anotherPassword+typo, nil)
		},
	}
	for _, signIn := range ways {
		signIn("x").WantCode(fault.InvalidCredentials)
		signIn("").WantCode(fault.LockedOut)
	}
	operator.Transition("unlockUser", ada.UserID).Want("data.it.user.lockoutStatus", "NORMAL")
	for _, signIn := range ways {
		signIn("").WantComplete()
	}
}

func TestAnExpiredPasswordIsReplacedAfterAllSteps(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	operator.Transition("expirePassword", ada.UserID).WantOK()
	ada.WantUserStatus("PASSWORD_EXPIRED")
	ada.SetPasswordKind("password", apptest.Password).WantCode(fault.PasswordRejected)

	b := app.Browser()
	flow := b.SignIn(ada.Email, apptest.Password).WantNext("verify").Flow()
	b.Post("signin/set-password", apptest.JSON{"flow": flow, "password": anotherPassword}).WantCode(fault.InvalidInput)
	flow = b.EnterCode(flow, b.AskForNextCode(flow, ada.Email)).WantNext("set-password").Flow()
	b.Post("signin/set-password", apptest.JSON{"flow": flow, "password": apptest.Password}).WantCode(fault.PasswordRejected)
	b.Post("signin/set-password", apptest.JSON{"flow": flow, "password": anotherPassword}).WantComplete()
	b.WantUserStatus("ACTIVE")
	ada.WantSignedOut()
	app.Browser().SignIn(ada.Email, apptest.Password).WantCode(fault.InvalidCredentials)
}

func TestPasswordsAgeByTheClock(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PASSWORD_MAX_AGE=2h", "SESSION_ACCESS_TOKEN_LIFETIME=1d")
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	bob := app.SignUp("bob@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 1))
	password := bob.GraphQL(`{ me { authStrategies { id type } } }`).WantOK().Text(`data.me.authStrategies.#(type=="PASSWORD").id`)
	bob.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { user { id } } }`, apptest.JSON{"id": password}).WantOK()

	app.Clock.Advance(time.Hour)
	app.Browser().SignIn(ada.Email, apptest.Password).WantComplete()
	app.Clock.Advance(time.Hour)
	ada.WantUserStatus("PASSWORD_EXPIRED")
	operator.WantStatusOf(ada.UserID, "PASSWORD_EXPIRED")
	operator.Get("/api/users/"+ada.UserID).Want("status", "PASSWORD_EXPIRED")
	bob.WantUserStatus("ACTIVE")

	app.Browser().Recover(ada.Email, apptest.WithPassword(apptest.Password)).WantCode(fault.PasswordRejected)
	flow := ada.Reauthenticate(apptest.Password).WantNext("set-password").Flow()
	ada.Post("signin/set-password", apptest.JSON{"flow": flow, "password": anotherPassword}).WantComplete()
	app.Clock.Advance(time.Hour)
	ada.WantUserStatus("ACTIVE")
}

func TestAResetLeavesOnlyRecovery(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	operator.Transition("resetPassword", ada.UserID).WantUser("RECOVERY")
	ada.WantSignedOut()
	app.Browser().SignIn(ada.Email, apptest.Password).WantCode(fault.InvalidCredentials)
	flow := ada.Post("recovery/verify", apptest.JSON{"token": app.LastMessage(ada.Email).Token}).WantNext("reset").Flow()
	ada.Choose("recovery/reset", flow, apptest.WithPassword(anotherPassword)).WantComplete()
	ada.WantUserStatus("ACTIVE")
}
