package pages_test

import (
	"regexp"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

func TestPasswordFieldsAreMaskedAndNamedForManagers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	choosing := atCreate(t, app.Browser())
	_, changing := openTab(t, app, "/account/password")
	for page, purpose := range map[*pagestest.Tab]string{
		choosing: "new-password", changing: "new-password", atPassword(t, app.Browser(), ""): "current-password",
	} {
		field := regexp.MustCompile(`<input [^>]*name="(password|newPassword)" type="password"[^>]* autocomplete="` + purpose + `"`)
		if !field.MatchString(page.Body) {
			t.Errorf("%s has no masked field for a %s", page.URL, purpose)
		}
	}
}

func TestEachAccountPageOffersSigningOut(t *testing.T) {
	t.Parallel()
	b, _ := openTab(t, apptest.New(t, "RECOVERY_SECURITY_QUESTIONS=true"), "/account")
	for _, page := range []string{"", "/security", "/sessions", "/applications", "/activity", "/password", "/questions", "/image", "/data"} {
		pagestest.Open(t, b, "/account"+page).WantAt("/account" + page).WantText("Sign out")
	}
}

func TestWhoeverAddsANumberIsToldTheRisk(t *testing.T) {
	t.Parallel()
	const warning = "Whoever takes over your phone number gets these codes."
	_, list := openTab(t, apptest.New(t), securityTab)
	list.Press("Add codes by text message").WantText(warning)

	atCreate(t, apptest.New(t, "MFA_REQUIRED=true").Browser()).Press("Create account", "password", apptest.Password).
		WantText("Authenticator app").Press("Codes by text message").WantText(warning)
}
