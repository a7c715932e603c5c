package pages_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

func TestADoubleClickAddsOneDevice(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	_, list := openTab(t, app, "/account/sessions")
	wantListed := func(want int) {
		t.Helper()
		if got := strings.Count(list.Reload().Body, `value="disable:`); got != want {
			t.Fatalf("%d devices are listed, want %d", got, want)
		}
	}
	mobile, network := list.Press("Add a mobile device"), list.Press("Add a network")
	first, second := mobile.Press("Add", "name", "Phone"), mobile.Press("Add", "name", "Phone")
	if first.TextOf("device-id") != second.TextOf("device-id") || first.TextOf("device-token") == second.TextOf("device-token") {
		t.Error("want the same device with a new token")
	}
	for range 2 {
		network.Press("Add", "name", "Home", "network", "127.0.0.1").WantText("The network is added.")
	}
	wantListed(2)

	network.Press("Add", "name", "Home", "network", "203.0.113.0/24")
	app.Clock.Advance(time.Minute)
	mobile.Press("Add", "name", "Phone")
	wantListed(4)
}

func TestATabLeftOpenDoesNotChangeTheNextPerson(t *testing.T) {
	t.Parallel()
	const grace = "grace@example.com"
	app := apptest.New(t)
	b, profile := openTab(t, app, "/account")
	password, network := pagestest.Open(t, b, "/account/password"), pagestest.Open(t, b, "/account/devices/network")
	app.SignUp(grace)
	profile.Press("Sign out").Press("Continue", "identifier", grace).Press("Continue", "password", apptest.Password)

	password.Press("Save", "newPassword", "a phrase that only Ada knows").WantText("Nothing has been done yet.", grace)
	app.Browser().SignIn(grace, apptest.Password).WantComplete()
	app.Clock.Advance(time.Hour)
	next := network.Press("Add", "name", "Lovelace", "network", "127.0.0.1").Press("Continue", "password", apptest.Password)
	wantUnsaid(t, next.WantAt(network.URL), "Lovelace")
}

func TestSigningOutDropsCodesThatWereNeverShown(t *testing.T) {
	t.Parallel()
	const page = securityTab + "/recovery-codes"
	app := apptest.New(t)
	b, list := openTab(t, app, securityTab)
	b.Do(http.MethodPost, page, nil, http.Header{"Origin": {app.URL}})
	list.Press("Sign out").Press("Continue", "identifier", ada).Press("Continue", "password", apptest.Password)
	pagestest.Open(t, b, page).WantText("You have 10 left.")
}

func TestSigningInAfterPressingLinkReturnsToTheProfile(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp(ada)
	b := app.Browser()
	refused := b.Do(http.MethodPost, "/account/linked/new", nil, http.Header{"Origin": {app.URL}})
	pagestest.Open(t, b, refused.Header.Get("Location")).
		Press("Continue", "identifier", ada).Press("Continue", "password", apptest.Password).WantAt("/account")
}
