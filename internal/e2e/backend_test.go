package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/go-jose/go-jose/v4"
	"github.com/go-jose/go-jose/v4/jwt"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/audit"
	"github.com/selfsame-id/selfsame/internal/clients"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/store"
	"github.com/selfsame-id/selfsame/internal/token"
)

// backEnd registers a client, and returns a caller that holds its credentials.
func backEnd(t *testing.T, app *apptest.App, scopes ...string) (*apptest.Browser, clients.Credentials) {
	t.Helper()
	credentials, err := store.Returning(t.Context(), app.Store, func(tx *store.Tx) (clients.Credentials, error) {
		return clients.Create(t.Context(), tx, audit.New(nil), clients.Registration{Name: "billing", Scopes: scopes})
	})
	if err != nil {
		t.Fatal(err)
	}
	return withBasicAuth(app, credentials.ID, credentials.Secret.Reveal()), credentials
}

func withBasicAuth(app *apptest.App, id, password string) *apptest.Browser {
	b := app.Browser()
	(&http.Request{Header: b.Header}).SetBasicAuth(id, password)
	return b
}

func publishedKeys(t *testing.T, node *apptest.App) jose.JSONWebKeySet {
	t.Helper()
	var keys jose.JSONWebKeySet
	if err := json.Unmarshal([]byte(node.Browser().Get("/.well-known/jwks.json").WantOK().Body), &keys); err != nil {
		t.Fatal(err)
	}
	return keys
}

// verifyOffline checks a signature as a back end would, with a library other than the one that signed.
func verifyOffline(t *testing.T, keys jose.JSONWebKeySet, accessToken string, claims ...any) (keyID string) {
	t.Helper()
	parsed, err := jwt.ParseSigned(accessToken, []jose.SignatureAlgorithm{jose.ES256})
	if err != nil {
		t.Fatal(err)
	}
	if err := parsed.Claims(keys, claims...); err != nil {
		t.Fatal(err)
	}
	return parsed.Headers[0].KeyID
}

func TestUserinfoSaysHowTheSessionWasAuthenticated(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.JSON{"type": "email-otp", "order": 2})
	b := app.Browser()
	b.Get("/api/userinfo").WantCode(fault.Unauthenticated)
	flow := b.SignIn(ada.Email, apptest.Password).WantNext("verify").Flow()
	flow = b.Post("signin/prepare/email-otp", apptest.JSON{"flow": flow}).Flow()
	b.Post("signin/verify/email-otp", apptest.JSON{"flow": flow, "code": app.LastMessage(ada.Email).Code}).WantComplete()

	b.Get("/api/userinfo").Want("id", ada.UserID).Want("email", ada.Email).
		Want("methods", []string{"password", "email-otp"}).Want("amr", []string{"pwd", "otp", "mfa"})
}

func TestOnlyAClientWithTheScopeLooksPeopleUp(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := anotherSession(app, app.SignUp("ada@example.com").Email)
	path := "/api/users/" + ada.UserID
	billing, credentials := backEnd(t, app, clients.ScopeUserinfo)
	unscoped, _ := backEnd(t, app)

	billing.Get(path).Want("email", ada.Email).Want("status", "ACTIVE").Want("tags", []string{}).Want("lastLoginMethods", []string{"password"})

	billing.Get("/api/users/" + uuid.NewString()).WantCode(fault.NotFound)
	billing.Get("/api/users/not-an-id").WantCode(fault.NotFound)
	unscoped.Get(path).WantCode(fault.Forbidden)
	for _, b := range []*apptest.Browser{app.Browser(), ada, withBasicAuth(app, credentials.ID, "wrong"), withBasicAuth(app, "nobody", "")} {
		b.Get(path).WantCode(fault.Unauthenticated)
	}
}

func TestABackEndWhoseClockIsBehindVerifiesANewToken(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	keys := publishedKeys(t, app)
	var registered jwt.Claims
	var all map[string]any

	verifyOffline(t, keys, ada.AccessToken, &registered, &all)

	expected := jwt.Expected{Issuer: app.URL, Subject: ada.UserID, AnyAudience: jwt.Audience{"selfsame"}, Time: app.Clock.Now().Add(-30 * time.Second)}
	if err := registered.ValidateWithLeeway(expected, 0); err != nil {
		t.Error(err)
	}
	if all["sid"] != sessionIDOf(ada) || all["auth_time"] == nil || all["amr"] == nil {
		t.Errorf("the claims are %v", all)
	}
	if !keys.Keys[0].IsPublic() {
		t.Error("a private key is published")
	}
}

func TestTheLargestMetadataLeavesTheTokenSmall(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	updateOwnProfile(ada, apptest.JSON{"metadata": metadataOfSize(16 << 10)}).WantOK()

	ada.SignIn(ada.Email, apptest.Password).WantComplete()

	if size := len(ada.AccessToken); size >= 2000 {
		t.Errorf("the token has %d bytes", size)
	}
}

func TestForgedTokensAreRefused(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, grace := app.SignUp("ada@example.com"), app.SignUp("grace@example.com")
	keys := publishedKeys(t, app)
	var claims map[string]any
	keyID := verifyOffline(t, keys, ada.AccessToken, &claims)
	sign := func(algorithm jose.SignatureAlgorithm, key any) string {
		signer, err := jose.NewSigner(jose.SigningKey{Algorithm: algorithm, Key: key}, new(jose.SignerOptions).WithType("at+jwt").WithHeader("kid", keyID))
		if err != nil {
			t.Fatal(err)
		}
		signed, err := jwt.Signed(signer).Claims(claims).Serialize()
		if err != nil {
			t.Fatal(err)
		}
		return signed
	}
	foreignKey, generateErr := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	publicKey, marshalErr := x509.MarshalPKIXPublicKey(keys.Keys[0].Key)
	if err := errors.Join(generateErr, marshalErr); err != nil {
		t.Fatal(err)
	}
	adas, graces := strings.Split(ada.AccessToken, "."), strings.Split(grace.AccessToken, ".")
	unsigned := base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"none","typ":"at+jwt","kid":"` + keyID + `"}`))

	for name, forged := range map[string]string{
		"unsigned":                   unsigned + "." + adas[1] + ".",
		"another's signature":        adas[0] + "." + adas[1] + "." + graces[2],
		"a foreign key":              sign(jose.ES256, foreignKey),
		"the public key as a secret": sign(jose.HS256, publicKey),
		"a refresh token":            ada.RefreshToken,
	} {
		b := app.Browser()
		b.AccessToken = forged
		if reply := b.Get("/api/userinfo"); reply.Code() != fault.Unauthenticated {
			t.Errorf("%s: got %d %s", name, reply.Status, reply.Body)
		}
		b.Post("session/signout", nil)
	}
	ada.WantSignedIn()
}

func TestAKeyIsPublishedBeforeItSignsAndKeptUntilItsTokensExpire(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	other := app.SecondNode()
	ada := app.SignUp("ada@example.com")
	oldKey := verifyOffline(t, publishedKeys(t, other), ada.AccessToken)
	upkeep := func(wantKeys int) {
		t.Helper()
		for _, node := range []*apptest.App{app, other} {
			if err := errors.Join(node.Sweep(t.Context()), node.Tokens.Reload(t.Context())); err != nil {
				t.Fatal(err)
			}
			node.Browser().Get("/.well-known/jwks.json").Want("keys.#", 2*wantKeys) // ES256 and RS256.
		}
	}

	if _, err := token.Rotate(t.Context(), app.Store); err != nil {
		t.Fatal(err)
	}
	upkeep(2)
	cached := publishedKeys(t, other)
	app.Clock.Advance(token.Announcement - time.Minute)
	if verifyOffline(t, cached, ada.Refresh().Text("accessToken")) != oldKey {
		t.Error("the new key signed before its announcement was over")
	}
	signedByOldKey := sameSessionAt(other, ada)

	app.Clock.Advance(8 * time.Minute)
	upkeep(2)
	signedByOldKey.WantSignedIn()
	if verifyOffline(t, cached, ada.Refresh().Text("accessToken")) == oldKey {
		t.Error("the old key still signs")
	}
	sameSessionAt(other, ada).WantSignedIn()

	app.Clock.Advance(time.Hour)
	upkeep(1)
	ada.Refresh().WantComplete()
	sameSessionAt(other, ada).WantSignedIn()
}
