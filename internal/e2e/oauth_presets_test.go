package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/golang-jwt/jwt/v5"
	"github.com/oauth2-proxy/mockoidc"
	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
)

// demandScope has the provider take just this scope, which mockoidc need not know.
func demandScope(t *testing.T, idp *oauthtest.Provider, scope, treatAs string) {
	idp.Intercept(mockoidc.AuthorizationEndpoint, func(w http.ResponseWriter, r *http.Request, next http.HandlerFunc) {
		query := r.URL.Query()
		if query.Get("scope") != scope || strings.Contains(r.URL.RawQuery, "scope="+strings.Fields(scope)[0]+"+") {
			t.Errorf("want the scope %q with no plus, got %s", scope, r.URL.RawQuery)
		}
		query.Set("scope", treatAs)
		r.URL.RawQuery = query.Encode()
		next(w, r)
	})
}

// rewriteAnswer changes the JSON that a path of the provider answers.
func rewriteAnswer(idp *oauthtest.Provider, path string, change func(body string) string) (undo func()) {
	return idp.Intercept(path, func(w http.ResponseWriter, r *http.Request, next http.HandlerFunc) {
		recorded := httptest.NewRecorder()
		next(recorded, r)
		providerAnswers(recorded.Code, change(recorded.Body.String()))(w, r, nil)
	})
}

func byURLs(idp *oauthtest.Provider) apptest.JSON {
	return apptest.JSON{"issuer": "", "authorizationUrl": idp.AuthorizationEndpoint(), "tokenUrl": idp.TokenEndpoint(), "userInfoUrl": idp.UserinfoEndpoint()}
}

func wantPrompt(t *testing.T, idp *oauthtest.Provider, b *apptest.Browser, prompt string) {
	t.Helper()
	address := idp.Prepare(b, b.Post("signin/reauthenticate", nil).Flow()).WantNext("verify").Text("challenge.url")
	if query := queryOf(t, address); query.Get("prompt") != prompt || query.Has("max_age") {
		t.Errorf("want prompt=%s alone, got %s", prompt, address)
	}
}

func TestOAuthPlainProviderMapsItsClaims(t *testing.T) {
	t.Parallel()
	idp := oauthtest.Start(t)
	app := apptest.New(t, idp.Setting(byURLs(idp), apptest.JSON{"scopes": []string{"profile"}, "claims": apptest.JSON{
		"subject": "data.id", "email": "data.mail", "emailVerified": "data.confirmed", "name": "https://example.com/name",
	}}))
	rewriteAnswer(idp, mockoidc.UserinfoEndpoint, func(body string) string { return strings.Replace(body, `"ID"`, "9007199254740993", 1) })

	ada := idp.SignUp(app, oauthtest.Person{
		"data": apptest.JSON{"id": "ID", "mail": "ada@example.com", "confirmed": true}, "https://example.com/name": "Ada",
	})

	ada.Get("/api/userinfo").Want("email", "ada@example.com").Want("fullName", "Ada")
	wantProviderLinks(ada, "9007199254740993")
	wantProviderFailure(t, app, visitProvider(app, idp, oauthtest.Person{"data": apptest.JSON{"id": true}}), "data.id")
}

func TestOAuthGoogleVouchesOnlyForMailboxesThatItHosts(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"preset": "google", "autoLink": true})
	ada, grace := app.SignUp("ada@gmail.com"), app.SignUp("grace@example.com")

	idp.SignIn(app.Browser(), oauthtest.Verified(ada.Email)).WantComplete().Want("user.id", ada.UserID)
	idp.SignIn(app.Browser(), oauthtest.Verified(grace.Email)).WantNext("email")
	idp.SignIn(app.Browser(), oauthtest.Verified(grace.Email).With("hd", "example.com")).WantComplete().Want("user.id", grace.UserID)

	wantPrompt(t, idp, ada, "select_account")
}

func TestOAuthGitLabSignsUp(t *testing.T) {
	t.Parallel()
	app, idp := withProvider(t, apptest.JSON{"preset": "gitlab"})
	demandScope(t, idp, "openid email profile", "openid")

	ada := idp.SignUp(app, oauthtest.Verified("ada@example.com"))

	ada.Get("/api/config").Want("providers.0.name", "GitLab")
	wantPrompt(t, idp, ada, "login")
}

func TestOAuthGitHubBelievesOnlyItsListOfAddresses(t *testing.T) {
	t.Parallel()
	idp := oauthtest.Start(t)
	app := apptest.New(t, idp.Setting(byURLs(idp), apptest.JSON{"preset": "github"}))
	demandScope(t, idp, "user:email", "email")
	person := oauthtest.Person{"id": 42, "login": "ada", "email": "public@example.com", "email_verified": true, "avatar_url": "https://example.com/42"}
	list := func(status int, body string) {
		idp.Intercept(mockoidc.UserinfoEndpoint+"/emails", func(w http.ResponseWriter, r *http.Request, _ http.HandlerFunc) {
			if !strings.HasPrefix(r.Header.Get("Authorization"), "Bearer ey") {
				t.Error("the addresses were asked for without the token")
			}
			providerAnswers(status, body)(w, r, nil)
		})
	}

	list(403, "{}")
	idp.SignIn(app.Browser(), person).WantNext("email")
	list(200, `[{"email": "ada@example.com", "primary": true, "verified": false}]`)
	idp.SignIn(app.Browser(), person).WantNext("email")
	list(500, "{}")
	wantProviderFailure(t, app, visitProvider(app, idp, person), "answered 500")
	list(200, `[{"email": "ada@example.com", "primary": true, "verified": true}, {"email": "old@example.com", "verified": true}]`)
	ada := idp.SignUp(app, person)

	ada.Get("/api/userinfo").Want("email", "ada@example.com").Want("fullName", "ada").Want("avatarUrl", "https://example.com/42")
	wantProviderLinks(ada, "42")
	wantPrompt(t, idp, ada, "select_account")
	// GitHub refuses with a 200.
	idp.Intercept(mockoidc.TokenEndpoint, providerAnswers(200, `{"error": "bad_verification_code"}`))
	wantProviderFailure(t, app, visitProvider(app, idp, person), "bad_verification_code")
}

func TestOAuthMicrosoftHoldsTokensToTheirTenant(t *testing.T) {
	t.Parallel()
	const ours, theirs = "aaaaaaaa-0000-4000-8000-000000000001", "bbbbbbbb-0000-4000-8000-000000000002"
	app, idp := withProvider(t, apptest.JSON{"preset": "microsoft", "autoLink": true})
	issuer := func(tenant string) string { return idp.Addr() + "/" + tenant + "/v2.0" }
	announce := func(tenant string) {
		rewriteAnswer(idp, mockoidc.DiscoveryEndpoint, func(body string) string {
			return strings.Replace(body, gjson.Get(body, "issuer").Raw, `"`+issuer(tenant)+`"`, 1)
		})
	}
	in := func(tenant string) oauthtest.Person {
		return oauthtest.Verified("ada@example.com").With("sub", "ada").With("tid", tenant).With("iss", issuer(tenant))
	}
	announce("{tenantid}")
	ada := app.SignUp("ada@example.com")

	idp.SignIn(app.Browser(), in(ours)).WantNext("email")
	idp.SignIn(app.Browser(), in(ours).With("xms_edov", true)).WantComplete().Want("user.id", ada.UserID)
	wantProviderLinks(ada, ours+"/ada")
	idp.SignIn(app.Browser(), in(theirs)).WantNext("email")
	wantProviderFailure(t, app, visitProvider(app, idp, in(theirs).With("tid", ours)), "not that of its tenant")
	wantProviderFailure(t, app, visitProvider(app, idp, in("common")), "not a tenant's id")
	wantPrompt(t, idp, ada, "login")

	undo := rewriteAnswer(idp, mockoidc.JWKSEndpoint, func(body string) string {
		return strings.Replace(body, `"kid"`, `"issuer": "`+issuer(theirs)+`", "kid"`, 1)
	})
	app.Restart()
	wantProviderFailure(t, app, visitProvider(app, idp, in(ours)), "may not sign for its tenant")
	undo()

	announce(ours)
	app.Restart()
	idp.SignIn(app.Browser(), in(ours)).WantComplete().Want("user.id", ada.UserID)
	wantProviderFailure(t, app, visitProvider(app, idp, in(theirs)), "different provider")
}

// demandAppleSecret has the provider take only a secret signed as Apple describes. It returns the key in PEM.
func demandAppleSecret(t *testing.T, idp *oauthtest.Provider) string {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	encoded, err := x509.MarshalPKCS8PrivateKey(key)
	if err != nil {
		t.Fatal(err)
	}
	idp.Intercept(mockoidc.TokenEndpoint, func(w http.ResponseWriter, r *http.Request, next http.HandlerFunc) {
		token, err := jwt.Parse(r.PostFormValue("client_secret"), func(*jwt.Token) (any, error) { return key.Public(), nil },
			jwt.WithValidMethods([]string{"ES256"}), jwt.WithIssuer("TEAM"), jwt.WithSubject(idp.ClientID),
			jwt.WithAudience("https://appleid.apple.com"), jwt.WithExpirationRequired(), jwt.WithIssuedAt())
		if err == nil && token.Header["kid"] == "KEY" {
			r.Form.Set("client_secret", idp.ClientSecret)
		}
		next(w, r)
	})
	return string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encoded}))
}

func TestOAuthApplePostsAFormAndTakesASignedSecret(t *testing.T) {
	t.Parallel()
	idp := oauthtest.Start(t)
	demandScope(t, idp, "name email", "openid")
	app := apptest.New(t, idp.Setting(apptest.JSON{"preset": "apple", "clientSecret": "", "teamId": "TEAM", "keyId": "KEY"}),
		"PROVIDERS_MOCK_PRIVATE_KEY="+demandAppleSecret(t, idp))
	b := app.Browser()
	post := func(person oauthtest.Person, name, value string) (flow string, result url.Values) {
		flow, address := idp.Begin(b)
		if queryOf(t, address).Get("response_mode") != "form_post" {
			t.Errorf("no form post is asked for in %s", address)
		}
		path, form, _ := strings.Cut(callbackWith(idp.Approve(address, person), name, value), "?")
		return flow, idp.Result(b.Do(http.MethodPost, path, []byte(form), http.Header{
			"Content-Type": {"application/x-www-form-urlencoded"}, "Origin": {"https://appleid.apple.com"}, "Sec-Fetch-Site": {"cross-site"},
		}))
	}
	person := oauthtest.Verified("ada@example.com")

	_, result := post(person, "error", "user_cancelled_authorize")
	wantProviderError(t, result, "access_denied")
	flow, result := post(person.With("email_verified", "false"), "user", "not JSON")
	oauthtest.Verify(b, flow, result.Get("code")).WantNext("email")
	flow, result = post(person.With("email_verified", "true"), "user", `{"name": {"firstName": "Ada", "lastName": "King"}, "email": "grace@example.com"}`)
	oauthtest.Verify(b, flow, result.Get("code")).WantComplete().Want("user.email", "ada@example.com").Want("user.fullName", "Ada King")
}
