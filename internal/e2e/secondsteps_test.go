package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// codeMaker returns a right code for a flow of a family.
type codeMaker func(b *apptest.Browser, family, flow string) string

// codeMethods give someone a second step by each method whose proof is a typed code.
var codeMethods = map[string]struct {
	amr    string
	enroll func(*apptest.Browser) codeMaker
}{
	"totp": {"otp", func(owner *apptest.Browser) codeMaker {
		phone := owner.EnrollTOTP()
		return func(*apptest.Browser, string, string) string { return phone.Code() }
	}},
	"sms-otp": {"sms", func(owner *apptest.Browser) codeMaker {
		owner.EnrollSMS(adasPhone, 2)
		return func(b *apptest.Browser, family, flow string) string { return b.AskForText(family, flow, adasPhone) }
	}},
	"recovery-code": {"otp", func(owner *apptest.Browser) codeMaker {
		owner.EnrollTOTP()
		codes, used := owner.GenerateRecoveryCodes(), 0
		return func(*apptest.Browser, string, string) string {
			used++
			return codes[used-1]
		}
	}},
}

// pastPassword returns a new browser, and its sign-in that waits for Ada's second step.
func pastPassword(app *apptest.App) (*apptest.Browser, string) {
	b := app.Browser()
	return b, b.SignIn("ada@example.com", apptest.Password).WantNext("verify").Flow()
}

func signInWithSecondCode(app *apptest.App, method, code string) *apptest.Reply {
	b, flow := pastPassword(app)
	return b.ProveCode("signin", method, flow, code)
}

func TestEachCodePassesStepTwoOfSignInReauthenticationAndRecovery(t *testing.T) {
	t.Parallel()
	for name, m := range codeMethods {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			code := m.enroll(app.SignUp("ada@example.com"))

			b, flow := pastPassword(app)
			b.ProveCode("signin", name, flow, code(b, "signin", flow)).WantComplete()
			b.Get("/api/userinfo").Want("methods", []string{"password", name}).Want("amr", []string{"pwd", m.amr, "mfa"})

			app.Clock.Advance(6 * time.Minute)
			flow = b.Reauthenticate(apptest.Password).WantNext("verify").Flow()
			b.GraphQL(`mutation { enrollTOTP { secret } }`).WantCode(fault.ReauthenticationRequired)
			b.ProveCode("signin", name, flow, code(b, "signin", flow)).WantComplete()
			b.BeginTOTP()

			b = app.Browser()
			flow = b.BeginRecovery("ada@example.com", "ada@example.com").WantNext("verify").Flow()
			if b.Choose("recovery/reset", flow, apptest.WithPassword("walnut-ferry-signal")).Code() == "" {
				t.Fatal("recovery skipped the second step")
			}
			flow = b.ProveCode("recovery", name, flow, code(b, "recovery", flow)).WantNext("reset").Flow()
			b.Choose("recovery/reset", flow, apptest.WithPassword("walnut-ferry-signal")).WantComplete()
			app.Browser().SignIn("ada@example.com", "walnut-ferry-signal").WantNext("verify")
		})
	}
}

func TestWrongSecondCodesAreLimitedInAFlowAndInADay(t *testing.T) {
	t.Parallel()
	for name, m := range codeMethods {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			code := m.enroll(app.SignUp("ada@example.com"))
			for range 4 {
				b, flow := pastPassword(app)
				right := code(b, "signin", flow)
				got := apptest.Race(50, func(int) *apptest.Reply { return b.ProveCode("signin", name, flow, "12345") })
				if got[fault.InvalidCredentials] != 5 || got[fault.FlowExpired] != 45 {
					t.Fatalf("want five compared, got %v", got)
				}
				b.ProveCode("signin", name, flow, right).WantCode(fault.FlowExpired)
			}

			b, flow := pastPassword(app)
			b.ProveCode("signin", name, flow, code(b, "signin", flow)).WantCode(fault.RateLimited)

			app.Clock.Advance(24 * time.Hour)
			b, flow = pastPassword(app)
			b.ProveCode("signin", name, flow, code(b, "signin", flow)).WantComplete()
		})
	}
}

func TestOneCodeInParallelFlowsGivesOneSession(t *testing.T) {
	t.Parallel()
	for name, m := range codeMethods {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t)
			ada := app.SignUp("ada@example.com")
			code := m.enroll(ada)
			flows := make([]string, 12)
			for i := range flows {
				_, flows[i] = pastPassword(app)
			}
			right, nodes := code(app.Browser(), "signin", flows[0]), []*apptest.App{app, app.SecondNode()}

			got := apptest.Race(len(flows), func(i int) *apptest.Reply { return nodes[i%2].Browser().ProveCode("signin", name, flows[i], right) })

			if got[""] != 1 || got[fault.InvalidCredentials] != len(flows)-1 {
				t.Errorf("want one success, got %v", got)
			}
			ada.GraphQL(`{ me { sessions { id } } }`).Want("data.me.sessions.#", 2)
		})
	}
}

func TestAnAbandonedEnrollmentOfACodeMethodChangesNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	appID, phone := ada.BeginTOTP()
	textID := ada.BeginSMS(adasPhone, 2).WantOK().Text("data.enrollSMSOTP.enrollmentId")
	ada.ConfirmCode(appID, "12345").WantCode(fault.InvalidCredentials)
	ada.ConfirmCode(textID, "12345").WantCode(fault.InvalidCredentials)

	app.Clock.Advance(10 * time.Minute)
	ada.Refresh().WantOK()

	ada.ConfirmCode(appID, phone.Code()).WantCode(fault.FlowExpired)
	ada.ConfirmCode(textID, app.LastMessage(adasPhone).Code).WantCode(fault.FlowExpired)
	ada.GraphQL(`{ me { authStrategies { type } } }`).Want("data.me.authStrategies.#.type", []string{"PASSWORD"})
	app.Browser().SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestAnAppAndANumberAreChosenAtSignUp(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.Browser()
	flow := ada.VerifiedSignUp("ada@example.com")
	password := apptest.WithPassword(apptest.Password)
	ada.Choose("signup/create", flow, password, apptest.JSON{"type": "totp", "code": "123456"}).WantCode(fault.InvalidCredentials)
	ada.Choose("signup/create", flow, password, apptest.WithMethod("recovery-code", 2)).WantCode(fault.InvalidInput)
	phone, byApp := ada.PrepareTOTP("signup", flow)
	ada.PrepareTOTP("signup", flow) // A reloaded page does not spoil the seed that was scanned.
	byText := ada.PrepareSMS("signup", flow, adasPhone, 2)
	delete(byText, "order")

	ada.Choose("signup/create", flow, password, byApp, byText).WantComplete()

	app.Browser().SignIn(ada.Email, apptest.Password).WantNext("verify").Want("methods", []string{"sms-otp", "totp"})
	signInWithSecondCode(app, "totp", byApp["code"].(string)).WantCode(fault.InvalidCredentials)
	code := phone.Code()
	signInWithSecondCode(app, "totp", code[:3]+" "+code[3:]).WantComplete()
	b, flow := pastPassword(app)
	b.ProveCode("signin", "sms-otp", flow, b.AskForText("signin", flow, adasPhone)).WantComplete()
}

func TestNoSeedOrCodeIsReadableInTheStoreTheLogOrAnExport(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	phone, codes := ada.EnrollTOTP(), ada.GenerateRecoveryCodes()
	signInWithSecondCode(app, "totp", phone.Code()).WantComplete()
	signInWithSecondCode(app, "recovery-code", codes[0]).WantComplete()
	_, pending := ada.BeginTOTP()
	ada.BeginSMS(adasPhone, 2).WantOK()
	// Six digits alone could turn up in a time or an id.
	texted := app.LastMessage(adasPhone).Code
	secrets := []string{phone.Secret, pending.Secret, texted + " is", `"` + texted + `"`, "\t" + texted + "\t"}
	for _, code := range codes {
		secrets = append(secrets, code, strings.ReplaceAll(code, "-", ""))
	}

	places := app.Dump()
	places["the log"], places["the export"] = app.Log(), ada.GraphQL(`mutation { exportAccount { data } }`).WantOK().Body
	for place, text := range places {
		for _, hidden := range secrets {
			if strings.Contains(strings.ToLower(text), strings.ToLower(hidden)) {
				t.Errorf("%s holds %q", place, hidden)
			}
		}
	}
}
