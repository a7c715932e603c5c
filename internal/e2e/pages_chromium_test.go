//go:build node

package e2e

import (
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

// stage is a server of its own for one script in node/pages, since the scripts move the clock.
type stage struct {
	*apptest.App
	t        *testing.T
	provider *oauthtest.Provider
	// control moves the clock, and plays an authenticator app and a client's callback.
	control string
}

func newStage(t *testing.T, settings ...string) stage {
	t.Helper()
	provider := oauthtest.Start(t)
	app := apptest.New(t, append(settings, provider.Setting(map[string]any{"name": "Acme ID"}))...)

	mux := http.NewServeMux()
	mux.HandleFunc("POST /advance", func(w http.ResponseWriter, r *http.Request) {
		by, err := time.ParseDuration(r.URL.Query().Get("by"))
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		app.Clock.Advance(by)
	})
	mux.HandleFunc("POST /code", func(w http.ResponseWriter, r *http.Request) {
		app.Clock.Advance(apptest.TOTPStep) // Each code works once.
		_, _ = io.WriteString(w, app.Authenticator(r.URL.Query().Get("key")).CodeAt(app.Clock.Now()))
	})
	mux.HandleFunc("GET /callback", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "The client") })
	control := httptest.NewServer(mux)
	t.Cleanup(control.Close)
	return stage{App: app, t: t, provider: provider, control: control.URL}
}

func (s stage) play(script string) {
	s.t.Helper()
	setup, err := json.Marshal(apptest.JSON{
		"url": s.URL, "control": s.control, "provider": s.provider.Issuer(), "password": apptest.Password,
		"clientId": s.NewClient("--redirect-uri", s.control+"/callback").ID,
	})
	if err != nil {
		s.t.Fatal(err)
	}
	s.t.Log(runIn(s.t, "node", []string{"SETUP=" + string(setup)}, "node", "--import", "tsx", "--test-reporter", "spec", "pages/"+script+".test.ts"))
}

func TestNodePagesByKeyboardAlone(t *testing.T) {
	t.Parallel()
	newStage(t).play("journey")
}

func TestNodePagesWithoutJavaScript(t *testing.T) {
	t.Parallel()
	newStage(t).play("no-script")
}

func TestNodePagesOfARequiredSecondStep(t *testing.T) {
	t.Parallel()
	newStage(t, "MFA_REQUIRED=true").play("enrollment")
}

func TestNodePagesOfSigningIn(t *testing.T) {
	t.Parallel()
	s, password := newStage(t, questionsOn, "PASSWORD_MAX_AGE=30d"), apptest.WithPassword(apptest.Password)
	s.SignUp("ada@example.com", password, apptest.WithMethod("email-otp", 1), apptest.WithMethod("magic-link", 1))
	careful := s.SignUp("careful@example.com")
	careful.EnrollTOTP()
	careful.EnrollSMS("+46701234567", 2)
	careful.GenerateRecoveryCodes()
	s.SignUp("forgetful@example.com", password, apptest.JSON{"type": "security-questions", "answers": []apptest.JSON{
		{"questionId": "first-toy", "answer": "Buttons"}, {"questionId": "first-trip", "answer": "Lisbon"},
	}})
	moved := s.SignUp("moved@example.com")
	moved.SetPrimaryContact(moved.AddVerified("email", "new@example.com")).WantOK()
	s.Operator().CreateUser(apptest.JSON{"activate": apptest.JSON{}, "profile": apptest.JSON{"login": "invited@example.com", "fullName": "Grace Hopper"}}).WantOK()
	s.play("signin")
}

func TestNodePagesOfTheAccount(t *testing.T) {
	t.Parallel()
	s := newStage(t, questionsOn, "UPDATE_LOGIN_ID_ENABLED=true", "REALMS=staff")
	ada, operator := s.SignUp("ada@example.com"), s.Operator()
	operator.CreateRole("editor")
	operator.Assign(ada.UserID, "editor", apptest.JSON{"organizationId": operator.CreateOrganization("Analytical Engines")}).AssignmentID()
	s.play("account")
}

func TestNodePagesFailWhenBroken(t *testing.T) {
	t.Parallel()
	newStage(t).play("checks")
}
