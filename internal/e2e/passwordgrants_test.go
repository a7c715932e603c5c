package e2e

import (
	"maps"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// typePassword tries the grant for a kind of password.
func typePassword(client *apptest.Backend, kind, username, password string, more ...url.Values) *apptest.Reply {
	form := url.Values{"grant_type": {"io.amorphie.identity.oauth2.grant." + kind}, "username": {username}, "password": {password}}
	if kind == "password" {
		form.Set("grant_type", kind)
	}
	for _, values := range more {
		maps.Copy(form, values)
	}
	return client.CallProvider("token_endpoint", form)
}

func onDevice(phone apptest.JSON) url.Values {
	return url.Values{"device_id": {phone["id"].(string)}, "device_token": {phone["token"].(string)}}
}

func TestEachGrantChecksThePasswordOfItsKindForFirstPartiesOnly(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, phone := signUpWithPIN(app, "ada@example.com")
	passwords := map[string]string{"password": apptest.Password, "web": webPassword, "mobile": "quartz-meadow-lantern", "pin": apptest.PIN}
	ada.SetPasswordKind("mobile", passwords["mobile"]).WantOK()
	own, third := app.NewClient("--first-party", "--public"), app.NewClient()

	for kind, password := range passwords {
		typePassword(third, kind, ada.Email, password, onDevice(phone)).WantRefusal(http.StatusBadRequest, "unauthorized_client")
		for other, wrong := range passwords {
			if other != kind {
				typePassword(own, kind, ada.Email, wrong, onDevice(phone)).WantRefusal(http.StatusBadRequest, "invalid_grant")
			}
		}
		app.Holding(typePassword(own, kind, ada.Email, password, onDevice(phone))).GraphQL(`{ me { id } }`).Want("data.me.id", ada.UserID)
	}

	typePassword(third, "puk", ada.Email, apptest.PUK, onDevice(phone)).WantRefusal(http.StatusBadRequest, "unauthorized_client")
	owed := typePassword(own, "puk", ada.Email, apptest.PUK, onDevice(phone)).WantRefusal(http.StatusForbidden, "mfa_required").Want("next", "set-password")
	app.Browser().Post("signin/set-password", apptest.JSON{"flow": owed.Flow(), "password": otherPIN}).WantComplete()
	typePassword(own, "pin", ada.Email, otherPIN, onDevice(phone)).WantOK()
}

func TestAGrantsSessionBelongsToItsClient(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, own := app.SignUp("ada@example.com"), app.NewClient("--first-party")

	phone := app.Holding(typePassword(own, "password", ada.Email, apptest.Password).Want("id_token", nil))
	phone.RegisterMobileDevice("Phone")

	ada.GraphQL(`{ me { devices { registrarClient } } }`).Want("data.me.devices.0.registrarClient", own.ID)
	refresh := url.Values{"grant_type": {"refresh_token"}, "refresh_token": {phone.RefreshToken}}
	app.NewClient("--first-party").CallProvider("token_endpoint", refresh).WantRefusal(http.StatusBadRequest, "invalid_grant")
	phone.Refresh().WantCode(fault.Forbidden)
	app.Holding(own.CallProvider("token_endpoint", refresh)).Get("/api/userinfo").Want("email", ada.Email)
}

func TestAGrantAnswersAWrongPasswordAnUnknownNameAndAMissingDeviceAlike(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, phone := signUpWithPIN(app, "ada@example.com")
	own := app.NewClient("--first-party")

	wrong := typePassword(own, "pin", ada.Email, otherPIN, onDevice(phone)).WantRefusal(http.StatusBadRequest, "invalid_grant")

	for _, reply := range []*apptest.Reply{
		typePassword(own, "pin", "nobody@example.com", apptest.PIN, onDevice(phone)),
		typePassword(own, "pin", ada.Email, apptest.PIN),
		typePassword(own, "pin", ada.Email, apptest.PIN, url.Values{"device_id": {"\x00"}, "device_token": {"wrong"}}),
		typePassword(own, "password", ada.Email, webPassword),
		typePassword(own, "password", "nobody@example.com", webPassword),
	} {
		if reply.Status != wrong.Status || reply.Body != wrong.Body {
			t.Errorf("got %d %s, want %s", reply.Status, reply.Body, wrong.Body)
		}
	}
}

func TestAGrantNamesWhatIsWrongWithItsRequest(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, own := app.SignUp("ada@example.com"), app.NewClient("--first-party")

	for _, bad := range []url.Values{
		{"username": nil},
		{"password": {""}},
		{"password": {strings.Repeat("x", 300)}},
		{"username": {strings.Repeat("x", 2000)}},
		{"password": {"caf\xe9"}},
		{"realm": {"nowhere"}},
	} {
		said := typePassword(own, "password", ada.Email, apptest.Password, bad).WantRefusal(http.StatusBadRequest, "invalid_request").Text("error_description")
		for name := range bad {
			if !strings.Contains(said, name) {
				t.Errorf("%q does not name %s", said, name)
			}
		}
	}
	typePassword(own, "password", ada.Email, apptest.Password, url.Values{"scope": {"admin"}}).WantRefusal(http.StatusBadRequest, "invalid_scope")
	typePassword(own, "other", ada.Email, apptest.Password).WantRefusal(http.StatusBadRequest, "unsupported_grant_type")
	own.Header = basicAs(own.ID, "not-the-secret")
	typePassword(own, "password", ada.Email, apptest.Password).WantRefusal(http.StatusUnauthorized, "invalid_client")
}

func TestAGrantThatOwesAStepIsFinishedOverREST(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, own := app.SignUp("ada@example.com"), app.NewClient("--first-party", "--public")
	ada.GraphQL(`mutation { addEmailOTP(order: 2) { user { id } } }`).WantOK()

	flow := typePassword(own, "password", ada.Email, apptest.Password).WantRefusal(http.StatusForbidden, "mfa_required").
		Want("next", "verify").Want("methods", []string{"email-otp"}).Flow()

	b := app.Browser()
	b.EnterCode(flow, b.AskForNextCode(flow, ada.Email)).WantComplete()
	b.Get("/api/userinfo").Want("methods", []string{"password", "email-otp"})
	own.CallProvider("token_endpoint", url.Values{"grant_type": {"refresh_token"}, "refresh_token": {b.RefreshToken}}).WantOK()
}

func TestAGrantSharesTheLockoutOfRESTAndSparesAKnownBrowser(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "LOCKOUT_ATTEMPTS=3")
	ada, own := app.SignUp("ada@example.com"), app.NewClient("--first-party")
	known := url.Values{"browser_token": {typePassword(own, "password", ada.Email, apptest.Password).WantOK().Text("browser_token")}}

	for _, name := range []string{ada.Email, "nobody@example.com"} {
		for range 3 {
			typePassword(own, "password", name, webPassword).WantRefusal(http.StatusBadRequest, "invalid_grant")
		}
		if typePassword(own, "password", name, apptest.Password).WantRefusal(http.StatusBadRequest, "invalid_grant").WantCode(fault.LockedOut).Wait() <= 0 {
			t.Error("no Retry-After")
		}
	}

	app.Browser().SignIn(ada.Email, apptest.Password).WantCode(fault.LockedOut)
	typePassword(own, "password", ada.Email, apptest.Password, known).WantOK()
}

func TestAGrantObeysAssignmentsAndStatusOnlyAfterTheRightPassword(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, operator, closed := app.SignUp("ada@example.com"), app.Operator(), app.NewClient("--first-party", "--assigned-only")

	typePassword(closed, "password", ada.Email, webPassword).WantCode(fault.InvalidCredentials)
	typePassword(closed, "password", ada.Email, apptest.Password).WantRefusal(http.StatusBadRequest, "access_denied")
	operator.CreateRole("staff")
	operator.Assign(ada.UserID, "staff", apptest.JSON{"clientId": closed.ID}).WantOK()
	typePassword(closed, "password", ada.Email, apptest.Password).WantOK()

	app.DisableUser(ada.UserID)
	typePassword(closed, "password", ada.Email, webPassword).WantCode(fault.InvalidCredentials)
	typePassword(closed, "password", ada.Email, apptest.Password).WantRefusal(http.StatusBadRequest, "invalid_grant").WantCode(fault.AccountDisabled)
}

func TestGrantsOfPasswordsAreThrottled(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_REQUESTS_PER_MINUTE=2")
	own := app.NewClient("--first-party")

	for range 2 {
		typePassword(own, "password", "nobody@example.com", webPassword).WantCode(fault.InvalidCredentials)
	}

	typePassword(own, "password", "other@example.com", webPassword).WantRefusal(http.StatusTooManyRequests, "temporarily_unavailable")
}
