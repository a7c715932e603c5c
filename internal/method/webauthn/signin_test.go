package webauthn_test

import (
	"encoding/base64"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/methodtest"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
)

const (
	adaEmail   = "ada@example.com"
	graceEmail = "grace@example.com"
)

// signUp makes an account whose only method is the passkey.
func signUp(app *apptest.App, email string, key *webauthntest.Key) *apptest.Browser {
	b := app.Browser()
	flow := b.VerifiedSignUp(email)
	b.Choose("signup/create", flow, key.Choice(b, "signup", flow, 1)).WantComplete()
	return b
}

func wantAMR(b *apptest.Browser, amr ...string) { b.Get("/api/userinfo").WantOK().Want("amr", amr) }

func idOf(key *webauthntest.Key) string { return base64.RawURLEncoding.EncodeToString(key.ID) }

func TestAPasskeyAsTheOnlyMethod(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	key, graces := webauthntest.Passkey(app), webauthntest.Passkey(app)
	ada := signUp(app, adaEmail, key)
	signUp(app, graceEmail, graces)
	wantAMR(ada, "otp", "hwk", "mfa")
	ada.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { user { id } } }`, apptest.JSON{"id": strategies(ada).Text("data.me.authStrategies.0.id")}).
		WantCode(fault.LastMethod)

	b := app.Browser()
	key.SignIn(b).WantComplete().Want("user.id", ada.UserID)
	wantAMR(b, "hwk", "mfa")

	app.Clock.Advance(6 * time.Minute)
	const guarded = `mutation { enrollWebAuthn { enrollmentId } }`
	flow := b.Post("signin/reauthenticate", apptest.JSON{"method": "webauthn"}).Want("methods", []string{"webauthn"}).
		Want("challenge.publicKey.allowCredentials.#.id", []string{idOf(key)}).Want("challenge.publicKey.userVerification", "required").Flow()
	graces.Pass(b, "signin", flow).WantCode(fault.InvalidCredentials)
	b.GraphQL(guarded).WantCode(fault.ReauthenticationRequired)
	key.Pass(b, "signin", flow).WantComplete()
	b.GraphQL(guarded).WantOK()
}

func TestAKeyMadeInRecoveryAddsNoFactor(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := signUp(app, adaEmail, webauthntest.Passkey(app))
	b, key := app.Browser(), webauthntest.Passkey(app)

	flow := b.BeginRecovery(adaEmail, adaEmail).WantNext("reset").Flow()
	b.Post("recovery/prepare/webauthn", apptest.JSON{"flow": flow, "order": 2}).WantCode(fault.InvalidInput).WantField("order")
	b.Choose("recovery/reset", flow, key.Choice(b, "recovery", flow, 1)).WantComplete()

	wantAMR(b, "otp")
	ada.WantSignedOut()
	key.SignIn(app.Browser()).WantComplete().Want("user.id", ada.UserID)
}

func TestASecondStepKeyIsOwedButNotByAPasskey(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, passkey, second := app.SignUp(adaEmail), webauthntest.Passkey(app), webauthntest.Passkey(app)
	passkey.Enroll(ada, "Phone", 1).WantOK()
	second.Enroll(ada, "Drawer", 2).WantOK()
	b := app.Browser()

	second.SignIn(b).WantCode(fault.InvalidCredentials)
	passkey.SignIn(app.Browser()).WantComplete()
	flow := methodtest.AfterPassword(b, adaEmail)
	b.Post("signin/prepare/webauthn", apptest.JSON{"flow": flow}).Want("challenge.publicKey.allowCredentials.#.id", []string{idOf(second)})
	second.Pass(b, "signin", flow).WantComplete()
	wantAMR(b, "pwd", "hwk", "mfa")
	second.Pass(b, "recovery", b.BeginRecovery(adaEmail, adaEmail).WantNext("verify").Flow()).WantNext("reset")
}

func TestTheFirstChallengeIsTheSameForEveryName(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	signUp(app, adaEmail, webauthntest.Passkey(app))

	for _, name := range []string{adaEmail, "nobody@example.com", ""} {
		reply := app.Browser().Post("signin/identify", apptest.JSON{"identifier": name, "method": "webauthn"})
		reply.Want("challenge.publicKey", apptest.JSON{
			"challenge": reply.Text("challenge.publicKey.challenge"), "rpId": "localhost", "timeout": 300000, "userVerification": "required",
		})
	}
}

func TestRefusedPasskeyProofs(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "ALLOWED_ORIGINS=https://elsewhere.example")
	key := webauthntest.Passkey(app)
	signUp(app, adaEmail, key)
	grace := uuid.MustParse(signUp(app, graceEmail, webauthntest.Passkey(app)).UserID)
	key.Counter = 10
	key.SignIn(app.Browser()).WantComplete()

	for name, spoil := range map[string]func(*webauthntest.Key){
		"an origin that is not allowed":       func(k *webauthntest.Key) { k.Origin = "https://other.localhost" },
		"an origin outside the relying party": func(k *webauthntest.Key) { k.Origin = "https://elsewhere.example" },
		"no user verification":                func(k *webauthntest.Key) { k.UserNotVerified = true },
		"no touch":                            func(k *webauthntest.Key) { k.UserNotPresent = true },
		"no user handle":                      func(k *webauthntest.Key) { k.UserHandle = nil },
		"another person's handle":             func(k *webauthntest.Key) { k.UserHandle = grace[:] },
		"nobody's handle":                     func(k *webauthntest.Key) { k.UserHandle = make([]byte, 16) },
		"a counter that stands still":         func(k *webauthntest.Key) { k.Counts = false },
		"a counter that goes back":            func(k *webauthntest.Key) { k.Counter = 3 },
		"a counter that returns to zero":      func(k *webauthntest.Key) { k.Counter, k.Counts = 0, false },
	} {
		spoilt := *key
		spoil(&spoilt)
		if code := spoilt.SignIn(app.Browser()).Code(); code != fault.InvalidCredentials {
			t.Errorf("%s gave %q", name, code)
		}
	}
	key.Origin = "http://localhost:5173"
	key.SignIn(app.Browser()).WantComplete()
}

func TestASyncedPasskeyKeepsWorking(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	synced, late := webauthntest.Synced(app), webauthntest.Passkey(app)
	wantAMR(signUp(app, adaEmail, synced), "otp", "swk", "mfa")
	signUp(app, graceEmail, late)
	late.BackupEligible = true

	for _, key := range []*webauthntest.Key{synced, synced, late, late} {
		b := app.Browser()
		key.BackupState = !key.BackupState
		key.SignIn(b).WantComplete()
		wantAMR(b, "swk", "mfa")
	}
}

func TestAChallengeExpiresByOurClock(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	key, b := webauthntest.Passkey(app), app.Browser()
	signUp(app, adaEmail, key)
	prepared := b.Post("signin/identify", apptest.JSON{"method": "webauthn"})
	proof := key.Prove(prepared)
	proof["flow"] = prepared.Flow()

	app.Clock.Advance(10*time.Minute + time.Second)

	b.Post("signin/verify/webauthn", proof).WantCode(fault.FlowExpired)
	key.Pass(b, "signin", prepared.Flow()).WantComplete()
}

func TestAParentDomainServesItsAllowedOrigins(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PUBLIC_URL=https://id.example.com", "WEBAUTHN_RELYING_PARTY_ID=example.com", "ALLOWED_ORIGINS=https://app.example.com")
	key := webauthntest.Passkey(app)
	key.Origin = "https://id.example.com"
	signUp(app, adaEmail, key)

	key.Origin = "https://blog.example.com"
	key.SignIn(app.Browser()).WantCode(fault.InvalidCredentials)
	key.Origin = "https://app.example.com"
	key.SignIn(app.Browser()).WantComplete()
}

func TestKeysAreOffOnAnIPAddress(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, "PUBLIC_URL=http://127.0.0.1:8080")

	app.Browser().Post("signin/identify", apptest.JSON{"method": "webauthn"}).WantCode(fault.FeatureDisabled)

	if !strings.Contains(app.Log(), "not a domain name") {
		t.Error("the log gives no reason")
	}
}
