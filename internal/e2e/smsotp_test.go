package e2e

import (
	"fmt"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const adasNewPhone = "+46701234599"

func TestTheNumberForCodesIsNormalisedAndChecked(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "DEFAULT_REGION=SE", "SMS_ALLOWED_COUNTRIES=SE")
	ada, b := app.SignUp("ada@example.com"), app.Browser()
	flow := b.VerifiedSignUp("grace@example.com")
	for _, bad := range []string{"", "soon", "+4740612345", "070\x00"} {
		ada.BeginSMS(bad, 2).WantCode(fault.InvalidInput).WantField("phoneNumber")
		b.Post("signup/prepare/sms-otp", apptest.JSON{"flow": flow, "phoneNumber": bad}).WantCode(fault.InvalidInput).WantField("phoneNumber")
	}
	b.Post("signup/prepare/sms-otp", apptest.JSON{"flow": flow}).WantCode(fault.InvalidInput).WantField("phoneNumber")
	ada.BeginSMS(adasPhone, 3).WantCode(fault.InvalidInput).WantField("order")

	id := ada.BeginSMS("070-123 45 67", 2).WantOK().Text("data.enrollSMSOTP.enrollmentId")
	ada.ConfirmCode(id, app.LastMessage(adasPhone).Code).WantOK()

	ada.GraphQL(`{ me { authStrategies { type destination } } }`).Want(`data.me.authStrategies.#(type=="SMS_OTP").destination`, adasPhone)
}

func TestACodeEnrollsTheNumberThatItWasSentTo(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.Browser()
	flow := ada.VerifiedSignUp("ada@example.com")
	hers := ada.PrepareSMS("signup", flow, adasPhone, 1)
	ada.PrepareSMS("signup", flow, adasNewPhone, 1)

	ada.Choose("signup/create", flow, hers).WantComplete()

	ada.GraphQL(`{ me { authStrategies { destination } } }`).Want("data.me.authStrategies.#.destination", []string{adasPhone})
}

func TestACodeSentToAReplacedNumberDoesNotWork(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.EnrollSMS(adasPhone, 2)
	b, flow := pastPassword(app)
	code := b.AskForText("signin", flow, adasPhone)

	ada.EnrollSMS(adasNewPhone, 2)

	b.ProveCode("signin", "sms-otp", flow, code).WantCode(fault.FlowExpired)
	b, flow = pastPassword(app)
	b.ProveCode("signin", "sms-otp", flow, b.AskForText("signin", flow, adasNewPhone)).WantComplete()
	wantMessageCount(t, app, adasPhone, 2)
}

func TestRecoverySetsANumberAsTheFirstStepButNotAsBoth(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	app.SignUp("ada@example.com", apptest.WithMethod("email-otp", 1))
	ada := app.Browser()
	flow := ada.BeginRecovery("ada@example.com", "ada@example.com").WantNext("reset").Flow()
	ada.Choose("recovery/reset", flow, ada.PrepareSMS("recovery", flow, adasPhone, 1)).WantComplete()
	flow = ada.Post("signin/reauthenticate", nil).Flow()
	ada.ProveCode("signin", "sms-otp", flow, ada.AskForText("signin", flow, adasPhone)).WantComplete()

	ada.EnrollSMS(adasNewPhone, 2)

	b := app.Browser()
	flow = b.Identify(ada.Email, "")
	b.ProveCode("signin", "sms-otp", flow, b.AskForText("signin", flow, adasPhone)).WantCode(fault.Forbidden)
}

func TestTextsAndTheirCapsTellNobodyWhetherAnAccountExists(t *testing.T) {
	t.Parallel()
	const norwegian = "+4740612345"
	for _, limit := range []string{"SMS_PER_NUMBER", "SMS_PER_CALLER", "SENDS_PER_RECIPIENT"} {
		t.Run(limit, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t, "TRUSTED_PROXIES=127.0.0.1")
			app.SignUp("ada@example.com").EnrollSMS(adasPhone, 1)
			app.SignUp("abroad@example.com").EnrollSMS(norwegian, 1)
			app.SignUp("second@example.com").EnrollSMS(adasNewPhone, 2)
			app.SignUp("without@example.com")
			app.Restart("SMS_ALLOWED_COUNTRIES=SE", "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_"+limit+"=2")

			var owners []string
			for i, name := range []string{"ada", "abroad", "second", "without", "nobody"} {
				b := app.Browser()
				b.Header.Set("X-Forwarded-For", fmt.Sprintf("203.0.113.%d", i+1))
				var seen []string
				for range 3 {
					reply := b.Post("signin/identify", apptest.JSON{"identifier": name + "@example.com", "method": "sms-otp"})
					seen = append(seen, fmt.Sprint(reply.Status, reply.Code(), reply.Get("@keys").Array()))
					if reply.Flow() != "" {
						b.ProveCode("signin", "sms-otp", reply.Flow(), "12345").WantCode(fault.InvalidCredentials)
					} else {
						reply.WantCode(fault.RateLimited)
						seen = append(seen, reply.Body, reply.Wait().String())
					}
				}
				if i == 0 {
					owners = seen
				}
				if diff := cmp.Diff(owners, seen); diff != "" || len(seen) != 5 {
					t.Errorf("%s got %v\n%s", name, seen, diff)
				}
			}
			wantMessageCount(t, app, adasPhone, 3)
			wantMessageCount(t, app, norwegian, 1)
			wantMessageCount(t, app, adasNewPhone, 1)
		})
	}
}
