package pages_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

const (
	securityTab = "/account/security"
	// markedUp must show as text wherever it is a name.
	markedUp = `<b>"Ada" & co</b>`
)

// openTab signs Ada up, and opens one of her account's pages in a browser of its own.
func openTab(t *testing.T, app *apptest.App, path string) (*apptest.Browser, *pagestest.Tab) {
	t.Helper()
	app.SignUp(ada)
	b := app.Browser()
	return b, pagestest.Open(t, b, path).Press("Continue", "identifier", ada).Press("Continue", "password", apptest.Password).WantAt(path)
}

func wantUnsaid(t *testing.T, page *pagestest.Tab, texts ...string) {
	t.Helper()
	for _, text := range texts {
		if strings.Contains(page.Body, text) {
			t.Errorf("%s holds %q", page.URL, text)
		}
	}
}

func TestAnAuthenticatorAppIsAddedRenamedAndRemoved(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	_, list := openTab(t, app, securityTab)
	form := list.Press("Add an authenticator app")
	form.Press("Continue", "name", "two\nlines").WantError("name", "line breaks")
	scan := form.Press("Continue", "name", markedUp)
	key := scan.TextOf("key")
	phone := app.Authenticator(strings.ReplaceAll(key, " ", ""))
	scan.Press("Continue", "code", apptest.OtherCode(phone.CodeAt(app.Clock.Now()))).WantError("code", "not right").WantText(key)
	code := phone.Code()
	list = scan.Press("Continue", "code", code).WantAt(securityTab).WantText("The method is added.", markedUp)
	scan.Press("Continue", "code", code).WantText("That setup is over.")
	scan.Reload().WantAt(securityTab)
	app.Browser().SignIn(ada, apptest.Password).WantNext("verify")

	list = list.Press("Manage "+markedUp).WantValue("name", markedUp).Press("Save", "name", "")
	question := list.Press("Manage Authenticator app").Press("Remove")
	question.Press("Remove").WantText("The method is removed.", "Add an authenticator app")
	question.Press("Remove").WantText("The method is removed.")
	question.Reload().WantAt(securityTab)
	app.Browser().SignIn(ada, apptest.Password).WantComplete()
}

func TestTheNextSessionOfABrowserSeesNoPendingSeed(t *testing.T) {
	t.Parallel()
	b, list := openTab(t, apptest.New(t), securityTab)
	scan := list.Press("Add an authenticator app").Press("Continue")
	list.Press("Sign out")
	signIn(t, b)
	scan.Reload().WantAt(securityTab)
}

func TestMailAndTextMethodsAreAddedAndMoved(t *testing.T) {
	t.Parallel()
	const number = "+46701234567"
	app := apptest.New(t)
	_, list := openTab(t, app, securityTab)
	list.Press("Manage Password").Press("Remove").Press("Remove").WantText("Remove this method?")
	app.Browser().SignIn(ada, apptest.Password).WantComplete()

	list.Press("Add links by email").Press("Add").WantText("Links by email " + ada)
	list = list.Press("Add codes by email").Press("Add").Press("Manage Codes by email").Press("Move to the second step")
	form := list.Press("Add codes by text message")
	form.Press("Text me a code", "phoneNumber", "<12>").WantError("phoneNumber", "number").WantValue("phoneNumber", "<12>")
	list = form.Press("Text me a code", "phoneNumber", number).WantText(number).Press("Continue", "code", app.LastMessage(number).Code)
	if first, second := list.TextOf("first-step"), list.TextOf("second-step"); !strings.Contains(first, number) || !strings.Contains(second, "Manage Codes by email") {
		t.Errorf("the steps are %q and %q", first, second)
	}
}

func TestKeysAreAddedForEitherStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	_, list := openTab(t, app, securityTab)
	ask := url.Values{"do": {"key-options"}, "name": {markedUp}}
	add := func(key *webauthntest.Key, link, button string) *pagestest.Tab {
		form := list.Press(link)
		options := form.Script(button, ask).WantOK()
		return form.Script(button, url.Values{"flow": {options.Flow()}, "credential": {credential(t, key.Create(options.Body))}})
	}
	passkey := webauthntest.Passkey(app)
	add(passkey, "Add a passkey", "Create a passkey").WantText(markedUp + " Passkey")
	passkey.SignIn(app.Browser()).WantComplete()
	ask.Del("name")
	add(webauthntest.U2F(app), "Add a security key", "Use a security key").
		Press("Manage Security key").Press("Move to the first step").WantText("can only be a second step")

	form := list.Press("Add a passkey")
	app.Clock.Advance(time.Hour)
	form.Script("Create a passkey", ask).WantCode(fault.ReauthenticationRequired)
}

func TestRecoveryCodesAreShownOnceAfterAFreshProof(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, list := openTab(t, app, securityTab)
	app.Clock.Advance(time.Hour)
	shown := list.Press("Get recovery codes").Press("Continue", "password", apptest.Password).Press("Make new codes")
	codes := strings.Fields(shown.TextOf("codes"))
	wantUnsaid(t, shown.Reload().WantText("You have 10 left."), codes...)

	b.EnrollTOTP()
	other := app.Browser()
	other.ProveCode("signin", "recovery-code", other.SignIn(ada, apptest.Password).Flow(), codes[9]).WantComplete()
	list.Reload().WantText("9 left")
}

func TestMethodsThatAreOffAreNotOffered(t *testing.T) {
	t.Parallel()
	b, list := openTab(t, apptest.New(t, "DISABLED_METHODS=totp,magic-link,recovery-code,device,security-questions"), securityTab)
	wantUnsaid(t, list.WantText("Add a passkey"), "authenticator", "links by email", "Recovery codes", "Security questions")
	wantUnsaid(t, list.Press("Devices and sessions"), "Mobile devices")
	for _, path := range []string{"/add/totp?step=2", "/add/webauthn?step=x", "/add/did?step=1", "/recovery-codes"} {
		if status := b.Get(securityTab + path).Status; status < http.StatusBadRequest || status >= http.StatusInternalServerError {
			t.Errorf("%s answers %d", path, status)
		}
	}
}
