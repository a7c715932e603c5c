package pages_test

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

// atProfile signs Ada up, and in on the pages.
func atProfile(t *testing.T, settings ...string) (*apptest.App, *apptest.Browser, *pagestest.Tab) {
	t.Helper()
	app := apptest.New(t, settings...)
	app.SignUp(ada)
	b := app.Browser()
	return app, b, proveAgain(atPassword(t, b, "")).WantAt("/account")
}

func proveAgain(p *pagestest.Tab) *pagestest.Tab {
	return p.Press("Continue", "password", apptest.Password)
}

func wantAbsent(t *testing.T, p *pagestest.Tab, text string) {
	t.Helper()
	if strings.Contains(p.Body, text) {
		t.Fatalf("%s holds %q", p.URL, text)
	}
}

func TestAnAccountPageSignsInAndComesBack(t *testing.T) {
	t.Parallel()
	app, _, _ := atProfile(t)
	b := app.Browser()
	page := proveAgain(pagestest.Open(t, b, "/account/data").Press("Continue", "identifier", ada)).WantAt("/account/data")
	page.Press("Sign out").WantAt("/signin")
	wantNoSession(b)
	page.Press("Download").WantValue("identifier", "")
}

func TestEditingTheProfile(t *testing.T) {
	t.Parallel()
	_, b, page := atProfile(t)
	const name, query = `"><script>alert(1)</script> {email}`, `{ me { fullName timeZone locale avatarUrl } }`
	picture := "https://example.com/" + strings.Repeat("a", 2000)
	page = page.Press("Save profile", "fullName", name, "timeZone", "Mars/Base", "locale", "en", "avatarUrl", picture).
		WantError("timeZone", "Europe/Lisbon").WantValue("fullName", name).WantValue("avatarUrl", picture).WantChosen("locale", "en")
	wantAbsent(t, page, "<script>alert")
	b.GraphQL(query).Want("data.me.locale", nil)

	page = page.Press("Save profile", "timeZone", "Asia/Tokyo").WantAt("/account").WantText("Your profile is saved.")
	b.GraphQL(query).Want("data.me.fullName", name).Want("data.me.timeZone", "Asia/Tokyo").Want("data.me.locale", "en")
	wantAbsent(t, page.Reload(), "is saved")
	page.Press("Save profile", "avatarUrl", "javascript:alert(1)").WantError("avatarUrl", "https://")
	page.Press("Save profile", "lastName", strings.Repeat("é", 9000)).WantError("lastName", "256")

	page.Press("Save profile", "avatarUrl", "", "locale", "fi-FI").WantChosen("locale", "fi-FI").WantText("suomi")
	b.GraphQL(query).Want("data.me.avatarUrl", nil)
}

func TestAnAddressIsAddedVerifiedPromotedAndRemoved(t *testing.T) {
	t.Parallel()
	app, b, page := atProfile(t)
	const work, spare = "ada@work.example.com", "spare@example.com"
	form := page.Press("Add a name").Press("Add", "value", "<b>").WantError("value", "").WantValue("value", "<b>")
	verify := form.Press("Add", "value", work)
	form.Press("Add", "value", work).WantAt(verify.URL)
	app.Clock.Advance(2 * time.Minute)
	verify = verify.Press("Send it again").WantText("sent it again")
	if got := len(app.Inbox(work)); got != 2 {
		t.Fatalf("%d codes were sent, want 2", got)
	}
	page.Reload().Item(work).WantText("Not verified").Press("Verify").WantAt(verify.URL)
	code := app.LastMessage(work).Code
	verify.Press("Verify", "code", apptest.OtherCode(code)).WantError("code", "").WantValue("code", "")
	verify.Press("Verify", "code", code)
	page = verify.Press("Verify", "code", code).WantText("You can now sign in with " + work)

	page = page.Item(work).Press("Make primary").Press("Make primary").WantText("mail go to " + work)
	wantAbsent(t, page, "/update")
	page.Item(ada).Press("Remove").Press("Remove").WantText("You signed in with this one")

	form.Press("Add", "value", spare)
	question := page.Reload().Item(spare).Press("Remove")
	question.Press("Remove").WantText(spare + " is removed")
	question.Press("Remove").WantAt("/account")
	b.WantLoginIDs(ada, work)
}

func TestAFormWaitsForAFreshProofAndThenForAClick(t *testing.T) {
	t.Parallel()
	app, b, page := atProfile(t, "UPDATE_LOGIN_ID_ENABLED=true")
	app.Clock.Advance(time.Hour)
	form := proveAgain(page.Press("Add a name").Press("Add", "key", "username", "value", "lovelace")).
		WantAt("/account/login-ids/new").WantText("Nothing has been done").WantChosen("key", "username").WantValue("value", "lovelace")
	b.WantLoginIDs(ada)
	form.Press("Add").Item("lovelace").Press("Change").Press("Save", "value", "countess").WantAt("/account")
	b.WantLoginIDs(ada, "countess")
}

func TestLinkingAndUnlinkingAProvider(t *testing.T) {
	t.Parallel()
	provider := oauthtest.Start(t)
	app, b, page := atProfile(t, provider.Setting(map[string]any{"name": "<Acme>"}))
	person := oauthtest.Verified("ada@acme.example.com")
	trip := func() string {
		away := page.Press("Link <Acme>")
		return strings.TrimPrefix(b.Get(provider.Approve(away.URL, person).RequestURI()).Header.Get("Location"), app.URL)
	}
	pagestest.Open(t, b, trip()+"&error=access_denied").WantAt("/account").WantText("cancelled")
	linked := pagestest.Open(t, b, trip()).WantAt("/account").WantText("is linked")
	pagestest.Open(t, b, trip()).WantText("already linked")
	question := linked.Item("ada@acme.example.com").Press("Unlink").WantText("Unlink <Acme>?")
	wantAbsent(t, question.Press("Unlink").WantText("<Acme> is unlinked"), "ada@acme.example.com")
}

func TestAPasswordFormAsksForProofFirst(t *testing.T) {
	t.Parallel()
	app, b, _ := atProfile(t)
	app.Clock.Advance(time.Hour)
	form := proveAgain(pagestest.Open(t, b, "/account/password")).WantAt("/account/password")
	wantAbsent(t, form.Press("Save", "newPassword", "tiny-one").WantError("newPassword", "at least"), "tiny-one")
	form.Item("PIN").Press("Set up").Press("Save", "newPassword", "abcdef").WantError("newPassword", "digits").
		Press("Save", "newPassword", "840271").WantAt("/account/security")
	form.Reload().Item("PIN").WantText("In use")
	form.Press("Save", "newPassword", newPassword).WantAt("/account/security")
	app.Browser().SignIn(ada, newPassword).WantOK()
	pagestest.Open(t, b, "/account/password?kind=other").WantText("no such kind")
	pagestest.Open(t, b, "/account/questions").WantText("does not use")
}

func TestChoosingQuestionsAndAnImage(t *testing.T) {
	t.Parallel()
	app, b, _ := atProfile(t, "RECOVERY_SECURITY_QUESTIONS=true", `RECOVERY_QUESTIONS=[{"id":"a","question":"<A>?"},{"id":"b","question":"B?"},{"id":"c","question":"C?"}]`)
	form := pagestest.Open(t, b, "/account/questions").WantText("<A>?")
	form.Press("Save").WantError("question1", "")
	form.Press("Save", "answer2", "Biscuit").WantError("question2", "Choose")
	form = form.Press("Save", "question1", "a", "answer1", "Biscuit", "question3", "c", "answer3", "biscuit").
		WantError("answer3", "different").WantChosen("question3", "c")
	wantAbsent(t, form, "iscuit")
	form.Press("Save", "answer1", "Biscuit", "answer3", "Oslo").WantAt("/account/security")
	form.Reload().WantChosen("question2", "c").Press("Remove").Press("Remove")
	form.Reload().WantChosen("question1", "")

	app.Clock.Advance(time.Hour)
	proveAgain(pagestest.Open(t, b, "/account/image").Press("Save", "image", "fox")).WantChosen("image", "fox").Press("Save").WantAt("/account/security")
	b.GraphQL(`{ me { securityImage { id } } }`).Want("data.me.securityImage.id", "fox")
	pagestest.Open(t, b, "/account/image").Script("Save", url.Values{"image": {"none"}}).WantAt("/account/image")
}

func TestExportAndErasure(t *testing.T) {
	t.Parallel()
	app, b, page := atProfile(t)
	page = page.Press("Your data")
	file := page.Press("Download")
	if !strings.HasPrefix(file.Header.Get("Content-Disposition"), "attachment") || !strings.Contains(file.Body, `"email": "`+ada) {
		t.Fatalf("the download is %v: %s", file.Header, file.Body)
	}
	pagestest.Open(t, b, "/account/erased").WantAt("/account")
	form := page.Press("Erase account").Press("Erase account for good", "email", "bob@example.com").WantError("email", "not the email")
	app.Clock.Advance(time.Hour)
	form = proveAgain(form.Press("Erase account for good", "email", "Ada@example.com"))
	wantSession(b, "password")
	form.Press("Erase account for good").WantText("Your account is erased")
	wantNoSession(b)
	app.SignUp(ada)
}
