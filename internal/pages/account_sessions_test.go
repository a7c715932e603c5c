package pages_test

import (
	"net/http"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

func TestOtherSessionsAreEnded(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, list := openTab(t, app, "/account/sessions")
	one, two := app.Browser(), app.Browser()
	one.SignIn(ada, apptest.Password).WantComplete()
	app.Clock.Advance(time.Minute)
	two.SignIn(ada, apptest.Password).WantComplete()
	list = list.Reload().WantText("This browser")
	label := regexp.MustCompile(`End session<span class="unseen">([^<]+)`).FindStringSubmatch(list.Body)
	list.Press("End session" + label[1]).WantText("That session is signed out.")
	two.WantSignedOut()
	one.WantSignedIn()

	app.Clock.Advance(5 * time.Minute)
	list = list.Press("End all other sessions").Press("Continue", "password", apptest.Password).WantText("Nothing has been done yet.")
	one.WantSignedIn()
	wantUnsaid(t, list.Press("End all other sessions"), "End session")
	one.WantSignedOut()
	wantSession(b, "password")
}

func TestThePagesGoOnWhereAReauthenticationEndsTheOldCookie(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "REAUTHENTICATION_REPLACE_TOKENS=true")
	b, list := openTab(t, app, "/account/sessions")
	app.Clock.Advance(6 * time.Minute)

	list = list.Press("End all other sessions").Press("Continue", "password", apptest.Password)

	wantUnsaid(t, list.Press("End all other sessions"), "End session")
	wantSession(b, "password")
}

func TestDevicesAreAddedDisabledAndRemoved(t *testing.T) {
	t.Parallel()
	_, list := openTab(t, apptest.New(t), "/account/sessions")
	form := list.Press("Add a mobile device")
	form.Press("Add", "name", " ").WantError("name", "Give the device a name.")
	shown := form.Press("Add", "name", markedUp)
	wantUnsaid(t, shown.Reload(), shown.TextOf("device-token"))
	list = shown.Press("Done").Press("Disable " + markedUp).WantText(markedUp + " Disabled").Press("Enable " + markedUp)
	wantUnsaid(t, list.Press("Remove "+markedUp).WantText("Remove "+markedUp+"?").Press("Remove").WantText("It is removed."), "Ada")

	form = list.Press("Add a network").WantText("You are now at 127.0.0.1.")
	form.Press("Add", "name", "Home", "network", "nowhere").WantError("network", "Enter an IP address").WantValue("name", "Home")
	form.Press("Add", "name", "Office", "network", "203.0.113.0/24").WantText("That would shut out")
	form.Press("Add", "name", "Home", "network", "127.0.0.1").WantText("Home 127.0.0.1")
	form.Press("Add", "name", "Office", "network", "203.0.113.0/24").Press("Disable Home").WantText("That would shut out", "Disable Home")
}

func TestConsentIsWithdrawnAndAnOrganizationChosen(t *testing.T) {
	t.Parallel()
	const callback = "http://127.0.0.1/callback"
	app := apptest.New(t)
	b, list := openTab(t, app, "/account/applications")
	wantUnsaid(t, list.WantText("No application has access."), "Organizations")
	client := app.NewClient("--redirect-uri", callback)
	b.Walk(app.URL+"/authorize?response_type=code&scope=openid+email&code_challenge_method=S256&code_challenge="+
		strings.Repeat("a", 43)+"&client_id="+client.ID+"&redirect_uri="+callback, ada)
	list.Reload().WantText("See your email address").Press("Withdraw test").Press("Withdraw access").WantText("No application has access.")

	operator := app.Operator()
	operator.CreateRole("editor")
	operator.Assign(b.GraphQL(`{ me { id } }`).Text("data.me.id"), "editor", apptest.JSON{"organizationId": operator.CreateOrganization(markedUp)}).WantOK()
	list = list.Reload().Press("Act for " + markedUp).WantText(markedUp + " Acting now editor")
	b.Get("/api/userinfo").Want("roles", []string{"editor"})
	list.Press("Act for yourself").WantText("Yourself Acting now")
	b.Get("/api/userinfo").Want("roles", []string{})
}

func TestActivityIsPagedInPlainWordsAndThePersonsTimeZone(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, list := openTab(t, app, "/account/activity")
	b.GraphQL(`mutation { updateProfile(input: {timeZone: "Asia/Tokyo"}) { user { id } } }`).WantOK()
	for range 25 {
		b.GenerateRecoveryCodes()
	}
	list = list.Reload().WantText("Method added", "JST 127.0.0.1 Recovery codes")
	wantUnsaid(t, list, "Profile changed", "Newest")
	older := list.Press("Older").WantText("Profile changed", "Signed in", "Account created")
	wantUnsaid(t, older, "Method added", "Older")
	older.Press("Newest").WantAt(list.URL)
	if status := pagestest.Open(t, b, list.URL+"?after=x").Status; status != http.StatusBadRequest {
		t.Errorf("a bad cursor answers %d", status)
	}
}
