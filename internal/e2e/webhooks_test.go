package e2e

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"
	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/mail/mailtest"
)

const (
	createWebhook = `mutation($input: CreateWebhookInput!) { createWebhook(input: $input) { webhook { id } secret } }`
	updateWebhook = `mutation($id: ID!, $input: UpdateWebhookInput!) { updateWebhook(id: $id, input: $input) { webhook { eventTypes description } } }`
	resendFailed  = `mutation($id: ID!) { resendDeliveries(ids: [$id]) { queued } }`
	hookToken     = "token-in-the-path"
)

// hookEndpoint is a registered webhook whose every request waits for the test to answer it.
type hookEndpoint struct {
	t          *testing.T
	operator   *apptest.Backend
	id, secret string
	calls      chan hookCall
}

type hookCall struct {
	header http.Header
	body   []byte
	answer chan<- int
}

func newHookEndpoint(t *testing.T, operator *apptest.Backend, eventTypes ...string) *hookEndpoint {
	e := &hookEndpoint{t: t, operator: operator, calls: make(chan hookCall, 100)}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Path != "/"+hookToken {
			t.Errorf("%s was called", r.URL.Path)
		}
		body, _ := io.ReadAll(r.Body)
		answer := make(chan int, 1)
		e.calls <- hookCall{r.Header, body, answer}
		select {
		case status := <-answer:
			w.Header().Set("Location", "/elsewhere")
			if status == http.StatusTooManyRequests {
				w.Header().Set("Retry-After", "3600")
			}
			w.WriteHeader(status)
		case <-t.Context().Done():
		}
	}))
	t.Cleanup(server.Close)
	created := operator.Admin(createWebhook, apptest.JSON{"input": apptest.JSON{"url": server.URL + "/" + hookToken, "eventTypes": eventTypes}}).WantOK()
	e.id, e.secret = created.Text("data.createWebhook.webhook.id"), created.Text("data.createWebhook.secret")
	return e
}

func (c hookCall) get(path string) string { return gjson.GetBytes(c.body, path).String() }

// signedWith leaves out the library's check of the time, which reads the system's clock.
func (c hookCall) signedWith(secret string) bool {
	verifier, err := standardwebhooks.NewWebhook(secret)
	return err == nil && verifier.VerifyIgnoringTimestamp(c.body, c.header) == nil
}

func (e *hookEndpoint) want(eventType string) (call hookCall) {
	e.t.Helper()
	select {
	case call = <-e.calls:
	case <-time.After(time.Minute):
		e.t.Fatalf("%s never came", eventType)
	}
	if call.get("type") != eventType || !call.signedWith(e.secret) || call.header.Get("webhook-id") != call.get("data.id") {
		e.t.Fatalf("want a signed %s, got %v %s", eventType, call.header, call.body)
	}
	return call
}

// awaitFailures waits until n deliveries are listed as failed, and returns the newest.
func (e *hookEndpoint) awaitFailures(n int) gjson.Result {
	e.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(20 * time.Millisecond) {
		edges := e.operator.Admin(`query($id: ID) { failedDeliveries(webhookId: $id) {
			edges { node { id attempts lastError event { id } webhook { enabled } } } } }`, apptest.JSON{"id": e.id}).WantOK().Get("data.failedDeliveries.edges")
		if len(edges.Array()) == n {
			return edges.Get("0.node")
		}
		if time.Now().After(deadline) {
			e.t.Fatalf("want %d failures, got %s", n, edges)
		}
	}
}

func TestWebhooksGetTheEventsThatTheyChose(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	accounts, clients := newHookEndpoint(t, operator, "account.created"), newHookEndpoint(t, operator, "client.*")
	everything := newHookEndpoint(t, operator)
	everything.want("webhook.created").answer <- http.StatusOK
	operator.Admin(`mutation($id: ID!) { deleteWebhook(id: $id) { webhook { id } } }`, apptest.JSON{"id": everything.id}).WantOK()
	operator.Admin(`{ webhooks { id } }`).Want("data.webhooks.#", 2)

	ada := app.SignUp("ada@example.com")
	call := accounts.want("account.created")
	call.answer <- http.StatusNoContent
	ada.GraphQL(`{ me { id } }`).Want("data.me.id", call.get("data.userId"))
	verifier, err := standardwebhooks.NewWebhook(accounts.secret)
	if err != nil || verifier.Verify(call.body, call.header) != nil || call.signedWith(clients.secret) {
		t.Errorf("the headers are %v", call.header)
	}
	app.NewClient() // A command queues, and the server sends.
	clients.want("client.created").answer <- http.StatusOK

	if dump := fmt.Sprint(app.Dump()); strings.Contains(dump, strings.TrimPrefix(accounts.secret, "whsec_")) {
		t.Error("the store holds the secret")
	}
	app.Stop()
	if extra := len(accounts.calls) + len(clients.calls) + len(everything.calls); extra != 0 {
		t.Errorf("%d more events came", extra)
	}
}

func TestAFailedDeliveryIsRetriedListedAndSentAgain(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	hook := newHookEndpoint(t, operator, "account.created")
	app.SignUp("ada@example.com")
	first := hook.want("account.created")
	first.answer <- http.StatusTemporaryRedirect
	retry := hook.want("account.created")
	failure := hook.awaitFailures(1)
	if id := first.get("data.id"); retry.get("data.id") != id || failure.Get("event.id").String() != id || !strings.Contains(failure.Raw, "redirects") {
		t.Errorf("after %s came %s, and %s is listed", first.body, retry.body, failure)
	}
	retry.answer <- http.StatusTooManyRequests
	awaitLogged(t, app, "1h0m0s")

	operator.Admin(resendFailed, apptest.JSON{"id": failure.Get("id").String()}).Want("data.resendDeliveries.queued", 1)
	hook.want("account.created").answer <- http.StatusOK
	hook.awaitFailures(0)
	operator.Admin(resendFailed, apptest.JSON{"id": failure.Get("id").String()}).Want("data.resendDeliveries.queued", 0)
	wantUnlogged(t, app, hookToken, hook.secret)
}

func TestAnEndpointThatIsGoneIsDisabledAndErasureReachesWhatItMissed(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	hook, erasures := newHookEndpoint(t, operator, "session.created"), newHookEndpoint(t, operator, "account.anonymized")
	app.SignUp("ada@example.com")
	before := hook.want("session.created")
	before.answer <- http.StatusGone
	failed := apptest.JSON{"id": hook.awaitFailures(1).Get("id").String()}
	operator.Admin(resendFailed, failed).WantCode(fault.InvalidTransition)
	operator.Admin(updateWebhook, apptest.JSON{"id": hook.id, "input": apptest.JSON{"enabled": true}}).WantOK()
	operator.Admin(resendFailed, failed).WantOK()

	underWay := hook.want("session.created")
	operator.Admin(`mutation($id: ID!) { anonymizeUser(id: $id) { user { id } } }`, apptest.JSON{"id": before.get("data.userId")}).WantOK()
	erasures.want("account.anonymized").answer <- http.StatusOK
	underWay.answer <- http.StatusInternalServerError
	after := hook.want("session.created")
	if before.get("data.ipAddress") == "" || after.get("data.ipAddress") != "" || after.get("data.details") != "{}" {
		t.Errorf("%s became %s", before.body, after.body)
	}
}

func TestAPreviousWebhookSecretSignsForADay(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator := app.Operator()
	hook := newHookEndpoint(t, operator, "account.created")
	previous := hook.secret
	hook.secret = operator.Admin(`mutation($id: ID!) { rotateWebhookSecret(id: $id) { secret } }`, apptest.JSON{"id": hook.id}).
		WantOK().Text("data.rotateWebhookSecret.secret")
	for day, want := range []bool{true, false} {
		app.SignUp(fmt.Sprintf("ada%d@example.com", day))
		call := hook.want("account.created")
		call.answer <- http.StatusOK
		if call.signedWith(previous) != want {
			t.Errorf("day %d: signed with the previous secret: want %t", day, want)
		}
		app.Clock.Advance(24 * time.Hour)
	}
}

func TestAHangingWebhookHoldsUpNoMail(t *testing.T) {
	t.Parallel()
	server := mailtest.New(t)
	app := apptest.New(t, "MAIL_SMTP_URL="+server.URL.Reveal(), "MAIL_FROM=accounts@example.com")
	hook := newHookEndpoint(t, app.Operator(), "client.created")
	for range 8 { // as many as it has workers
		app.NewClient()
	}
	for range 8 {
		hook.want("client.created")
	}
	app.Browser().Post("signup/identify", apptest.JSON{"email": "ada@example.com"}).WantOK()
	server.Wait(t, "ada@example.com", 1)
	wantUnlogged(t, app, "did not answer")
}

func TestBadWebhooksAreRefusedAndNullClears(t *testing.T) {
	t.Parallel()
	operator := apptest.New(t).Operator()
	hook := newHookEndpoint(t, operator, "account.created")
	for field, value := range map[string]any{"url": "ftp://localhost/", "description": "a\x00b", "eventTypes": []string{"Account Created"}} {
		input := apptest.JSON{"url": "http://localhost/", "enabled": false}
		input[field] = value
		operator.Admin(createWebhook, apptest.JSON{"input": input}).WantCode(fault.InvalidInput).WantField(field)
		operator.Admin(updateWebhook, apptest.JSON{"id": hook.id, "input": input}).WantCode(fault.InvalidInput).WantField(field)
	}
	operator.Admin(updateWebhook, apptest.JSON{"id": "none", "input": apptest.JSON{}}).WantCode(fault.NotFound)
	operator.Admin(updateWebhook, apptest.JSON{"id": hook.id, "input": apptest.JSON{"description": "CRM"}}).Want("data.updateWebhook.webhook.eventTypes.#", 1)
	operator.Admin(updateWebhook, apptest.JSON{"id": hook.id, "input": apptest.JSON{"eventTypes": nil}}).
		Want("data.updateWebhook.webhook.eventTypes.#", 0).Want("data.updateWebhook.webhook.description", "CRM")
}
