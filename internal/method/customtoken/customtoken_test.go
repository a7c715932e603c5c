package customtoken_test

import (
	"crypto"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/pem"
	"strings"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/customtoken"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestContract(t *testing.T) {
	t.Parallel()
	const shared = "a secret that the back end shares with us"
	begin := func(b *apptest.Browser, _ string) string { return b.Identify("", "custom-token") }
	methodtest.Run(t, methodtest.Suite{
		Type: customtoken.Type, Settings: []string{"CUSTOM_TOKEN_SECRET=" + shared}, NamesPerson: true, Begin: begin,
		Enroll: func(app *apptest.App, email string) (*apptest.Browser, methodtest.Prover) {
			prove := func(*apptest.Reply) apptest.JSON {
				return apptest.JSON{"token": must(jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
					"sub": "user " + email, "email": email, "email_verified": true,
					"aud": app.URL, "exp": app.Clock.Now().Add(5 * time.Minute).Unix(), "jti": uuid.NewString(),
				}).SignedString([]byte(shared)))}
			}
			b := app.Browser()
			b.Post("signin/verify/custom-token", apptest.JSON{"flow": begin(b, ""), "token": prove(nil)["token"]}).WantComplete()
			return b, prove
		},
		Spoil: func(right apptest.JSON) apptest.JSON {
			token, _, _ := jwt.NewParser().ParseUnverified(right["token"].(string), jwt.MapClaims{})
			return apptest.JSON{"token": must(token.SignedString([]byte("not " + shared)))}
		},
	})
}

func TestKeysThatCannotBeTrustedAreRefusedWithoutBeingQuoted(t *testing.T) {
	t.Parallel()
	block := func(kind string, der []byte) string {
		return string(pem.EncodeToMemory(&pem.Block{Type: kind, Bytes: der}))
	}
	public := func(key crypto.Signer) string {
		return block("PUBLIC KEY", must(x509.MarshalPKIXPublicKey(key.Public())))
	}
	good := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	for name, c := range map[string]struct{ text, want string }{
		"a path":                 {"/etc/keys/the-back-end.pem", "PEM blocks"},
		"a private key":          {block("PRIVATE KEY", must(x509.MarshalPKCS8PrivateKey(good))), "PEM blocks"},
		"a damaged key and more": {public(good)[:60] + "\n" + public(good), "PEM blocks"},
		"not a key":              {block("PUBLIC KEY", []byte("hello")), "only P-256"},
		"another curve":          {public(must(ecdsa.GenerateKey(elliptic.P384(), rand.Reader))), "only P-256"},
		"a short RSA key":        {public(must(rsa.GenerateKey(rand.Reader, 1024))), "2048 bits"}, //nolint:gosec // It is to be refused.
	} {
		_, err := customtoken.ParseKeys("", c.text)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), c.text[len(c.text)/2:][:10]) {
			t.Errorf("%s: want an error about %q, got %v", name, c.want, err)
		}
	}
}
