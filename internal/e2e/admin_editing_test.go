package e2e

import (
	"crypto/sha256"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/passhash"
)

func editUser(operator *apptest.Backend, id string, input apptest.JSON) *apptest.Reply {
	return operator.Admin(`mutation($id: ID!, $input: UpdateUserInput!) { it: updateUser(id: $id, input: $input) { user {
		email emailVerified phoneNumber fullName locale reference tags metadata operatorMetadata identifiers { subject isVerified } } } }`,
		apptest.JSON{"id": id, "input": input})
}

const heldByUser = `{ identifiers { id type } authStrategies { id type } devices { id type registrarClient } sessions { id } securityQuestions { id } }`

// onUser runs a mutation, in which $user is the browser's person.
func onUser(operator *apptest.Backend, b *apptest.Browser, call string) *apptest.Reply {
	return operator.Admin(`mutation($user: ID!) { it: `+call+` { user `+heldByUser+` } }`, apptest.JSON{"user": b.UserID})
}

func wantLastMail(t *testing.T, b *apptest.Browser, words string) {
	t.Helper()
	if last := b.App.LastMessage(b.Email); !strings.Contains(last.Subject+last.Text, words) {
		t.Fatalf("want mail about %q, got %+v", words, last)
	}
}

func TestOperatorsEditAProfile(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	editUser(operator, ada.UserID, apptest.JSON{
		"fullName": "Ada", "locale": "pt-pt", "phoneNumber": "+46 70 123 45 67", "reference": "C-1", "tags": []string{" vip", "vip", "beta"}, "operatorMetadata": apptest.JSON{"plan": 2},
	}).WantOK().Want("data.it.user.tags", []string{"vip", "beta"}).Want("data.it.user.phoneNumber", "+46701234567").Want("data.it.user.locale", "pt-PT")

	for _, input := range []string{`tags: ["admin"]`, `reference: "C-2"`, `operatorMetadata: {plan: 9}`} {
		ada.GraphQL(`mutation { updateProfile(input: {` + input + `}) { user { id } } }`).WantCode(fault.InvalidInput)
	}
	ada.GraphQL(`mutation { updateProfile(input: {metadata: {plan: 9}}) { user { id } } }`).WantOK()
	for field, value := range map[string]any{"tags": []string{" "}, "reference": "a\nb", "email": nil, "phoneNumber": "12", "timeZone": "Mars"} {
		editUser(operator, ada.UserID, apptest.JSON{"fullName": "Eve", field: value}).WantCode(fault.InvalidInput).WantField(field)
	}
	editUser(operator, ada.UserID, apptest.JSON{}).WantOK().Want("data.it.user.fullName", "Ada").Want("data.it.user.reference", "C-1").
		Want("data.it.user.operatorMetadata.plan", 2).Want("data.it.user.metadata.plan", 9).Want("data.it.user.tags.#", 2)
	editUser(operator, ada.UserID, apptest.JSON{"reference": nil, "tags": nil, "operatorMetadata": nil, "phoneNumber": nil}).WantOK().
		Want("data.it.user.reference", nil).Want("data.it.user.tags", []string{}).Want("data.it.user.operatorMetadata", apptest.JSON{}).Want("data.it.user.phoneNumber", nil)
	editUser(operator, "nobody", apptest.JSON{}).WantCode(fault.NotFound)
}

func TestOperatorsChangeAnEmail(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada, bob := app.Operator(), app.SignUp("ada@example.com"), app.SignUp("bob@example.com")
	editUser(operator, ada.UserID, apptest.JSON{"email": "BOB@example.com"}).WantCode(fault.IdentifierTaken).WantField("email")
	recovering := app.Browser().Post("recovery/identify", apptest.JSON{"identifier": ada.Email}).Flow()
	code := app.LastMessage(ada.Email).Code

	editUser(operator, ada.UserID, apptest.JSON{"email": "New@example.com"}).WantOK().Want("data.it.user.email", "new@example.com").
		Want("data.it.user.emailVerified", false).Want("data.it.user.identifiers", []apptest.JSON{{"subject": "new@example.com", "isVerified": false}})
	wantLastMail(t, ada, "new@example.com")
	app.Browser().Post("recovery/verify", apptest.JSON{"flow": recovering, "code": code}).WantCode(fault.FlowExpired)
	ada.GraphQL(`{ session { identifier { claims } } }`).Want("data.session.identifier.claims.email", "new@example.com")
	app.Browser().SignIn("ada@example.com", apptest.Password).WantCode(fault.InvalidCredentials)
	app.Browser().SignIn("new@example.com", apptest.Password).WantComplete()
	editUser(operator, bob.UserID, apptest.JSON{"email": "new@example.com"}).WantCode(fault.IdentifierTaken)

	editUser(operator, bob.UserID, apptest.JSON{"email": "ada@example.com", "emailVerified": true}).WantOK().
		Want("data.it.user.emailVerified", true).Want("data.it.user.identifiers.0.isVerified", true)
}

func TestOperatorsResetASecondFactor(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	phone := ada.EnrollTOTP()
	ada.RegisterMobileDevice("Phone")
	ada.GraphQL(`mutation { generateRecoveryCodes { codes } }`).WantOK()
	halfway := app.Browser().SignIn(ada.Email, apptest.Password).WantNext("verify").Flow()

	onUser(operator, ada, `resetSecondFactor(id: $user)`).WantOK().
		Want("data.it.user.authStrategies.#.type", []string{"PASSWORD"}).Want("data.it.user.devices.#", 0)
	wantLastMail(t, ada, "removed")
	app.Browser().Post("signin/verify/totp", apptest.JSON{"flow": halfway, "code": phone.Code()}).WantCode(fault.FlowExpired)
	app.Browser().SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestOperatorsRemoveWhatAUserHolds(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	operator, ada, bob := app.Operator(), app.SignUp("ada@example.com"), app.SignUp("bob@example.com")
	other := app.Browser()
	other.SignIn(ada.Email, apptest.Password).WantComplete()
	held := onUser(operator, ada, `registerIPDevice(userId: $user, name: "Office", network: "203.0.113.0/24")`).WantOK().
		Want("data.it.user.devices.0.registrarClient", operator.ID).Want("data.it.user.identifiers.0.type", "LOGIN_ID").Want("data.it.user.sessions.#", 2)
	ada.GraphQL(`{ me { id } }`).WantCode(fault.IPNotAllowed)
	onUser(operator, ada, `setDeviceStatus(userId: $user, status: DISABLED, id: "`+held.Text("data.it.user.devices.0.id")+`")`).WantOK()
	ada.WantSignedIn()

	for mutation, list := range map[string]string{
		"removeDevice": "devices", "revokeSession": "sessions", "removeAuthStrategy": "authStrategies", "removeIdentifier": "identifiers",
	} {
		list = "data.it.user." + list
		call, mails := mutation+`(userId: $user, id: "`+held.Text(list+".0.id")+`")`, len(app.Inbox(ada.Email))
		onUser(operator, bob, call).WantCode(fault.NotFound)
		onUser(operator, ada, call).WantOK().Want(list+".#", held.Get(list+".#").Int()-1)
		if len(app.Inbox(ada.Email)) != mails+1 {
			t.Errorf("%s did not mail the owner once", mutation)
		}
	}
	other.WantSignedOut()
	ada.WantSignedIn()
	onUser(operator, ada, `revokeSessions(id: $user)`).WantOK()
	ada.WantSignedOut()
	bob.WantSignedIn()

	flow := ada.BeginRecovery(ada.Email, ada.Email).WantNext("reset").Flow()
	ada.Post("recovery/reset", apptest.JSON{"flow": flow, "methods": []apptest.JSON{apptest.WithPassword(apptest.Password)}}).WantComplete()
	app.Browser().SignIn(ada.Email, apptest.Password).WantComplete()
}

func TestOperatorsImportSecurityAnswers(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, questionsOn)
	operator, ada := app.Operator(), app.SignUp("ada@example.com")
	sum := sha256.Sum256([]byte("mr buttons"))
	hash, err := passhash.Digest("sha256", sum[:], nil, false)
	if err != nil {
		t.Fatal(err)
	}
	put := func(hash string) *apptest.Reply {
		return onUser(operator, ada, `importSecurityAnswers(id: $user, answers: [{id: "pet", question: "Your first pet?", hash: "`+hash+`"}])`)
	}
	put("mr buttons").WantCode(fault.InvalidInput).WantField("answers[0].hash")
	put(hash).WantOK()
	put(hash).WantOK().Want("data.it.user.securityQuestions.#.id", []string{"pet"})
	for table, rows := range app.Dump() {
		if strings.Contains(rows, passhash.FastPrefix) {
			t.Errorf("%s holds a fast digest", table)
		}
	}

	b := app.Browser()
	flow := reachQuestions(b)
	giveAnswers(b, flow, answersOf("pet", "Rex")).WantCode(fault.InvalidCredentials)
	giveAnswers(b, flow, answersOf("pet", " Mr  BUTTONS")).WantNext("reset")
	onUser(operator, ada, `importSecurityAnswers(id: $user, answers: [])`).WantOK().Want("data.it.user.securityQuestions.#", 0)
}
