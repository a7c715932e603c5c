package e2e

import (
	"maps"
	"net/http"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func wantProblemDocument(t *testing.T, reply *apptest.Reply, status int) {
	t.Helper()
	if reply.Status != status || reply.Header.Get("Content-Type") != "application/problem+json" ||
		reply.Get("status").Int() != int64(status) || reply.Code() == "" || reply.Text("detail") == "" {
		t.Errorf("want a problem document with status %d, got %d %s", status, reply.Status, reply.Body)
	}
}

func TestEveryRouteRefusesABrokenBodyAndKeepsItsSecrets(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b := app.Browser()
	routes := b.Get("/openapi.json").WantOK().Get("paths").Map()
	maps.DeleteFunc(routes, func(_ string, item gjson.Result) bool { return !item.Get("post.requestBody").Exists() })
	if len(routes) < 10 {
		t.Fatalf("only %d routes take a body", len(routes))
	}
	for path := range routes {
		refuse := func(contentType, body string, status int) {
			reply := b.Do(http.MethodPost, path, []byte(body), http.Header{"Content-Type": {contentType}})
			wantProblemDocument(t, reply, status)
			if strings.Contains(reply.Body, "hunter2") {
				t.Errorf("%s repeats the secret: %s", path, reply.Body)
			}
		}
		for _, body := range []string{
			`{"password": "hunter2"`, `{"password": hunter2}`, `"hunter2"`, `["hunter2"]`, `null`, `{} "hunter2"`, "\x00",
			`{"flow": ["hunter2"]}`, `{"surprise": "hunter2"}`, "{\"flow\": \"hunter2\xff\"}", `{"flow": 1e999}`, strings.Repeat("[", 100_000),
		} {
			refuse("application/json", body, http.StatusBadRequest)
		}
		refuse("application/x-www-form-urlencoded", "password=hunter2", http.StatusBadRequest)
		refuse("application/json", `{"password": "`+strings.Repeat("hunter2", 40_000)+`"}`, http.StatusRequestEntityTooLarge)
	}
	if strings.Contains(app.Log(), "hunter2") {
		t.Error("the log holds the secret")
	}
}

func TestABadFieldIsNamed(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	flow, password := b.VerifiedSignUp("ada@example.com"), []any{apptest.WithPassword(apptest.Password)}
	for _, bad := range []struct {
		route, field string
		body         apptest.JSON
	}{
		{"signup/identify", "email", apptest.JSON{}},
		{"signup/identify", "email", apptest.JSON{"email": nil}},
		{"signup/identify", "email", apptest.JSON{"email": 7}},
		{"signup/identify", "email", apptest.JSON{"email": "ada\x00@example.com"}},
		{"signup/identify", "email", apptest.JSON{"email": strings.Repeat("a", 2000) + "@example.com"}},
		{"signin/identify", "mode", apptest.JSON{"identifier": "ada", "mode": "pigeon"}},
		{"signin/identify", "clientId", apptest.JSON{"identifier": "ada", "clientId": "\x00"}},
		{"signin/identify", "realm", apptest.JSON{"identifier": "ada", "realm": "\x00"}},
		{"signin/identify", "returnTo", apptest.JSON{"identifier": "ada", "returnTo": "https://other.example"}},
		{"signup/create", "methods", apptest.JSON{"flow": flow, "methods": []any{}}},
		{"signup/create", "methods[0].type", apptest.JSON{"flow": flow, "methods": []apptest.JSON{{"type": "pigeon"}}}},
		{"signup/create", "methods[0].password", apptest.JSON{"flow": flow, "methods": []apptest.JSON{{"type": "password"}}}},
		{"signup/create", "methods[0].order", apptest.JSON{"flow": flow, "methods": []apptest.JSON{{"type": "email-otp", "order": 3}}}},
		{"signup/create", "fullName", apptest.JSON{"flow": flow, "methods": password, "profile": apptest.JSON{"fullName": "a\x00b"}}},
	} {
		reply := b.Post(bad.route, bad.body)
		wantProblemDocument(t, reply, http.StatusBadRequest)
		if !strings.HasSuffix(reply.Field(), bad.field) {
			t.Errorf("%s: want %s blamed, got %s", bad.route, bad.field, reply.Body)
		}
	}
	b.Post("signup/create", apptest.JSON{"flow": flow, "methods": password}).WantComplete()
}

// PostgreSQL refuses a NUL in text, which would be a 500.
func TestNULInAnyTextIsNoServerError(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	ada.Header.Set("User-Agent", "Caf\xe9/1.0")
	const nul = "a\x00b"
	for _, reply := range []*apptest.Reply{
		ada.Post("signin/identify", apptest.JSON{"identifier": nul}),
		ada.Post("signin/identify", apptest.JSON{"identifier": "ada", "method": nul, "browserToken": nul}),
		ada.Post("recovery/identify", apptest.JSON{"identifier": nul}),
		ada.Post("recovery/verify", apptest.JSON{"token": nul}),
		ada.Post("signup/verify", apptest.JSON{"flow": nul, "code": nul}),
		ada.Post("signin/verify/magic-link", apptest.JSON{"token": nul}),
		ada.Post("signin/verify/password", apptest.JSON{"flow": ada.Identify(ada.Email, ""), "password": nul, "kind": nul}),
		ada.GraphQL(`mutation { changePassword(newPassword: "walnut-ferry-signal", kind: "\u0000") { user { id } } }`),
		ada.Get("/api/users/%00"),
		ada.SignIn(ada.Email, apptest.Password),
	} {
		if reply.Status >= http.StatusInternalServerError || reply.Code() == fault.Internal {
			t.Errorf("got %d %s", reply.Status, reply.Body)
		}
	}
}

func TestAWrongRouteOrVerbIsAProblemDocument(t *testing.T) {
	t.Parallel()
	b := apptest.New(t).Browser()
	wantProblemDocument(t, b.Post("signin/verify/pigeon", nil), http.StatusNotFound)
	wantProblemDocument(t, b.Get("/api/nothing"), http.StatusNotFound)
	wantProblemDocument(t, b.Get("/api/signin/identify"), http.StatusMethodNotAllowed)
}

func TestOpenAPIDescribesEachMethodsBody(t *testing.T) {
	t.Parallel()
	document := apptest.New(t).Browser().Get("/openapi.json").WantOK()
	body := func(route string) string {
		return "paths./api/" + route + ".post.requestBody.content.application/json.schema"
	}

	document.Want(body("signin/verify/password")+".required", []string{"flow", "password"}).
		Want(body("signin/verify/email-otp")+".required", []string{"flow", "code"}).
		Want(body("signin/verify/magic-link")+".required", []string{"token"})
	for _, route := range []string{"signup/create", "recovery/reset"} {
		choices := body(route) + ".properties.methods.items.oneOf"
		document.Want(choices+".#.title", []string{"email-otp", "magic-link", "password", "sms-otp", "totp", "webauthn"}).
			Want(choices+`.#(title=="password").required`, []string{"type", "password"})
	}
}
