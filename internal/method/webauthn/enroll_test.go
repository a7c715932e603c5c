package webauthn_test

import (
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/method/webauthn/webauthntest"
)

func strategies(b *apptest.Browser) *apptest.Reply {
	return b.GraphQL(`{ me { authStrategies { id type name order } } }`).WantOK()
}

func named(b *apptest.Browser, name string) apptest.JSON {
	return apptest.JSON{"id": strategies(b).Text(`data.me.authStrategies.#(name=="` + name + `").id`)}
}

func TestSeveralNamedKeys(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, phone, laptop := app.SignUp(adaEmail), webauthntest.Synced(app), webauthntest.Passkey(app)
	phone.Enroll(ada, "Phone", 1).WantOK()
	laptop.Enroll(ada, "Laptop", 1).WantOK()

	ada.GraphQL(`mutation { enrollWebAuthn(order: 2) { challenge } }`).
		Want("data.enrollWebAuthn.challenge.publicKey.excludeCredentials.#.id", []string{idOf(phone), idOf(laptop)})
	phone.Enroll(ada, "Again", 2).WantCode(fault.InvalidInput).WantField("credential")
	strategies(ada).Want(`data.me.authStrategies.#(type=="WEBAUTHN")#.name`, []string{"Phone", "Laptop"})
	phone.SignIn(app.Browser()).WantComplete()

	ada.GraphQL(`mutation($id: ID!) { removeAuthStrategy(id: $id) { user { id } } }`, named(ada, "Phone")).WantOK()
	phone.SignIn(app.Browser()).WantCode(fault.InvalidCredentials)
	laptop.SignIn(app.Browser()).WantComplete()
}

func TestOnlyAPasskeyServesStepOne(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp(adaEmail)
	const move = `mutation($id: ID!) { updateAuthStrategy(id: $id, order: 1) { user { id } } }`
	unverified, unsaved, fit := webauthntest.Passkey(app), webauthntest.Passkey(app), webauthntest.Passkey(app)
	unverified.UserNotVerified, unsaved.Discoverable = true, new(false)

	for name, key := range map[string]*webauthntest.Key{"Unverified": unverified, "Unsaved": unsaved} {
		key.Enroll(ada, name, 1).WantCode(fault.InvalidInput).WantField("credential")
		key.Enroll(ada, name, 2).WantOK()
		ada.GraphQL(move, named(ada, name)).WantCode(fault.InvalidInput).WantField("order")
	}

	fit.Enroll(ada, "Fit", 2).WantOK()
	ada.GraphQL(move, named(ada, "Fit")).WantOK()
	fit.SignIn(app.Browser()).WantComplete()
}

func TestSignUpOptionsWithoutAnOrderSuitBothSteps(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	b, key := app.Browser(), webauthntest.Passkey(app)
	key.Discoverable = nil
	flow := b.VerifiedSignUp(adaEmail)
	b.Post("signup/prepare/webauthn", apptest.JSON{"flow": flow, "order": 3}).WantCode(fault.InvalidInput).WantField("order")
	prepared := b.Post("signup/prepare/webauthn", apptest.JSON{"flow": flow}).
		Want("challenge.publicKey.authenticatorSelection", apptest.JSON{"residentKey": "preferred", "userVerification": "preferred"})
	choice := key.Create(prepared.Get("challenge").Raw)
	choice["type"] = "webauthn"

	// Nothing says that this key is discoverable, until the options demand it.
	b.Choose("signup/create", flow, choice).WantCode(fault.InvalidInput).WantField("methods[0].credential")
	choice["order"] = 2
	b.Choose("signup/create", flow, apptest.WithPassword(apptest.Password), choice).WantComplete()
	signUp(app, graceEmail, key)
}

func TestRefusedEnrollmentsChangeNothing(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, key := app.SignUp(adaEmail), webauthntest.Passkey(app)
	const begin = `mutation { enrollWebAuthn { enrollmentId challenge } }`
	begun, other := ada.GraphQL(begin), ada.GraphQL(begin)
	confirm := func(proof apptest.JSON) *apptest.Reply {
		return ada.GraphQL(`mutation($id: ID!, $proof: JSON!) { confirmEnrollment(enrollmentId: $id, proof: $proof) { user { id } } }`,
			apptest.JSON{"id": begun.Text("data.enrollWebAuthn.enrollmentId"), "proof": proof})
	}

	for _, credential := range []any{nil, "text", apptest.JSON{}, apptest.JSON{"id": "AA", "rawId": "AA", "type": "public-key"}} {
		confirm(apptest.JSON{"credential": credential}).WantCode(fault.InvalidInput).WantField("credential")
	}
	confirm(key.Create(other.Get("data.enrollWebAuthn.challenge").Raw)).WantCode(fault.InvalidCredentials)
	key.Origin = "https://elsewhere.example"
	confirm(key.Create(begun.Get("data.enrollWebAuthn.challenge").Raw)).WantCode(fault.InvalidCredentials)

	strategies(ada).Want("data.me.authStrategies.#.type", []string{"PASSWORD"})
}
