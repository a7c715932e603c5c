package e2e

import (
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

var (
	twilioAccount    = "AC" + strings.Repeat("0", 32)
	smsWebhookSecret = "whsec_" + base64.StdEncoding.EncodeToString([]byte(strings.Repeat("k", 32)))
)

type gatewayCall struct {
	*http.Request
	body []byte
}

// smsGateway stands in for a gateway, and returns its URL and a way to wait for
// its next call. answer is told how many calls came before.
func smsGateway(t *testing.T, answer func(w http.ResponseWriter, earlier int)) (string, func() gatewayCall) {
	calls := make(chan gatewayCall, 100)
	var count atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		answer(w, int(count.Add(1))-1)
		calls <- gatewayCall{r, body}
	}))
	t.Cleanup(server.Close)
	return server.URL, func() gatewayCall {
		select {
		case call := <-calls:
			return call
		case <-time.After(time.Minute):
			t.Fatal("the gateway was never called")
			return gatewayCall{}
		}
	}
}

// awaitLogged waits for the outbox, which gives no other sign of giving up.
func awaitLogged(t *testing.T, app *apptest.App, text string) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !strings.Contains(app.Log(), text); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("%q was never logged:\n%s", text, app.Log())
		}
	}
}

func wantUnlogged(t *testing.T, app *apptest.App, secrets ...string) {
	t.Helper()
	for _, text := range secrets {
		if strings.Contains(app.Log(), text) {
			t.Errorf("%q is in the log", text)
		}
	}
}

func twilioSettings(baseURL string, more ...string) []string {
	return append([]string{"SMS_TWILIO_BASE_URL=" + baseURL, "SMS_TWILIO_ACCOUNT_SID=" + twilioAccount}, more...)
}

func TestTwilioIsTriedAgainUntilItTakesTheCode(t *testing.T) {
	t.Parallel()
	address, next := smsGateway(t, func(w http.ResponseWriter, earlier int) {
		w.WriteHeader([]int{http.StatusTooManyRequests, http.StatusServiceUnavailable, http.StatusCreated}[min(earlier, 2)])
	})
	app := apptest.New(t, twilioSettings(address, "SMS_TWILIO_AUTH_TOKEN=auth-token", "SMS_TWILIO_FROM=+15005550006")...)
	ada := app.SignUp("ada@example.com")
	id := ada.AddLoginID("phone", "+46 70 123 45 67").LoginID()

	next()
	app.Clock.Advance(4 * time.Minute)
	next()
	call := next()

	form, _ := url.ParseQuery(string(call.body))
	user, password, _ := call.BasicAuth()
	validity, _ := strconv.Atoi(form.Get("ValidityPeriod"))
	if call.URL.Path != "/2010-04-01/Accounts/"+twilioAccount+"/Messages.json" || user != twilioAccount || password != "auth-token" ||
		call.Header.Get("Content-Type") != "application/x-www-form-urlencoded" ||
		form.Get("To") != adasPhone || form.Get("From") != "+15005550006" || form.Has("MessagingServiceSid") || validity < 60 || validity > 360 {
		t.Fatalf("Twilio got %s %v %v", call.URL, call.Header, form)
	}
	ada.VerifyLoginID(id, form.Get("Body")[:6]).WantOK()
	wantMessageCount(t, app, adasPhone, 0)
	wantUnlogged(t, app, adasPhone[1:], form.Get("Body"), "auth-token")
}

func TestTwiliosRefusalIsFinalAndLoggedWithoutTheNumber(t *testing.T) {
	t.Parallel()
	address, next := smsGateway(t, func(w http.ResponseWriter, _ int) {
		w.WriteHeader(http.StatusBadRequest)
		fmt.Fprintf(w, `{"code": 21211, "message": "%s is not valid", "status": 400}`, adasPhone)
	})
	key, service := "SK"+strings.Repeat("1", 32), "MG"+strings.Repeat("2", 32)
	app := apptest.New(t, twilioSettings(address,
		"SMS_TWILIO_API_KEY_SID="+key, "SMS_TWILIO_API_KEY_SECRET=key-secret", "SMS_TWILIO_MESSAGING_SERVICE_SID="+service)...)

	app.SignUp("ada@example.com").AddLoginID("phone", adasPhone).WantOK()

	call := next()
	form, _ := url.ParseQuery(string(call.body))
	if user, password, _ := call.BasicAuth(); user != key || password != "key-secret" || form.Get("MessagingServiceSid") != service || form.Has("From") {
		t.Errorf("Twilio got %v %v", call.Header, form)
	}
	awaitLogged(t, app, "errors/21211")
	wantUnlogged(t, app, adasPhone[1:], "key-secret", "not sent yet")
}

func TestTheSMSWebhookIsSignedAndKeepsItsIDAcrossTries(t *testing.T) {
	t.Parallel()
	address, next := smsGateway(t, func(w http.ResponseWriter, earlier int) {
		if earlier == 0 {
			w.Header().Set("Location", "/elsewhere")
			w.WriteHeader(http.StatusTemporaryRedirect)
		}
	})
	app := apptest.New(t, "SMS_WEBHOOK_URL="+address+"/sms/?key=in-the-url", "SMS_WEBHOOK_SECRET="+smsWebhookSecret)
	ada := app.SignUp("ada@example.com")
	id := ada.AddLoginID("phone", adasPhone).LoginID()

	first, second := next(), next()

	verifier, err := standardwebhooks.NewWebhook(smsWebhookSecret)
	if err != nil {
		t.Fatal(err)
	}
	if err := verifier.Verify(second.body, second.Header); err != nil {
		t.Error(err)
	}
	event := gjson.ParseBytes(second.body)
	code := event.Get("data.code").String()
	if second.RequestURI != "/sms/?key=in-the-url" || first.Header.Get("Webhook-Id") != second.Header.Get("Webhook-Id") ||
		event.Get("type").String() != "sms.send" || event.Get("data.to").String() != adasPhone ||
		!strings.HasPrefix(event.Get("data.text").String(), code) ||
		event.Get("data.expiresAt").Time().Sub(event.Get("timestamp").Time()) != 10*time.Minute {
		t.Errorf("the webhook got %s %v %s", second.RequestURI, second.Header, second.body)
	}
	ada.VerifyLoginID(id, code).WantOK()
	wantUnlogged(t, app, adasPhone[1:], "in-the-url")
}

func TestWhatTheSMSWebhookAnswersDecidesTheNextTry(t *testing.T) {
	t.Parallel()
	for status, logged := range map[int]string{
		http.StatusGone: "cannot be sent", http.StatusUnprocessableEntity: "cannot be sent", http.StatusTooManyRequests: "retryIn=2m0s",
	} {
		address, _ := smsGateway(t, func(w http.ResponseWriter, _ int) {
			w.Header().Set("Retry-After", "120")
			w.WriteHeader(status)
		})
		app := apptest.New(t, "SMS_WEBHOOK_URL="+address, "SMS_WEBHOOK_SECRET="+smsWebhookSecret)
		app.SignUp("ada@example.com").AddLoginID("phone", adasPhone).WantOK()
		awaitLogged(t, app, logged)
	}
}

func TestAnExpiredCodeIsNotTexted(t *testing.T) {
	t.Parallel()
	address, _ := smsGateway(t, func(http.ResponseWriter, int) { panic(http.ErrAbortHandler) })
	app := apptest.New(t, "SMS_WEBHOOK_URL="+address+"/in-the-url", "SMS_WEBHOOK_SECRET="+smsWebhookSecret)
	app.SignUp("ada@example.com").AddLoginID("phone", adasPhone).WantOK()
	awaitLogged(t, app, "reach the SMS webhook")

	app.Clock.Advance(10 * time.Minute)

	awaitLogged(t, app, "expired before it could be sent")
	wantUnlogged(t, app, "in-the-url")
}

func TestTextsGoOnlyToAllowedCountries(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "SMS_ALLOWED_COUNTRIES=se,US")
	ada := app.SignUp("ada@example.com")
	// Jamaica shares +1 with the United States.
	for _, number := range []string{"+4740612345", "+18762101234", "+881612345678"} {
		ada.AddLoginID("phone", number).WantCode(fault.InvalidInput).WantField("value")
		wantMessageCount(t, app, number, 0)
	}
	ada.AddVerified("phone", adasPhone)
	ada.AddVerified("phone", "+12015550123")
	ada.WantLoginIDs("ada@example.com", adasPhone, "+12015550123")
}

func TestTextsAreCapped(t *testing.T) {
	t.Parallel()
	same, each := func(int) int { return 0 }, func(i int) int { return i }
	for name, c := range map[string]struct {
		setting                 string
		person, network, number func(int) int
		window                  time.Duration
	}{
		"to a number":     {"SMS_PER_NUMBER", each, each, same, 24 * time.Hour},
		"from a network":  {"SMS_PER_CALLER", each, same, each, time.Hour},
		"from an account": {"SMS_PER_CALLER", same, each, each, time.Hour},
		"in a day":        {"SMS_PER_DAY", each, each, each, 24 * time.Hour},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			app := apptest.New(t, "RATE_LIMIT_ENABLED=true", "RATE_LIMIT_"+c.setting+"=2", "TRUSTED_PROXIES=127.0.0.1",
				"REAUTHENTICATION_DISABLED=true", "SESSION_ACCESS_TOKEN_LIFETIME=2d")
			people := []*apptest.Browser{app.SignUp("a@example.com"), app.SignUp("b@example.com"), app.SignUp("c@example.com")}
			number := func(i int) string { return fmt.Sprintf("+4670123456%d", c.number(i)) }
			ask := func(i int) *apptest.Reply {
				b := people[c.person(i)]
				b.Header.Set("X-Forwarded-For", fmt.Sprintf("203.0.113.%d", c.network(i)+1))
				return b.AddLoginID("phone", number(i))
			}
			ask(0).WantOK()
			ask(1).WantOK()
			before := len(app.Inbox(number(2)))

			ask(2).WantCode(fault.RateLimited)
			people[c.person(2)].AddLoginID("secondary_email", "mail@example.com").WantOK()
			app.Clock.Advance(c.window - 10*time.Minute)
			ask(2).WantCode(fault.RateLimited)
			wantMessageCount(t, app, number(2), before)

			app.Clock.Advance(10 * time.Minute)
			ask(2).WantOK()
		})
	}
}
