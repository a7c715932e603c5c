package e2e

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	adasPhone = "+46701234567"
	// everyKeyType configures one key of each type.
	everyKeyType = `LOGIN_ID_KEYS=[{"key": "mail", "type": "email"}, {"key": "mobile", "type": "phone"},
		{"key": "handle", "type": "username"}, {"key": "fingerprint", "type": "raw"}]`
)

// wantFinds demands that a typed name and the usual password lead to owner's account.
func wantFinds(owner *apptest.Browser, typed string) *apptest.Browser {
	b := owner.App.Browser()
	b.SignIn(typed, apptest.Password).WantComplete().Want("user.id", owner.UserID)
	return b
}

func wantFindsNobody(app *apptest.App, typed string) {
	app.Browser().SignIn(typed, apptest.Password).WantCode(fault.InvalidCredentials)
}

func signInToRealm(app *apptest.App, typed, realm string) *apptest.Reply {
	b := app.Browser()
	flow := b.Post("signin/identify", apptest.JSON{"identifier": typed, "realm": realm}).WantNext("verify").Flow()
	return b.Post("signin/verify/password", apptest.JSON{"flow": flow, "password": apptest.Password})
}

func wantMessageCount(t *testing.T, app *apptest.App, to string, count int) {
	t.Helper()
	if got := app.Inbox(to); len(got) != count {
		t.Fatalf("want %d messages to %s, got %+v", count, to, got)
	}
}

func TestEachTypeOfLoginIDSignsInAndRecovers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, everyKeyType)
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 1))
	ada.AddVerified("mail", "work@example.com")
	ada.AddVerified("mobile", adasPhone)
	ada.AddLoginID("handle", "Countess").WantOK()
	ada.AddLoginID("fingerprint", "AB:cd 01").WantOK()

	ada.GraphQL(`{ options { loginIDKeys } me { identifiers { claims ... on LoginID { key realm isVerified } } } }`).
		Want("data.options.loginIDKeys", []string{"mail", "mobile", "handle", "fingerprint"}).
		Want("data.me.identifiers.#.key", []string{"mail", "mail", "mobile", "handle", "fingerprint"}).
		Want("data.me.identifiers.#.claims", []apptest.JSON{{"email": "ada@example.com"}, {"email": "work@example.com"}, {"phone": adasPhone}, {}, {}})
	for _, name := range []string{"work@example.com", adasPhone, "Countess", "AB:cd 01"} {
		const current = `{ session { identifier { ... on LoginID { value realm } } } }`
		want := apptest.JSON{"value": name, "realm": "default"}
		wantFinds(ada, name).GraphQL(current).Want("data.session.identifier", want)

		b := app.Browser()
		flow := b.Identify(name, "email-otp")
		b.EnterCode(flow, app.LastMessage("ada@example.com").Code).WantComplete().Want("user.id", ada.UserID)

		flow = b.BeginRecovery(name, "ada@example.com").WantNext("reset").Flow()
		b.Choose("recovery/reset", flow, apptest.WithPassword(apptest.Password)).WantComplete().Want("user.id", ada.UserID)
		b.GraphQL(current).Want("data.session.identifier", want)
	}
	// Codes go to the profile's address alone.
	wantMessageCount(t, app, "work@example.com", 1)
	wantMessageCount(t, app, adasPhone, 1)
}

func TestEverySpellingOfALoginIDIsOneName(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, everyKeyType, "DEFAULT_REGION=SE")
	ada := app.SignUp("ada@example.com")
	for _, name := range []struct {
		key, sentTo string
		spellings   []string
	}{
		{"mail", "ann@example.com", []string{"Ann@Example.com", "ann@example.com", "  ANN@example.com\t", "\u200bann@example.com"}},
		{"mail", "ann@xn--bcher-kva.example", []string{"ann@bücher.example", "ann@xn--bcher-kva.example", "ann@BU\u0308CHER.example"}},
		{"mail", "ada+b@example.com", []string{"ada+b@example.com", "ADA+B@example.com"}},
		{"mobile", adasPhone, []string{"+46 70 123 45 67", "0046 70 123 45 67", "070-123 45 67", adasPhone}},
		{"mobile", "+390236618300", []string{"+39 02 3661 8300", "0039 02 3661 8300"}},
		{"handle", "", []string{"René", "rene\u0301", " ＲＥＮÉ "}},
	} {
		added := ada.AddLoginID(name.key, name.spellings[0]).Want("data.change.loginID.value", name.spellings[0])
		if name.sentTo != "" {
			ada.VerifyLoginID(added.LoginID(), app.LastMessage(name.sentTo).Code).WantOK()
		}
		for _, typed := range name.spellings {
			if got := wantFinds(ada, typed).CurrentIdentifier(); got != added.LoginID() {
				t.Errorf("%q found another login ID than %q", typed, name.spellings[0])
			}
			app.Browser().BeginRecovery(typed, "ada@example.com").WantNext("reset")
			ada.AddLoginID(name.key, typed).WantCode(fault.IdentifierTaken).WantField("value")
		}
	}
	wantFindsNobody(app, "a.nn@example.com")
	wantFindsNobody(app, "ann+b@example.com")
}

func TestARawValueIsExactAndIsTriedBeforeAUsername(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, everyKeyType)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	ada.AddLoginID("fingerprint", "KEY7").WantOK()
	wantFindsNobody(app, "key7")

	grace.AddLoginID("handle", "key7").WantOK()

	wantFinds(ada, "KEY7")
	wantFinds(grace, "Key7")
	ada.AddLoginID("fingerprint", "key7").WantCode(fault.IdentifierTaken).WantField("value")
}

func TestABadLoginIDIsRefusedByItsField(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t, everyKeyType).SignUp("ada@example.com")
	for _, bad := range [][2]string{
		{"mail", "ada"},
		{"mail", "a@example.com\r\nBcc: b@example.com"},
		{"mobile", "070-123 45 67"},
		{"mobile", "+46"},
		{"handle", "two words"},
		{"handle", "grace@example.com"},
		{"handle", "grace＠example.com"},
		{"handle", adasPhone},
		{"handle", ""},
		{"fingerprint", "grace@example.com"},
		{"fingerprint", "+46 70 123 45 67"},
		{"fingerprint", "a\x00b"},
		{"fingerprint", strings.Repeat("x", 256)},
	} {
		ada.AddLoginID(bad[0], bad[1]).WantCode(fault.InvalidInput).WantField("value")
	}
	ada.AddLoginID("username", "ada").WantCode(fault.InvalidInput).WantField("key")
	ada.AddLoginID("handle", "ada", "staff").WantCode(fault.InvalidInput).WantField("realm")
	ada.WantLoginIDs("ada@example.com")
}

func TestAPendingLoginIDSignsNobodyInAndBlocksNobody(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	address := ada.AddLoginID("secondary_email", "shared@example.com").Want("data.change.loginID.isVerified", false).LoginID()
	number := ada.AddLoginID("phone", adasPhone).LoginID()
	addressCode, numberCode := app.LastMessage("shared@example.com").Code, app.LastMessage(adasPhone).Code
	ada.WantLoginIDs("ada@example.com", "shared@example.com", adasPhone)

	before := len(app.Inbox("ada@example.com"))
	for _, name := range []string{"shared@example.com", adasPhone} {
		wantFindsNobody(app, name)
		app.Browser().Post("recovery/identify", apptest.JSON{"identifier": name}).WantNext("verify")
	}
	wantMessageCount(t, app, "ada@example.com", before)

	owner := app.SignUp("shared@example.com")
	grace.AddVerified("contact_phone", adasPhone)
	ada.VerifyLoginID(address, addressCode).WantCode(fault.IdentifierTaken)
	ada.VerifyLoginID(number, numberCode).WantCode(fault.IdentifierTaken)
	wantFinds(owner, "shared@example.com")
	wantFinds(grace, adasPhone)
}

func TestAddingAnAddressDoesNotTellWhoHasIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	app.SignUp("taken@example.com")
	answerTo := func(name string) string {
		reply := ada.AddLoginID("secondary_email", name+"@example.com")
		wrong := ada.VerifyLoginID(reply.LoginID(), apptest.OtherCode(app.LastMessage(name+"@example.com").Code))
		return strings.NewReplacer(reply.LoginID(), "", name, "").Replace(reply.Body) + wrong.Text("errors.0.message")
	}
	if taken, free := answerTo("taken"), answerTo("vacant"); taken != free {
		t.Errorf("the answers differ:\n%s\n%s", taken, free)
	}
}

func TestALoginIDsCodeHasTheLimitsOfAnyCode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REAUTHENTICATION_DISABLED=true", "SESSION_ACCESS_TOKEN_LIFETIME=2d")
	ada := app.SignUp("ada@example.com")
	id := ada.AddLoginID("phone", adasPhone).LoginID()
	latest := func() string { return app.LastMessage(adasPhone).Code }

	app.Clock.Advance(10 * time.Minute)
	ada.VerifyLoginID(id, latest()).WantCode(fault.FlowExpired)
	for range 4 {
		ada.ResendLoginIDCode(id).WantOK()
		for range 5 {
			ada.VerifyLoginID(id, "wrong").WantCode(fault.InvalidCredentials)
		}
		ada.VerifyLoginID(id, latest()).WantCode(fault.FlowExpired)
	}
	// Neither a new request nor another account buys more guesses.
	grace := app.SignUp("grace@example.com")
	grace.VerifyLoginID(grace.AddLoginID("phone", adasPhone).LoginID(), latest()).WantCode(fault.RateLimited)

	app.Clock.Advance(24 * time.Hour)
	ada.ResendLoginIDCode(id).WantOK()
	earlier := latest()
	ada.ResendLoginIDCode(id).WantOK()
	if codes := apptest.Race(4, func(int) *apptest.Reply { return ada.VerifyLoginID(id, earlier) }); codes[""] != 1 {
		t.Errorf("want one success, got %v", codes)
	}
	ada.ResendLoginIDCode(id).WantCode(fault.InvalidInput)
	wantNotice(t, app, "ada@example.com", "new sign-in name")
}

func TestAChangeOfPasswordEndsALoginIDsCode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	id := ada.AddLoginID("phone", adasPhone).LoginID()

	changeOwnPassword(ada, apptest.Password, changedPassword).WantOK()
	ada.VerifyLoginID(id, app.LastMessage(adasPhone).Code).WantCode(fault.FlowExpired)

	ada.Recover("ada@example.com", apptest.WithPassword(apptest.Password)).WantComplete()
	ada.WantLoginIDs("ada@example.com")
}

func TestAValueIsUniqueWithinItsRealmAcrossKeys(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REALMS=staff")
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	ada.GraphQL(`{ options { realms } }`).Want("data.options.realms", []string{"default", "staff"})
	ada.AddLoginID("secondary_email", "ada@example.com").WantCode(fault.IdentifierTaken)
	ada.AddLoginID("username", "admiral").WantOK()
	grace.AddLoginID("username", "Admiral").WantCode(fault.IdentifierTaken).WantField("value")
	signInToRealm(app, "admiral", "staff").WantCode(fault.InvalidCredentials)

	grace.AddLoginID("username", "Admiral", "staff").Want("data.change.loginID.realm", "staff")

	wantFinds(ada, "admiral")
	signInToRealm(app, "admiral", "staff").WantComplete().Want("user.id", grace.UserID)
	flow := app.Browser().Post("recovery/identify", apptest.JSON{"identifier": "admiral", "realm": "staff"}).Flow()
	app.Browser().Post("recovery/verify", apptest.JSON{"flow": flow, "code": app.LastMessage("grace@example.com").Code}).WantNext("reset")
	app.Browser().Post("signin/identify", apptest.JSON{"identifier": "admiral", "realm": "navy"}).WantCode(fault.InvalidInput).WantField("realm")
}

func TestAnAddressThatThePersonHasVerifiedNeedsNoCode(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REALMS=staff")
	ada := app.SignUp("ada@example.com")
	ada.AddVerified("phone", adasPhone)
	for key, value := range map[string]string{"email": "ada@example.com", "phone": adasPhone} {
		ada.AddLoginID(key, value, "staff").Want("data.change.loginID.isVerified", true)
		signInToRealm(app, value, "staff").WantComplete()
	}
	wantMessageCount(t, app, adasPhone, 1)
}

func TestOfManyWhoClaimOneNameAtOnceOneGetsIt(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	people, ids, codes := make([]*apptest.Browser, 6), make([]string, 6), make([]string, 6)
	for i := range people {
		people[i] = app.SignUp(fmt.Sprintf("person%d@example.com", i))
		ids[i] = people[i].AddLoginID("phone", adasPhone).LoginID()
		codes[i] = app.LastMessage(adasPhone).Code
	}
	for _, claim := range []func(int) *apptest.Reply{
		func(i int) *apptest.Reply { return people[i].AddLoginID("username", "wanted") },
		func(i int) *apptest.Reply { return people[i].VerifyLoginID(ids[i], codes[i]) },
	} {
		if got := apptest.Race(len(people), claim); got[""] != 1 || got[fault.IdentifierTaken] != len(people)-1 {
			t.Errorf("want one success and the rest taken, got %v", got)
		}
	}
}

func TestAnyLoginIDButTheCurrentOneCanBeRemoved(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	username := ada.AddLoginID("username", "ada").LoginID()
	byUsername := wantFinds(ada, "ada")
	begun := app.Browser().Identify("ada", "")

	ada.RemoveLoginID(ada.CurrentIdentifier()).WantCode(fault.CurrentIdentifier).Want("errors.0.message", "cannot remove current login ID")
	byUsername.RemoveLoginID(username).WantCode(fault.CurrentIdentifier)
	ada.RemoveLoginID(username).WantOK()

	wantNotice(t, app, "ada@example.com", "was removed")
	ada.WantLoginIDs("ada@example.com")
	wantFindsNobody(app, "ada")
	app.Browser().Post("signin/verify/password", apptest.JSON{"flow": begun, "password": apptest.Password}).WantCode(fault.FlowExpired)
	byUsername.GraphQL(`{ session { identifier { id } } }`).WantOK().Want("data.session.identifier", nil)
	app.SignUp("grace@example.com").AddLoginID("username", "ada").WantOK()
}

func TestParallelRemovalsCannotTakeTheLastLoginID(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for round := range 5 {
		name := fmt.Sprintf("ada%d", round)
		ada := app.SignUp(name + "@example.com")
		ada.AddLoginID("secondary_email", "pending@example.com").WantOK()
		ids := []string{ada.AddLoginID("username", name).LoginID(), ada.CurrentIdentifier()}
		browsers := []*apptest.Browser{ada, wantFinds(ada, name)}

		got := apptest.Race(2, func(i int) *apptest.Reply { return browsers[i].RemoveLoginID(ids[i]) })

		if got[""] != 1 || got[fault.LastMethod] != 1 {
			t.Fatalf("want one removal and one refusal, got %v", got)
		}
	}
}

func TestAPersonHoldsTwentyIdentifiers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "UPDATE_LOGIN_ID_ENABLED=true")
	ada := app.SignUp("ada@example.com")
	pending := ada.AddLoginID("phone", adasPhone).LoginID()

	got := apptest.Race(24, func(i int) *apptest.Reply { return ada.AddLoginID("username", fmt.Sprintf("ada%d", i)) })

	if got[""] != 18 || got[fault.LimitReached] != 6 {
		t.Fatalf("want 18 added and 6 refused, got %v", got)
	}
	ada.UpdateLoginID(ada.CurrentIdentifier(), "username", "countess").WantOK()
	ada.RemoveLoginID(pending).WantOK()
	ada.AddLoginID("username", "lovelace").WantOK()
	ada.GraphQL(`{ me { identifiers { id } } }`).Want("data.me.identifiers.#", 20)

	// Recovery adds the profile's address even so.
	ada.Recover("ada@example.com", apptest.WithPassword(apptest.Password)).WantComplete()
	wantFinds(ada, "ada@example.com")
}
