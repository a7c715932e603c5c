package e2e

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/ed25519"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"maps"
	"math/big"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

const backEndSecret = "a secret that the back end shares with us"

// tokenMint signs custom tokens, as the operator's back end would.
type tokenMint struct {
	t         *testing.T
	app       *apptest.App
	algorithm jwt.SigningMethod
	key       any
}

func newTokenMint(t *testing.T) tokenMint {
	app := apptest.New(t, "CUSTOM_TOKEN_SECRET="+backEndSecret)
	return tokenMint{t, app, jwt.SigningMethodHS256, []byte(backEndSecret)}
}

// sign makes a token for Ada, with changes. A nil takes that claim out.
func (m tokenMint) sign(changes apptest.JSON) string {
	m.t.Helper()
	claims := jwt.MapClaims{
		"sub": "user-1", "email": "Ada@example.com", "email_verified": true, "aud": m.app.URL, "exp": m.in(5 * time.Minute), "jti": rand.Text(),
	}
	maps.Copy(claims, changes)
	maps.DeleteFunc(claims, func(_ string, value any) bool { return value == nil })
	token, err := jwt.NewWithClaims(m.algorithm, claims).SignedString(m.key)
	if err != nil {
		m.t.Fatal(err)
	}
	return token
}

func (m tokenMint) in(d time.Duration) int64 { return m.app.Clock.Now().Add(d).Unix() }

func (m tokenMint) publicPEM(key crypto.Signer) string {
	der, err := x509.MarshalPKIXPublicKey(key.Public())
	if err != nil {
		m.t.Fatal(err)
	}
	return string(pem.EncodeToMemory(&pem.Block{Type: "PUBLIC KEY", Bytes: der}))
}

func sendCustomToken(b *apptest.Browser, token string) *apptest.Reply {
	return b.Post("signin/verify/custom-token", apptest.JSON{"flow": b.Identify("", "custom-token"), "token": token})
}

func TestACustomTokenSignsUpAndThenIn(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	ada, later := mint.app.Browser(), mint.app.Browser()
	token := mint.sign(apptest.JSON{"name": "Ada Lovelace", "picture": "https://example.com/ada.png"})

	sendCustomToken(ada, token).WantComplete().
		Want("user.email", "ada@example.com").Want("user.fullName", "Ada Lovelace").Want("user.avatarUrl", "https://example.com/ada.png")
	sendCustomToken(later, mint.sign(apptest.JSON{"email": "new@example.com", "plan": 3})).WantComplete().
		Want("user.id", ada.UserID).Want("user.email", "ada@example.com")

	later.GraphQL(`{ me { identifiers { claims ... on CustomTokenIdentifier { providerUserId rawProfile } } } }`).WantOK().
		Want("data.me.identifiers", []apptest.JSON{{
			"providerUserId": "user-1", "claims": apptest.JSON{"email": "new@example.com"},
			"rawProfile": apptest.JSON{"sub": "user-1", "email": "new@example.com", "email_verified": true, "plan": 3},
		}})
	if strings.Contains(mint.app.Log(), token) {
		t.Error("the token was logged")
	}
}

func TestACustomTokenWithNoVerifiedAddressLeadsToAMailedCode(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	b := mint.app.Browser()

	flow := sendCustomToken(b, mint.sign(apptest.JSON{"email_verified": nil})).WantNext("email").Flow()
	flow = b.Post("signup/identify", apptest.JSON{"flow": flow, "email": "own@example.com"}).WantNext("verify").Flow()
	b.Post("signup/verify", apptest.JSON{"flow": flow, "code": mint.app.LastMessage("own@example.com").Code}).WantComplete()

	sendCustomToken(mint.app.Browser(), mint.sign(nil)).WantComplete().Want("user.id", b.UserID).Want("user.email", "own@example.com")
}

func TestACustomTokenJoinsAnAccountOnlyByAutoLinkAndSkipsNoStep(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	ada := mint.app.SignUp("ada@example.com", apptest.WithPassword(apptest.Password), apptest.WithMethod("email-otp", 2))
	b := mint.app.Browser()
	sendCustomToken(b, mint.sign(nil)).WantCode(fault.IdentifierTaken)

	mint.app.Restart("CUSTOM_TOKEN_AUTO_LINK=true")

	sendCustomToken(b, mint.sign(apptest.JSON{"email_verified": false})).WantNext("email")
	flow := sendCustomToken(b, mint.sign(nil)).WantNext("verify").Want("methods", []string{"email-otp"}).Flow()
	b.EnterCode(flow, b.AskForNextCode(flow, ada.Email)).WantComplete().Want("user.id", ada.UserID)
}

func TestOnlyOnesOwnCustomTokenReauthenticates(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	ada, grace := mint.app.Browser(), apptest.JSON{"sub": "user-2", "email": "grace@example.com"}
	sendCustomToken(ada, mint.sign(nil)).WantComplete()
	sendCustomToken(mint.app.Browser(), mint.sign(grace)).WantComplete()
	mint.app.Clock.Advance(6 * time.Minute)
	flow := ada.Post("signin/reauthenticate", nil).Want("methods", []string{"custom-token"}).Flow()
	send := func(changes apptest.JSON) *apptest.Reply {
		return ada.Post("signin/verify/custom-token", apptest.JSON{"flow": flow, "token": mint.sign(changes)})
	}

	send(grace).WantCode(fault.InvalidCredentials)
	send(apptest.JSON{"sub": "new", "email": "new@example.com"}).WantCode(fault.InvalidCredentials)
	ada.GraphQL(`mutation { addMagicLink { user { id } } }`).WantCode(fault.ReauthenticationRequired)

	send(nil).WantComplete()
	ada.GraphQL(`mutation { addMagicLink { user { id } } }`).WantOK()
}

func TestASignedCustomTokenIsToldWhatIsWrongWithIt(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	for _, c := range []struct {
		changes apptest.JSON
		want    string
	}{
		{apptest.JSON{"exp": mint.in(-time.Minute)}, "expired"},
		{apptest.JSON{"exp": nil}, "an exp"},
		{apptest.JSON{"exp": "soon"}, "as numbers"},
		{apptest.JSON{"exp": mint.in(time.Hour)}, "600 seconds"},
		{apptest.JSON{"iat": mint.in(-time.Hour)}, "600 seconds"},
		{apptest.JSON{"iat": mint.in(4 * time.Minute)}, "not valid yet"},
		{apptest.JSON{"nbf": mint.in(4 * time.Minute)}, "not valid yet"},
		{apptest.JSON{"aud": nil}, mint.app.URL},
		{apptest.JSON{"aud": "https://other.example.com"}, mint.app.URL},
		{apptest.JSON{"sub": nil}, "needs a sub"},
		{apptest.JSON{"sub": 7}, "sub must be a string"},
		{apptest.JSON{"sub": "a\x00b"}, "one line"},
		{apptest.JSON{"email_verified": "true"}, "email_verified must be a bool"},
		{apptest.JSON{"notes": strings.Repeat("a", 17<<10)}, "rawProfile"},
	} {
		if reply := sendCustomToken(mint.app.Browser(), mint.sign(c.changes)); reply.Status/100 != 4 || !strings.Contains(reply.Body, c.want) {
			t.Errorf("want a refusal about %q, got %d %s", c.want, reply.Status, reply.Body)
		}
	}
	mint.app.SignUp("ada@example.com")
}

func TestACustomTokenNeedsAConfiguredKeyAndItsAlgorithm(t *testing.T) {
	t.Parallel()
	p256, p256Err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	_, retiring, retiringErr := ed25519.GenerateKey(nil)
	_, ed, edErr := ed25519.GenerateKey(nil)
	_, stranger, strangerErr := ed25519.GenerateKey(nil)
	rsaKey, rsaErr := rsa.GenerateKey(rand.Reader, 2048)
	if err := errors.Join(p256Err, retiringErr, edErr, strangerErr, rsaErr); err != nil {
		t.Fatal(err)
	}
	mint := tokenMint{t: t, app: apptest.New(t)}
	send := func(algorithm jwt.SigningMethod, key any) *apptest.Reply {
		return sendCustomToken(mint.app.Browser(), tokenMint{t, mint.app, algorithm, key}.sign(nil))
	}
	mint.app.Browser().Post("signin/identify", apptest.JSON{"method": "custom-token"}).WantCode(fault.FeatureDisabled)
	public := mint.publicPEM(p256) + mint.publicPEM(retiring) + mint.publicPEM(ed) + mint.publicPEM(rsaKey)

	mint.app.Restart("CUSTOM_TOKEN_PUBLIC_KEY=" + public)

	send(jwt.SigningMethodES256, p256).WantComplete()
	send(jwt.SigningMethodEdDSA, retiring).WantComplete()
	send(jwt.SigningMethodEdDSA, ed).WantComplete()
	send(jwt.SigningMethodRS256, rsaKey).WantComplete()
	send(jwt.SigningMethodEdDSA, stranger).WantCode(fault.InvalidCredentials)
	send(jwt.SigningMethodPS256, rsaKey).WantCode(fault.InvalidCredentials)
	send(jwt.SigningMethodHS256, []byte(public)).WantCode(fault.InvalidCredentials)
	send(jwt.SigningMethodNone, jwt.UnsafeAllowNoneSignatureType).WantCode(fault.InvalidCredentials)
	sendCustomToken(mint.app.Browser(), "not a token").WantCode(fault.InvalidCredentials)
}

func TestASpentCustomTokenStaysSpentUnderAnotherSignature(t *testing.T) {
	t.Parallel()
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	if err != nil {
		t.Fatal(err)
	}
	mint := tokenMint{t, nil, jwt.SigningMethodES256, key}
	mint.app = apptest.New(t, "CUSTOM_TOKEN_PUBLIC_KEY="+mint.publicPEM(key))
	token := mint.sign(apptest.JSON{"jti": nil})
	// Where (r, s) holds, so does (r, n-s).
	cut := strings.LastIndex(token, ".") + 1
	signature, _ := base64.RawURLEncoding.DecodeString(token[cut:])
	new(big.Int).Sub(key.Params().N, new(big.Int).SetBytes(signature[32:])).FillBytes(signature[32:])

	sendCustomToken(mint.app.Browser(), token[:cut]+base64.RawURLEncoding.EncodeToString(signature)).WantComplete()

	mint.app.Clock.Advance(4 * time.Minute)
	sendCustomToken(mint.app.SecondNode().Browser(), token).WantCode(fault.InvalidCredentials)
}

func TestOneJTIOpensOneOfManyFlows(t *testing.T) {
	t.Parallel()
	mint := newTokenMint(t)
	b := mint.app.Browser()
	bodies := make([]apptest.JSON, 20)
	for i := range bodies {
		bodies[i] = apptest.JSON{"flow": b.Identify("", "custom-token"), "token": mint.sign(apptest.JSON{"jti": "one", "copy": i})}
	}

	codes := apptest.Race(len(bodies), func(i int) *apptest.Reply { return b.Post("signin/verify/custom-token", bodies[i]) })

	if codes[""] != 1 || codes[fault.InvalidCredentials] != len(bodies)-1 {
		t.Errorf("want one success and the rest refused, got %v", codes)
	}
}
