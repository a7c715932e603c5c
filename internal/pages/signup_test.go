package pages_test

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

func atCreate(t *testing.T, b *apptest.Browser) *pagestest.Tab {
	t.Helper()
	return pagestest.Open(t, b, "/signup"+toShop).Press("Continue", "email", ada).Press("Continue", "code", b.App.LastMessage(ada).Code)
}

func credential(t *testing.T, proof apptest.JSON) string {
	t.Helper()
	encoded, err := json.Marshal(proof["credential"])
	if err != nil {
		t.Fatal(err)
	}
	return string(encoded)
}

func TestSigningUpKeepsWhatWasTyped(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b := app.Browser()
	code := pagestest.Open(t, b, "/signup"+toShop).Press("Continue", "email", "ada").WantError("email", "").WantValue("email", "ada").
		Press("Continue", "email", ada).Press("Send it again").Press("Continue", "code", "1").WantError("code", "not right")
	code.Press("Continue", "code", app.LastMessage(ada).Code)
	code.Press("Continue", "code", app.LastMessage(ada).Code).
		Press("Create account", "fullName", "Ada <King>", "password", "short", "securityImage", "fox").
		WantError("password", "12").WantValue("fullName", "Ada <King>").WantValue("password", "").
		Press("Create account", "password", apptest.Password, "securityImage", "fox").WantAt(shop)
	b.GraphQL(`{ me { fullName securityImage { id } } }`).Want("data.me", apptest.JSON{"fullName": "Ada <King>", "securityImage": apptest.JSON{"id": "fox"}})
}

func TestWithoutPasswordsTheCodeIsSentAtOnce(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "DISABLED_METHODS=password")
	atCreate(t, app.Browser()).Press("Sign in with email codes").WantAt(shop)
	b := app.Browser()
	atPassword(t, b, toShop).Press("Continue", "code", app.LastMessage(ada).Code).WantAt(shop)
	wantSession(b, "email-otp")
}

func TestARequiredSecondStepIsEnrolled(t *testing.T) {
	t.Parallel()
	const number = "+46701234567"
	t.Run("app", func(t *testing.T) {
		app := apptest.New(t, "MFA_REQUIRED=true")
		b := app.Browser()
		page := atCreate(t, b).Press("Create account", "password", apptest.Password).Press("Authenticator app")
		phone := app.Authenticator(strings.ReplaceAll(page.TextOf("key"), " ", ""))
		if !strings.Contains(page.Body, `src="data:image/png;base64,`) {
			t.Errorf("there is no QR code: %s", page.Body)
		}
		wantNoSession(b)
		page.Press("Continue", "code", "1").WantError("code", "not right").Press("Continue", "code", phone.Code()).WantAt(shop)
	})
	t.Run("phone", func(t *testing.T) {
		app := apptest.New(t, "MFA_REQUIRED=true")
		atCreate(t, app.Browser()).Press("Create account", "password", apptest.Password).Press("Codes by text message").
			Press("Text me a code", "phoneNumber", "12").WantError("phoneNumber", "").WantValue("phoneNumber", "12").
			Press("Text me a code", "phoneNumber", number).Press("Send it again").Press("Continue", "code", app.LastMessage(number).Code).WantAt(shop)
		b := app.Browser()
		signIn(t, b).WantText("texted you").Press("Continue", "code", app.LastMessage(number).Code).WantAt(shop)
		wantSession(b, "password", "sms-otp")
	})
}

func TestRecoveryAsksItsQuestions(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RECOVERY_SECURITY_QUESTIONS=true")
	owner := app.SignUp(ada, apptest.WithPassword(apptest.Password), apptest.JSON{"type": "security-questions", "answers": []apptest.JSON{
		{"questionId": "first-toy", "answer": "Buttons"}, {"questionId": "first-trip", "answer": "Lisbon"},
	}})
	atPassword(t, app.Browser(), toShop).Press("Forgot your password?").Press("Email me a code").Press("Send it again").
		Press("Continue", "code", app.LastMessage(ada).Code).WantText("favourite toy").
		Press("Continue", "answer-first-toy", "Buttons", "answer-first-trip", "Porto").WantText("not right").
		Press("Continue", "answer-first-toy", "Buttons", "answer-first-trip", "Lisbon").
		Press("Save password", "password", newPassword).WantAt(shop)
	owner.WantSignedOut()
	app.Browser().SignIn(ada, newPassword).WantComplete()
}

func TestARecoveryLinkStillOwesTheSecondStep(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	phone := app.SignUp(ada).EnrollTOTP()
	pagestest.Open(t, app.Browser(), "/recovery"+toShop).Press("Email me a code", "identifier", ada)
	pagestest.Open(t, app.Browser(), "/link/recovery").Press("Continue", "token", app.LastMessage(ada).Token).WantText("One more step").
		Press("Continue", "code", phone.Code()).Press("Save password", "password", newPassword).WantAt(shop)
}

func TestActivationAndThenAnExpiredPassword(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PASSWORD_MAX_AGE=1d")
	app.Operator().CreateUser(apptest.JSON{"activate": apptest.JSON{}, "profile": apptest.JSON{"login": ada, "fullName": "Ada"}}).WantOK()
	b := app.Browser()
	pagestest.Open(t, b, "/link/activate").Press("Continue", "token", app.LastMessage(ada).Token).
		Press("Create account", "password", apptest.Password).WantAt("/account")
	b.Get("/api/userinfo").Want("fullName", "Ada")

	app.Clock.Advance(25 * time.Hour)
	signIn(t, app.Browser()).WantText("has expired").Press("Save password", "password", apptest.Password).WantError("password", "Choose another").
		Press("Save password", "password", newPassword).WantAt(shop)
}

func TestTheUndoLinkRestoresTheAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	owner := app.SignUp(ada)
	owner.SetPrimaryContact(owner.AddVerified("email", "new@example.com")).WantOK()
	page, token := pagestest.Open(t, app.Browser(), "/link/undo"), app.LastMessage(ada).Token
	page.Press("Undo the change", "token", token).WantText("is restored")
	owner.WantSignedOut()
	page.Press("Undo the change", "token", token).WantText("no longer works")
}

func TestTheThemeStaysReadable(t *testing.T) {
	t.Parallel()
	logo := filepath.Join(t.TempDir(), "logo.svg")
	if err := os.WriteFile(logo, []byte("<svg/>"), 0o600); err != nil {
		t.Fatal(err)
	}
	b := apptest.New(t, "THEME_COLOR=#FFFF00", "THEME_LOGO_FILE="+logo).Browser()
	if light, dark, _ := strings.Cut(b.Get("/assets/theme.css").WantOK().Body, "dark"); strings.Contains(light, "#ffff00") || !strings.Contains(dark, "#ffff00") {
		t.Errorf("yellow must be darkened on light alone: %s %s", light, dark)
	}
	if !strings.Contains(b.Get("/signin").Body, `<img src="/assets/logo"`) || b.Get("/assets/logo").Body != "<svg/>" {
		t.Error("the logo is missing")
	}
	page := apptest.New(t, "THEME_LOGO_URL=https://cdn.example/a/logo.png").Browser().Do(http.MethodGet, "/signin", nil, nil)
	if policy := page.Header.Get("Content-Security-Policy"); !strings.Contains(policy, "data: https://cdn.example;") {
		t.Errorf("the policy is %s", policy)
	}
}
