package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

// moveProfile gives the profile a new address, and returns the token that the old one was sent.
func moveProfile(b *apptest.Browser, from, to string) string {
	b.SetPrimaryContact(b.AddVerified("secondary_email", to)).WantOK()
	return b.App.LastMessage(from).Token
}

func spendUndo(app *apptest.App, token string) *apptest.Reply {
	return app.Browser().Post("recovery/undo", apptest.JSON{"token": token})
}

// comeBack follows the recovery link that an undo mails to Ada, and sets the usual password.
func comeBack(app *apptest.App) *apptest.Browser {
	b := app.Browser()
	flow := b.Post("recovery/verify", apptest.JSON{"token": app.LastMessage("ada@example.com").Token}).WantNext("reset").Flow()
	b.Choose("recovery/reset", flow, apptest.WithPassword(apptest.Password)).WantComplete()
	return b
}

func TestUndoGivesTheAccountBack(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, updatesOn)
	ada := app.SignUp("ada@example.com")
	ada.AddLoginID("username", "ada").WantOK()
	other := wantFinds(ada, "ada@example.com")
	other.SetPrimaryContact(other.AddVerified("phone", adasPhone)).WantOK()
	other.GraphQL(`mutation { addMagicLink { user { id } } }`).WantOK()
	app.Clock.Advance(time.Second)
	id := other.UpdateLoginID(other.CurrentIdentifier(), "email", "other@example.com").LoginID()
	other.VerifyLoginID(id, app.LastMessage("other@example.com").Code).WantOK()
	token := app.LastMessage("ada@example.com").Token

	// Nothing done afterwards, in whichever session, cancels the link or outlives it.
	later := app.Browser()
	later.Recover("other@example.com", apptest.WithPassword(changedPassword), apptest.WithMethod("email-otp", 1)).WantComplete()
	later.AddLoginID("username", "other").WantOK()
	app.LinkSubject(ada.UserID, "other")
	link := app.Browser().AskForLink("other@example.com")

	undone := spendUndo(app, token).WantOK()

	if undone.Body != "" || undone.Header.Get("Set-Cookie") != "" {
		t.Errorf("the link handed something over: %v %s", undone.Header, undone.Body)
	}
	later.WantSignedOut()
	later.Refresh().WantCode(fault.Unauthenticated)
	app.Browser().SpendLink(link).WantCode(fault.FlowExpired)
	for _, password := range []string{apptest.Password, changedPassword} {
		app.Browser().SignIn("ada", password).WantCode(fault.InvalidCredentials)
	}
	ada = comeBack(app)
	wantContacts(ada, "ada@example.com", nil)
	wantIdentifierHash(t, ada, "ada@example.com")
	ada.WantLoginIDs("ada", "ada@example.com")
	ada.GraphQL(`{ me { status identifiers { id } authStrategies { type } } }`).
		Want("data.me.status", "ACTIVE").Want("data.me.identifiers.#", 2).Want("data.me.authStrategies.#.type", []string{"PASSWORD"})
	app.SignUp("other@example.com")
}

func TestUndoRemovesANewAddressThatAnEarlierSessionAdded(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, updatesOn)
	ada := app.SignUp("ada@example.com")
	first := wantFinds(ada, "ada@example.com")
	id := first.UpdateLoginID(first.CurrentIdentifier(), "email", "other@example.com").LoginID()
	app.Clock.Advance(time.Second)
	wantFinds(ada, "ada@example.com").VerifyLoginID(id, app.LastMessage("other@example.com").Code).WantOK()

	spendUndo(app, app.LastMessage("ada@example.com").Token).WantOK()

	ada.WantSignedOut()
	comeBack(app).WantLoginIDs("ada@example.com")
}

func TestUndoKeepsTheOwnersSecondStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))

	spendUndo(app, moveProfile(ada, "ada@example.com", "other@example.com")).WantOK()

	comeBack(app)
	app.Browser().SignIn("ada@example.com", apptest.Password).WantNext("verify")
}

func TestAnUndoLinkIsSpentOnceAndOnlyByItsButton(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	token := moveProfile(ada, "ada@example.com", "new@example.com")
	sent := app.LastMessage("ada@example.com")
	if !strings.HasPrefix(sent.Link, app.URL+"/link/undo#") || !strings.Contains(sent.Text, "new@example.com") {
		t.Errorf("the old address was told %+v", sent)
	}
	b := app.Browser()
	b.Do(http.MethodHead, "/link/undo?token="+token, nil, nil).WantOK()
	if page := b.Get("/link/undo?token=" + token).WantOK().Body; !strings.Contains(page, `action="/link/undo"`) {
		t.Errorf("the page has no form: %s", page)
	}
	b.SpendLink(token).WantCode(fault.FlowExpired)
	b.Post("recovery/verify", apptest.JSON{"token": token}).WantCode(fault.FlowExpired)
	b.Post("recovery/identify", apptest.JSON{"identifier": "new@example.com"}).WantOK()
	spendUndo(app, app.LastMessage("new@example.com").Token).WantCode(fault.FlowExpired)
	wantContacts(ada, "new@example.com", nil)

	if got := apptest.Race(20, func(int) *apptest.Reply { return spendUndo(app, token) }); got[""] != 1 || got[fault.FlowExpired] != 19 {
		t.Errorf("want one success, got %v", got)
	}
}

func TestAnUndoLinkLastsSevenDays(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LINKS_UNDO=https://shop.example/undo")
	inTime := moveProfile(app.SignUp("ada@example.com"), "ada@example.com", "ada2@example.com")
	tooLate := moveProfile(app.SignUp("grace@example.com"), "grace@example.com", "grace2@example.com")
	if link := app.LastMessage("ada@example.com").Link; !strings.HasPrefix(link, "https://shop.example/undo#") {
		t.Errorf("the link is %s", link)
	}

	app.Clock.Advance(7*24*time.Hour - 10*time.Minute)
	if err := app.Sweep(t.Context()); err != nil {
		t.Fatal(err)
	}
	spendUndo(app, inTime).WantOK()
	app.Clock.Advance(10 * time.Minute)
	spendUndo(app, tooLate).WantCode(fault.FlowExpired)
}

func TestTheEarliestUndoLinkHasTheLastWord(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	other := app.SignUp("ada@example.com")
	var tokens []string
	for _, move := range [][2]string{{"ada", "one"}, {"one", "two"}, {"two", "three"}} {
		tokens = append(tokens, moveProfile(other, move[0]+"@example.com", move[1]+"@example.com"))
		app.Clock.Advance(time.Second)
	}

	spendUndo(app, tokens[2]).WantOK()
	invitation := app.LastMessage("two@example.com").Token
	spendUndo(app, tokens[0]).WantOK()

	spendUndo(app, tokens[1]).WantCode(fault.FlowExpired)
	app.Browser().Post("recovery/verify", apptest.JSON{"token": invitation}).WantCode(fault.FlowExpired)
	comeBack(app).WantLoginIDs("ada@example.com")
}

func TestUndoChangesNothingOnceTheAddressHasAnotherAccount(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	token := moveProfile(ada, "ada@example.com", "new@example.com")
	wantFinds(ada, "new@example.com").RemoveLoginID(ada.CurrentIdentifier()).WantOK()
	newcomer := app.SignUp("ada@example.com")

	spendUndo(app, token).WantCode(fault.IdentifierTaken)

	wantContacts(ada, "new@example.com", nil)
	wantFinds(ada, "new@example.com")
	wantFinds(newcomer, "ada@example.com")
}

func TestGoingThereAndBackPlantsNoUndoLink(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	other := app.SignUp("ada@example.com")
	first := other.CurrentIdentifier()
	adas := moveProfile(other, "ada@example.com", "one@example.com")
	planted := moveProfile(other, "one@example.com", "two@example.com")

	other.SetPrimaryContact(first).WantOK()

	if told := app.LastMessage("two@example.com"); told.Token != "" || !strings.Contains(told.Text, "ada@example.com") {
		t.Errorf("the last address was sent %+v", told)
	}
	spendUndo(app, planted).WantCode(fault.FlowExpired)
	spendUndo(app, adas).WantOK()
}

func TestUndoRemovesTheProviderThatTheChangingSessionCameThrough(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	intruder, second := oauthtest.Verified("other@example.org"), app.Browser()
	ada := app.SignUp("ada@example.com")
	idp.Link(ada, intruder).WantOK()
	app.Clock.Advance(time.Second)
	idp.SignIn(second, intruder).WantComplete()

	spendUndo(app, moveProfile(second, "ada@example.com", "other@example.com")).WantOK()

	if idp.SignIn(app.Browser(), intruder).Text("user.id") == ada.UserID {
		t.Error("the provider still opens the account")
	}
}

func TestARecoveryThatRacesAnUndoLeavesNoLiveLinkBehind(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for i := range 8 {
		owner, other := fmt.Sprintf("ada%d@example.com", i), fmt.Sprintf("other%d@example.com", i)
		token := moveProfile(app.SignUp(owner), owner, other)

		apptest.Race(4, func(call int) *apptest.Reply {
			if call == 1 {
				return spendUndo(app, token)
			}
			return app.Browser().Post("recovery/identify", apptest.JSON{"identifier": other})
		})

		for _, message := range app.Inbox(other) {
			if message.Token != "" {
				app.Browser().Post("recovery/verify", apptest.JSON{"token": message.Token}).WantCode(fault.FlowExpired)
			}
		}
	}
}

func TestAProvidersAddressThatMatchesOnlyWhenFoldedMustBeProved(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"autoLink": true})
	app.SignUp("strasse@example.com")
	idp.SignIn(app.Browser(), oauthtest.Verified("straße@example.com")).WantNext("email")
	idp.SignIn(app.Browser(), oauthtest.Verified("Strasse@Example.com")).WantComplete()
}

func TestDeactivationEndsAnUndoLink(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	token := moveProfile(ada, "ada@example.com", "work@example.com")
	operator.Transition("deactivateUser", ada.UserID).WantOK()

	spendUndo(app, token).WantCode(fault.FlowExpired)

	operator.Transition("activateUser", ada.UserID).WantOK().Want("data.it.user.email", "work@example.com")
}
