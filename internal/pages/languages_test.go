package pages_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
	"github.com/selfsame-id/selfsame/internal/pages/pagestest"
)

func speaking(b *apptest.Browser, languages string) *apptest.Browser {
	b.Header.Set("Accept-Language", languages)
	return b
}

func wantWords(t *testing.T, text string, words ...string) {
	t.Helper()
	for _, want := range words {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func TestASignUpInSpanishLeavesTheLocaleOpen(t *testing.T) {
	app := apptest.New(t)
	b := speaking(app.Browser(), "es-MX,en;q=0.5")
	page := pagestest.Open(t, b, "/signup").Press("Continuar", "email", "ada").WantError("email", "Escribe una sola dirección").
		Press("Continuar", "email", ada)
	wantWords(t, page.Body, `<html lang="es">`)
	wantWords(t, app.LastMessage(ada).Text, "Hola:", "caduca en 10 minutos.")
	page.Press("Continuar", "code", app.LastMessage(ada).Code).
		Press("Crear cuenta", "password", "corta").WantError("password", "Usa al menos 12 caracteres.").
		Press("Crear cuenta", "password", apptest.Password)

	b.GraphQL(`{ me { locale email } }`).Want("data.me.email", ada).Want("data.me.locale", nil)
	wantWords(t, b.Post("signup/identify", apptest.JSON{"email": "ada"}).Text("detail"), "Enter one email address")
	pagestest.Open(t, b, "/signin?returnTo=https://elsewhere.example").WantText("un sitio no permitido")
}

func TestMessagesGoByTheProfileThenByThePersonsOwnRequest(t *testing.T) {
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=3")
	b := speaking(app.SignUp(ada), "de")

	for range 3 {
		speaking(app.Browser(), "es").SignIn(ada, "not the right password")
	}
	wantWords(t, app.LastMessage(ada).Text, "A wrong password was entered")

	const number = "+46701234567"
	b.BeginSMS(number, 2).WantOK()
	wantWords(t, app.LastMessage(number).Text, "ist Ihr Code für Selfsame")

	const other = "bob@example.com"
	bob, operator := app.SignUp(other), app.Operator()
	operator.Header.Set("Accept-Language", "de")
	operator.Admin(`mutation($id: ID!) { resetPassword(id: $id) { user { id } } }`, apptest.JSON{"id": bob.UserID}).WantOK()
	wantWords(t, app.LastMessage(other).Text, "An administrator has reset")

	b.GraphQL(`mutation { updateProfile(input: {locale: "es-AR"}) { user { id } } }`).WantOK()
	b.EnrollSMS(number, 2)
	wantWords(t, app.LastMessage(number).Text, "es tu código de Selfsame")
	wantWords(t, app.LastMessage(ada).Text, "Método: Código por SMS, como segundo paso", "Tu imagen de seguridad: ")
}

func TestAnOperatorAddsALanguageForPagesAndMail(t *testing.T) {
	dir, server := t.TempDir(), mailtest.New(t)
	app := apptest.New(t, "LANGUAGES_DIR="+dir, "MAIL_SMTP_URL="+server.URL.Reveal(), "MAIL_FROM=id@example.com")
	save := func(content []byte) {
		if err := os.WriteFile(filepath.Join(dir, "sv.json"), content, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	stdout, stderr, _ := app.Run("languages", "show", "sv")
	var texts map[string]string
	if err := json.Unmarshal([]byte(stdout), &texts); err != nil || len(texts) < 400 {
		t.Fatal(len(texts), err, stderr)
	}
	texts["Continue"], texts["Hello,"], texts["Confirm your address for {app}"] = "<b>Fortsätt", "<b>Hej", "Bekräfta för {app}"
	filled, err := json.Marshal(texts)
	if err != nil {
		t.Fatal(err)
	}
	save(filled)
	app.Restart()

	pagestest.Open(t, speaking(app.Browser(), "sv-SE"), "/signup").WantText("Create your account").Press("<b>Fortsätt", "email", ada)
	got := server.Wait(t, ada, 1)[0]
	wantWords(t, got.HTML, `<html lang="sv">`, "&lt;b&gt;Hej")
	if got.Subject != "Bekräfta för Selfsame" || got.Header.Get("Content-Language") != "sv" {
		t.Errorf("the header is %v", got.Header)
	}

	save([]byte(`{"Hello {name},": "Hej"}`))
	_, stderr, status := app.Run("migrate")
	if status == 0 {
		t.Error("a broken catalogue was taken")
	}
	wantWords(t, stderr, `languagesDir: cannot use sv.json: the text for "Hello {name}," lacks {name}`)
}
