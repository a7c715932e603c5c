package e2e

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const updatesOn = "UPDATE_LOGIN_ID_ENABLED=true"

func wantContacts(b *apptest.Browser, email string, phone any) {
	b.GraphQL(`{ me { email phoneNumber } }`).WantOK().Want("data.me", apptest.JSON{"email": email, "phoneNumber": phone})
}

func wantIdentifierHash(t *testing.T, b *apptest.Browser, email string) {
	t.Helper()
	row, err := b.App.Store.Read.Identity.Get(t.Context(), uuid.MustParse(b.UserID))
	if err != nil || !bytes.Equal(row.IdentifierHash, b.App.Store.Keys.Hash("identifier", email)) {
		t.Fatalf("identifierHash is not that of %s: %v", email, err)
	}
}

func TestUpdatingALoginIDIsOffByDefault(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	ada.UpdateLoginID(ada.CurrentIdentifier(), "username", "ada").WantCode(fault.FeatureDisabled)
	ada.WantLoginIDs("ada@example.com")
}

func TestAnUpdatedUsernameHasANewIDAndSessionsFollowIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, updatesOn, "REALMS=staff")
	ada := app.SignUp("ada@example.com")
	app.SignUp("grace@example.com").AddLoginID("username", "grace").WantOK()
	old := ada.AddLoginID("username", "ada").LoginID()
	here, elsewhere := wantFinds(ada, "ada"), wantFinds(ada, "ada")

	here.UpdateLoginID(old, "username", "Grace").WantCode(fault.IdentifierTaken).WantField("value")
	here.UpdateLoginID(old, "email", "ada@example.com").WantCode(fault.IdentifierTaken).WantField("value")
	ada.WantLoginIDs("ada@example.com", "ada")
	respelt := here.UpdateLoginID(old, "username", "Ada").LoginID()
	updated := here.UpdateLoginID(respelt, "username", "countess").LoginID()

	if updated == old || updated == respelt || here.CurrentIdentifier() != updated || elsewhere.CurrentIdentifier() != updated {
		t.Errorf("the sessions did not follow from %s to %s", old, updated)
	}
	wantNotice(t, app, "ada@example.com", "sign-in name of your")
	here.RemoveLoginID(updated).WantCode(fault.CurrentIdentifier)
	ada.WantLoginIDs("ada@example.com", "countess")
	wantFindsNobody(app, "ada")
	wantFinds(ada, "countess")
	ada.UpdateLoginID(ada.AddLoginID("username", "a1", "staff").LoginID(), "username", "a2").Want("data.change.loginID.realm", "staff")
}

func TestTheOldAddressStaysInForceUntilTheNewOneIsVerified(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, updatesOn)
	ada := app.SignUp("ada@example.com")
	mistyped := ada.UpdateLoginID(ada.CurrentIdentifier(), "email", "nwe@example.com").LoginID()
	ada.UpdateLoginID(mistyped, "email", "new@example.com").WantCode(fault.InvalidInput).WantField("id")
	id := ada.UpdateLoginID(ada.CurrentIdentifier(), "email", "New@example.com").Want("data.change.user.email", "ada@example.com").LoginID()
	ada.VerifyLoginID(mistyped, app.LastMessage("nwe@example.com").Code).WantCode(fault.NotFound)
	wantFinds(ada, "ada@example.com")
	wantFindsNobody(app, "new@example.com")

	ada.VerifyLoginID(id, app.LastMessage("new@example.com").Code).Want("data.change.user.email", "new@example.com")

	wantNotice(t, app, "ada@example.com", "address of your")
	wantIdentifierHash(t, ada, "new@example.com")
	ada.WantLoginIDs("New@example.com")
	if ada.CurrentIdentifier() != id {
		t.Error("the session did not follow")
	}
	wantFinds(ada, "new@example.com")
	wantFindsNobody(app, "ada@example.com")
	app.SignUp("ada@example.com")
}

func TestOnlyTheProfilesOwnContactMovesIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, updatesOn)
	ada := app.SignUp("ada@example.com")
	replace := func(id, key, value string) {
		ada.VerifyLoginID(ada.UpdateLoginID(id, key, value).LoginID(), app.LastMessage(value).Code).WantOK()
	}
	replace(ada.AddVerified("secondary_email", "work@example.com"), "secondary_email", "home@example.com")
	phone := ada.AddVerified("phone", adasPhone)
	wantContacts(ada, "ada@example.com", nil)

	ada.SetPrimaryContact(phone).Want("data.change.user.phoneNumber", adasPhone)
	wantNotice(t, app, "ada@example.com", "contact details")
	replace(phone, "phone", "+46701234568")
	replace(ada.CurrentIdentifier(), "phone", "+46701234569")

	wantContacts(ada, "ada@example.com", "+46701234568")
}

func TestRemovingALoginIDDropsItsPendingSuccessor(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, updatesOn)
	ada := app.SignUp("ada@example.com")
	old := ada.AddLoginID("username", "ada").LoginID()
	successor := ada.UpdateLoginID(old, "phone", adasPhone).LoginID()

	ada.RemoveLoginID(old).WantOK()

	ada.VerifyLoginID(successor, app.LastMessage(adasPhone).Code).WantCode(fault.NotFound)
	ada.WantLoginIDs("ada@example.com")
}

func TestOnlyAVerifiedAddressOrNumberBecomesAContact(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	for key, value := range map[string]string{"username": "ada", "secondary_email": "work@example.com", "phone": adasPhone} {
		ada.SetPrimaryContact(ada.AddLoginID(key, value).LoginID()).WantCode(fault.InvalidInput).WantField("identifierId")
	}
	before := len(app.Inbox("ada@example.com"))
	ada.SetPrimaryContact(ada.CurrentIdentifier()).WantOK()

	wantMessageCount(t, app, "ada@example.com", before)
	wantContacts(ada, "ada@example.com", nil)
}

func TestAChangeOfAddressEndsPendingCodesAndMovesAllMail(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", everyFirstStep()...)
	work, b := ada.AddVerified("secondary_email", "work@example.com"), app.Browser()
	flow, code := b.AskForCode("ada@example.com")
	link := b.AskForLink("ada@example.com")
	recovering := b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()

	ada.SetPrimaryContact(work).Want("data.change.user.email", "work@example.com")

	b.EnterCode(flow, code).WantCode(fault.FlowExpired)
	b.SpendLink(link).WantCode(fault.FlowExpired)
	b.Choose("recovery/reset", recovering, apptest.WithPassword(changedPassword)).WantCode(fault.FlowExpired)
	ada.WantUserStatus("ACTIVE")
	wantIdentifierHash(t, ada, "work@example.com")

	told := len(app.Inbox("ada@example.com"))
	flow = b.Identify("ada@example.com", "email-otp")
	b.EnterCode(flow, app.LastMessage("work@example.com").Code).WantComplete()
	b.Identify("ada@example.com", "magic-link")
	b.SpendLink(app.LastMessage("work@example.com").Token).WantComplete()
	b.BeginRecovery("ada@example.com", "work@example.com").WantNext("reset")
	wantMessageCount(t, app, "ada@example.com", told)
}

func TestTheProfilesAddressOutlivesItsLoginID(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REALMS=staff")
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	ada.AddLoginID("username", "ada").WantOK()

	wantFinds(ada, "ada").RemoveLoginID(ada.CurrentIdentifier()).Want("data.change.user.email", "ada@example.com")

	wantFindsNobody(app, "ada@example.com")
	for _, realm := range []string{"default", "staff"} {
		id := grace.AddLoginID("secondary_email", "ada@example.com", realm).LoginID()
		grace.VerifyLoginID(id, app.LastMessage("ada@example.com").Code).WantCode(fault.IdentifierTaken)
	}
	app.Browser().Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantNext("verify")
	if sent := app.LastMessage("ada@example.com"); sent.Code != "" {
		t.Errorf("a reserved address got a sign-up code: %+v", sent)
	}
	ada.Recover("ada@example.com", apptest.WithPassword(apptest.Password)).WantComplete()
	ada.WantLoginIDs("ada", "ada@example.com")
	wantFinds(ada, "ada@example.com")
}

func TestAnAddressThatSomeoneElseSignsInWithCannotBeAProfiles(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REALMS=staff")
	ada := app.SignUp("ada@example.com")
	app.SignUp("grace@example.com").AddVerified("secondary_email", "team@example.com", "staff")
	id := ada.AddVerified("secondary_email", "team@example.com")
	before := len(app.Inbox("ada@example.com"))

	ada.SetPrimaryContact(id).WantCode(fault.IdentifierTaken)

	wantContacts(ada, "ada@example.com", nil)
	wantMessageCount(t, app, "ada@example.com", before)
}

func TestASignUpAndALoginIDInAnotherRealmCannotBothTakeAnAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REALMS=staff")
	ada := app.SignUp("ada@example.com")
	for round := range 5 {
		address, b := fmt.Sprintf("wanted%d@example.com", round), app.Browser()
		flow := b.VerifiedSignUp(address)
		id := ada.AddLoginID("secondary_email", address, "staff").LoginID()
		code := app.LastMessage(address).Code

		got := apptest.Race(2, func(i int) *apptest.Reply {
			if i == 0 {
				return ada.VerifyLoginID(id, code)
			}
			return b.Choose("signup/create", flow, apptest.WithMethod("email-otp", 1))
		})

		if got[""] != 1 || got[fault.IdentifierTaken] != 1 {
			t.Fatalf("want one success and one refusal, got %v", got)
		}
	}
}

func TestSomeoneWhoCameFromOutsideAddsTheirAddressAndThenAPassword(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	app, ada := mint.app, mint.app.Browser()
	sendCustomToken(ada, mint.sign(nil)).WantComplete()
	app.Clock.Advance(pastTheInterval)
	ada.AddLoginID("email", "ada@example.com").WantCode(fault.ReauthenticationRequired)
	changeOwnPassword(ada, nil, apptest.Password).WantCode(fault.ReauthenticationRequired)
	sendCustomToken(ada, mint.sign(nil)).WantComplete()
	ada.WantLoginIDs()

	ada.AddLoginID("email", "ada@example.com").Want("data.change.loginID.isVerified", true)
	wantFindsNobody(app, "ada@example.com")
	changeOwnPassword(ada, nil, apptest.Password).WantOK()

	wantFinds(ada, "ada@example.com")
}
