package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/oauth2-proxy/mockoidc"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

func wantProviderError(t *testing.T, result url.Values, name string) {
	t.Helper()
	if result.Encode() != "error="+name {
		t.Fatalf("want only the error %s, got %v", name, result)
	}
}

// wantProviderFailure demands a refusal whose cause is the last thing that the log warns of.
func wantProviderFailure(t *testing.T, app *apptest.App, result url.Values, cause string) {
	t.Helper()
	wantProviderError(t, result, "provider_error")
	log := app.Log()
	if last, _, _ := strings.Cut(log[max(0, strings.LastIndex(log, "through a provider failed")):], "\n"); !strings.Contains(last, cause) {
		t.Fatalf("want %q as the cause, got %s", cause, last)
	}
}

func visitProvider(app *apptest.App, idp *oauthtest.Provider, person oauthtest.Person) url.Values {
	b := app.Browser()
	_, address := idp.Begin(b)
	return idp.Visit(b, address, person)
}

func callbackWith(callback *url.URL, name, value string) string {
	query := callback.Query()
	query.Set(name, value)
	return callback.Path + "?" + query.Encode()
}

func providerAnswers(status int, body string) func(http.ResponseWriter, *http.Request, http.HandlerFunc) {
	return func(w http.ResponseWriter, _ *http.Request, _ http.HandlerFunc) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = w.Write([]byte(body))
	}
}

func TestOAuthPrepareChecksItsInput(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	b := app.Browser()
	flow := b.Identify("", "")
	prepare := func(providerID, returnTo string) *apptest.Reply {
		return b.Post("signin/prepare/oauth", apptest.JSON{"flow": flow, "providerId": providerID, "returnTo": returnTo})
	}

	prepare("other", oauthtest.ReturnTo).WantCode(fault.InvalidInput).WantField("providerId")
	for _, returnTo := range []string{"", "https://elsewhere.example/", "//localhost/", "javascript:alert(1)"} {
		prepare("mock", returnTo).WantCode(fault.InvalidInput).WantField("returnTo")
	}

	b.Header.Set("X-Forwarded-Host", "elsewhere.example")
	address := prepare("mock", oauthtest.ReturnTo+"?tab=2&error=old#top").WantNext("verify").Text("challenge.url")
	if got := queryOf(t, address).Get("redirect_uri"); got != app.URL+"/api/oauth/callback/mock" {
		t.Errorf("the callback is %s", got)
	}
	reply := b.Get(idp.Approve(address, oauthtest.Verified("ada@example.com")).RequestURI())
	if got, want := reply.Header.Get("Location"), oauthtest.ReturnTo+"?code="+idp.Result(reply).Get("code")+"&tab=2#top"; got != want {
		t.Errorf("want %s, got %s", want, got)
	}
	apptest.New(t).Browser().Post("signin/identify", apptest.JSON{"method": "oauth"}).WantCode(fault.FeatureDisabled)
}

func TestOAuthStateAndCodeEachWorkOnceInTheirOwnPlace(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	b, person := app.Browser(), oauthtest.Verified("ada@example.com")
	flow, address := idp.Begin(b)
	callback := idp.Approve(address, person)

	oauthtest.Verify(b, flow, callback.Query().Get("state")).WantCode(fault.InvalidCredentials)
	b.Get(callbackWith(callback, "state", "")).WantCode(fault.FlowExpired)
	b.Get(callbackWith(callback, "state", flow)).WantCode(fault.FlowExpired)
	code := idp.Result(b.Get(callback.RequestURI())).Get("code")
	b.Get(callback.RequestURI()).WantCode(fault.FlowExpired)

	otherFlow, otherAddress := idp.Begin(b)
	oauthtest.Verify(b, otherFlow, code).WantCode(fault.InvalidCredentials)
	otherCode := idp.Code(b, otherAddress, person)
	b.Get(callbackWith(idp.Approve(otherAddress, person), "state", otherCode)).WantCode(fault.FlowExpired)

	b.WantSignedOut()
	oauthtest.Verify(b, flow, code).WantComplete()
}

func TestOAuthStateAndCodeExpire(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	b, person := app.Browser(), oauthtest.Verified("ada@example.com")
	flow, address := idp.Begin(b)
	_, slowAddress := idp.Begin(b)
	code := idp.Code(b, address, person)

	app.Clock.Advance(2*time.Minute + time.Second)
	oauthtest.Verify(b, flow, code).WantCode(fault.FlowExpired)
	app.Clock.Advance(13 * time.Minute)
	b.Get(idp.Approve(slowAddress, person).RequestURI()).WantCode(fault.FlowExpired)
}

func TestOAuthRefusesAProvidersCodeFromAnotherTrip(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	b, person := app.Browser(), oauthtest.Verified("ada@example.com")
	for cause, withoutPKCE := range map[string]bool{"the token endpoint answered 401": false, "nonce": true} {
		_, theirs := idp.Begin(b)
		_, mine := idp.Begin(b)
		if withoutPKCE {
			theirs = strings.ReplaceAll(theirs, "code_challenge", "ignored")
		}

		reply := b.Get(callbackWith(idp.Approve(theirs, person), "state", queryOf(t, mine).Get("state")))

		wantProviderFailure(t, app, idp.Result(reply), cause)
	}
}

func TestOAuthKeepsProvidersApart(t *testing.T) {
	t.Parallel()
	first, second := oauthtest.Start(t), oauthtest.Start(t)
	second.ID = "second"
	app := apptest.New(t, oauthtest.Setting(first.Entry(), second.Entry()))
	b, person := app.Browser(), oauthtest.Verified("ada@example.com")
	ada := first.SignUp(app, person)
	if second.SignUp(app, person.With("email", "grace@example.com")).UserID == ada.UserID {
		t.Error("one subject at two providers is one person")
	}
	for _, idp := range []*oauthtest.Provider{first, second} {
		idp.Intercept(mockoidc.TokenEndpoint, func(http.ResponseWriter, *http.Request, http.HandlerFunc) {
			t.Error("a mixed-up code was sent to", idp.ID)
		})
	}

	_, address := first.Begin(b)
	callback := first.Approve(address, person)
	callback.Path = "/api/oauth/callback/second"
	wantProviderFailure(t, app, first.Result(b.Get(callback.RequestURI())), "another provider's callback")

	_, address = first.Begin(b)
	wantProviderFailure(t, app, first.Result(b.Get(callbackWith(first.Approve(address, person), "iss", second.Issuer()))), "callback's iss")
}

func TestOAuthRefusesABadIDToken(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	person := oauthtest.Verified("ada@example.com")
	for cause, spoiled := range map[string]oauthtest.Person{
		"different provider": person.With("iss", idp.Issuer()+"/other"),
		"audience":           person.With("aud", "other"),
		"another client":     person.With("aud", []string{idp.ClientID, "other"}).With("azp", "other"),
		"expired":            person.With("exp", app.Clock.Now().Unix()-1),
		"nonce":              person.With("nonce", ""),
		"subject":            person.With("sub", nil),
	} {
		wantProviderFailure(t, app, visitProvider(app, idp, spoiled), cause)
	}

	undo := idp.Intercept(mockoidc.UserinfoEndpoint, providerAnswers(200, `{"sub": "other", "email": "a@example.com", "email_verified": true}`))
	wantProviderFailure(t, app, visitProvider(app, idp, oauthtest.Person{"sub": "1"}), "someone other")
	idp.SignIn(app.Browser(), oauthtest.Person{"sub": "other"}).WantComplete().Want("user.email", "a@example.com")
	undo()

	published, err := idp.Keypair.JWKS()
	if err != nil {
		t.Fatal(err)
	}
	if idp.Keypair, err = mockoidc.RandomKeypair(2048); err != nil {
		t.Fatal(err)
	}
	undo = idp.Intercept(mockoidc.JWKSEndpoint, providerAnswers(200, string(published)))
	wantProviderFailure(t, app, visitProvider(app, idp, person), "signature")
	undo()
	idp.SignIn(app.Browser(), person).WantComplete()
}

func TestOAuthReportsAProvidersErrorsAtReturnTo(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t)
	b, person := app.Browser(), oauthtest.Verified("ada@example.com")
	idp.SignUp(app, person) // The first exchange settles how the secret is sent.
	flow := b.Identify("", "oauth")
	visit := func() url.Values { return idp.Visit(b, idp.Prepare(b, flow).Text("challenge.url"), person) }
	for sent, shown := range map[string]string{"access_denied": "access_denied", "<b>odd</b>": "provider_error", "": "provider_error"} {
		state := queryOf(t, idp.Prepare(b, flow).Text("challenge.url")).Get("state")
		wantProviderError(t, idp.Result(b.Get("/api/oauth/callback/mock?"+url.Values{"state": {state}, "error": {sent}}.Encode())), shown)
	}
	for cause, answer := range map[string]func(http.ResponseWriter, *http.Request, http.HandlerFunc){
		"invalid_client": providerAnswers(401, fmt.Sprintf(`{"error": "invalid_client", "error_description": %q}`, idp.ClientSecret)),
		"answered 502":   providerAnswers(502, "<html>"),
		"no ID token":    providerAnswers(200, `{"access_token": "a"}`),
		"answered 307": func(w http.ResponseWriter, r *http.Request, _ http.HandlerFunc) {
			http.Redirect(w, r, mockoidc.UserinfoEndpoint, http.StatusTemporaryRedirect)
		},
	} {
		undo := idp.Intercept(mockoidc.TokenEndpoint, answer)
		wantProviderFailure(t, app, visit(), cause)
		undo()
	}

	oauthtest.Verify(b, flow, visit().Get("code")).WantComplete()
	if strings.Contains(app.Log(), idp.ClientSecret) {
		t.Error("the client secret is in the log")
	}
}

func TestOAuthDiscoveryIsLazyCachedAndBounded(t *testing.T) {
	t.Parallel()
	idp := oauthtest.Start(t)
	var calls atomic.Int32
	idp.Intercept(mockoidc.DiscoveryEndpoint, func(w http.ResponseWriter, r *http.Request, next http.HandlerFunc) {
		calls.Add(1)
		next(w, r)
	})
	app, person := apptest.New(t, idp.Setting()), oauthtest.Verified("ada@example.com")
	b := app.Browser()
	for cause, document := range map[string]string{
		"too large":    strings.Repeat(" ", 2<<20) + "{}",
		"calls itself": `{"issuer": "http://localhost/other"}`,
		"is missing":   fmt.Sprintf(`{"issuer": %q}`, idp.Issuer()),
	} {
		undo := idp.Intercept(mockoidc.DiscoveryEndpoint, providerAnswers(200, document))
		idp.Prepare(b, b.Identify("", "oauth")).WantCode(fault.Unavailable).WantWait(time.Minute)
		undo()
		if !strings.Contains(app.Log(), cause) {
			t.Errorf("the log does not say %q", cause)
		}
		app.Clock.Advance(16 * time.Second)
	}

	idp.SignUp(app, person)
	idp.SignUp(app, person)
	if calls.Load() != 1 {
		t.Errorf("want one discovery, got %d", calls.Load())
	}

	idp.Intercept(mockoidc.DiscoveryEndpoint, providerAnswers(503, ""))
	app.Clock.Advance(2 * time.Hour)
	idp.SignUp(app, person)
	if !strings.Contains(app.Log(), "answered 503") {
		t.Error("discovery was not repeated")
	}
}
