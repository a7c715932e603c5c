package compat

import (
	"crypto/rand"
	"encoding/json"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/method/did/didtest"
	"github.com/selfsame-id/selfsame/internal/method/oauth/oauthtest"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
	"github.com/selfsame-id/selfsame/internal/store/storetest"
)

const (
	masterSecret  = "a master secret for tests, which guards nothing"
	backEndSecret = "a custom-token secret for tests, which guards nothing"

	// age puts the store so far in the past that a check against the system's clock fails at once, and not next month.
	age = 400 * 24 * time.Hour

	overview = `{
		users(first: 10) { edges { node {
			id email fullName status identifiers { type namespace subject key isVerified } authStrategies { type order kind }
			devices { type name status network } securityQuestions { id } sessions { id } assignments { role { name } organization { name } }
		} } }
		clients { id name scopes redirectUris grantTypes personScopes } webhooks { id url enabled }
	}`
)

var settings = []string{"CUSTOM_TOKEN_SECRET=" + backEndSecret, "RECOVERY_SECURITY_QUESTIONS=true", `REALMS=["staff"]`}

// wallet is what people and programs held when a store was dumped.
type wallet struct {
	Time   time.Time
	Secret string
	// Ada signs in by password, Grace in two steps, Joan by PIN, and Alan by custom token.
	Ada, Grace, Joan, Alan person
	Password, PIN          string
	Seed, RecoveryCode     string
	Device                 apptest.JSON
	// Operator is the Authorization header of a client with the scope admin.
	Operator string
	// Answer is what the admin API said to Query.
	Query  string
	Answer json.RawMessage
}

type person struct{ ID, Email, RefreshToken string }

func personOf(b *apptest.Browser) person { return person{b.UserID, b.Email, b.RefreshToken} }

// TestRecordStore fills a store through the server, and dumps it.
func TestRecordStore(t *testing.T) {
	onlyWhenRecording(t)
	database, clock, provider := storetest.Options(t), storetest.NewClock(), oauthtest.Start(t)
	database.Secret = masterSecret
	clock.Advance(-age)
	provider.FastForward(-age)
	app := apptest.Open(t, database, clock, append([]string{provider.Setting()}, settings...)...)

	held := populate(t, app, provider)
	app.Stop()

	encoded, err := json.MarshalIndent(held, "", "  ")
	must(t, err)
	keep(t, dialectOf(database)+".sql", dump(t, database))
	keep(t, dialectOf(database)+".json", string(encoded)+"\n")
}

func populate(t *testing.T, app *apptest.App, provider *oauthtest.Provider) wallet {
	held := wallet{Secret: masterSecret, Password: apptest.Password, PIN: apptest.PIN, Query: overview}
	ada, grace, joan, alan := app.SignUp("ada@example.com"), app.SignUp("grace@example.com"), app.SignUp("joan@example.com"), app.Browser()

	consent(ada)
	addIdentifiers(ada, provider)
	addStrategies(ada)

	held.Seed = grace.EnrollTOTP().Secret
	grace.EnrollSMS("+46701740606", 2)
	held.RecoveryCode = grace.GenerateRecoveryCodes()[0]

	held.Device = joan.RegisterMobileDevice("Joan's phone")
	joan.SetPasswordKind("pin", apptest.PIN).WantOK()
	joan.RegisterIPDevice("127.0.0.0/8").WantOK()

	sendCustomToken(t, alan).WantComplete()

	operator := app.Operator()
	operator.CreateRole("editor")
	operator.Assign(ada.UserID, "editor").WantOK()
	operator.Assign(grace.UserID, "editor", apptest.JSON{"organizationId": operator.CreateOrganization("Acme")}).WantOK()
	// It is off, so that no test of this store calls out.
	operator.Admin(`mutation { createWebhook(input: {url: "https://hooks.example.com/accounts", enabled: false}) { secret } }`).WantOK()

	held.Ada, held.Grace, held.Joan, held.Alan = personOf(ada), personOf(grace), personOf(joan), personOf(alan)
	held.Operator = operator.Header.Get("Authorization")
	held.Answer = json.RawMessage(operator.Admin(overview).WantOK().Get("data").Raw)
	held.Time = app.Clock.Now().UTC()
	return held
}

func consent(b *apptest.Browser) {
	const callback = "https://app.example.com/callback"
	client := b.App.NewClient("--redirect-uri", callback, "--grant-type", "authorization_code", "--person-scope", "openid,email")
	b.App.Browser().Walk(client.Get("/.well-known/openid-configuration").Text("authorization_endpoint")+
		"?response_type=code&scope=openid&code_challenge_method=S256&code_challenge=0123456789012345678901234567890123456789012"+
		"&client_id="+client.ID+"&redirect_uri="+callback, b.Email)
}

func addIdentifiers(b *apptest.Browser, provider *oauthtest.Provider) {
	b.AddLoginID("username", "ada").WantOK()
	b.AddLoginID("username", "countess", "staff").WantOK()
	b.AddVerified("secondary_email", "lovelace@example.com")
	b.AddVerified("phone", "+46701740605")
	provider.Link(b, oauthtest.Verified(b.Email)).WantOK()

	key := didtest.Ed25519()
	begun := b.GraphQL(`mutation($did: String!) { linkDID(did: $did) { enrollmentId challenge } }`, apptest.JSON{"did": key.DIDKey()}).WantOK()
	b.GraphQL(`mutation($id: ID!, $proof: JSON!) { confirmEnrollment(enrollmentId: $id, proof: $proof) { user { id } } }`, apptest.JSON{
		"id": begun.Text("data.linkDID.enrollmentId"), "proof": apptest.JSON{"jws": key.Sign(begun.Get("data.linkDID.challenge").Value())},
	}).WantOK()
}

func addStrategies(b *apptest.Browser) {
	webauthntest.Passkey(b.App).Enroll(b, "Laptop", 1).WantOK()
	for _, mutation := range []string{
		`addEmailOTP`, `addMagicLink`, `setSecurityImage(id: "fox")`,
		`setSecurityQuestions(answers: [{questionId: "first-toy", answer: "Mr Buttons"}])`,
		`updateProfile(input: {fullName: "Åda O'Lovelace 愛"})`,
	} {
		b.GraphQL(`mutation { ` + mutation + ` { user { id } } }`).WantOK()
	}
}

func sendCustomToken(t *testing.T, b *apptest.Browser) *apptest.Reply {
	t.Helper()
	token, err := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{
		"sub": "user-1", "email": "alan@example.com", "email_verified": true,
		"aud": b.App.URL, "exp": b.App.Clock.Now().Add(time.Minute).Unix(), "jti": rand.Text(),
	}).SignedString([]byte(backEndSecret))
	must(t, err)
	return b.Post("signin/verify/custom-token", apptest.JSON{"flow": b.Identify("", "custom-token"), "token": token})
}
