package e2e

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/uuid"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

// mutationSample is a call by someone who has signed up with a password and an email code.
type mutationSample struct {
	// arguments may hold $id, and $code for what the person's latest login ID was sent.
	arguments string
	// id makes or finds something of the person's own, for a mutation that takes an id.
	id func(*apptest.Browser) string
	// public says that its id is of something that is nobody's own.
	public bool
	// past is the refusal to expect once past the guards, where success needs a proof or an outside party.
	past fault.Code
}

// mutationSamples needs a row for every mutation of the schema.
var mutationSamples = map[string]mutationSample{
	"updateProfile":         {arguments: `(input: {fullName: "Ada"})`},
	"setPrimaryContact":     {arguments: `(identifierId: $id)`, id: sampleAddress},
	"changePassword":        {arguments: `(oldPassword: "` + apptest.Password + `", newPassword: "walnut-ferry-signal")`},
	"addLoginID":            {arguments: `(key: "username", value: "added")`},
	"verifyLoginID":         {arguments: `(id: $id, code: $code)`, id: samplePendingAddress},
	"resendLoginIDCode":     {arguments: `(id: $id)`, id: samplePendingAddress},
	"updateLoginID":         {arguments: `(id: $id, key: "username", value: "updated")`, id: sampleAddress},
	"removeLoginID":         {arguments: `(id: $id)`, id: sampleAddress},
	"linkProvider":          {arguments: `(providerId: "none", returnTo: "http://localhost/back")`, past: fault.FeatureDisabled},
	"confirmProviderLink":   {arguments: `(code: "unknown")`, past: fault.FlowExpired},
	"linkDID":               {arguments: `(did: "not-a-did")`, past: fault.InvalidInput},
	"unlinkIdentifier":      {arguments: `(id: $id)`, id: sampleSubject},
	"addEmailOTP":           {arguments: `(order: 2)`},
	"addMagicLink":          {},
	"enrollSMSOTP":          {arguments: `(phoneNumber: "+46701234567")`},
	"enrollTOTP":            {},
	"enrollWebAuthn":        {},
	"generateRecoveryCodes": {},
	"confirmEnrollment":     {arguments: `(enrollmentId: $id, proof: {})`, id: sampleEnrollment, past: fault.FeatureDisabled},
	"updateAuthStrategy":    {arguments: `(id: $id, name: "Work")`, id: ownedAt("me.authStrategies.0.id")},
	"removeAuthStrategy":    {arguments: `(id: $id)`, id: ownedAt("me.authStrategies.0.id")},
	"setSecurityQuestions":  {arguments: `(answers: [{questionId: "first-toy", answer: "Mr Buttons"}])`},
	"setSecurityImage":      {arguments: `(id: "fox")`, public: true},
	"actFor":                {arguments: `(organizationId: $id)`, id: sampleOrganization},
	"revokeSession":         {arguments: `(id: $id)`, id: ownedAt("session.id")},
	"revokeOtherSessions":   {},
	"withdrawConsent":       {arguments: `(clientId: $id)`, id: sampleConsent},
	"exportAccount":         {},
	"anonymizeAccount":      {},
	"registerMobileDevice":  {arguments: `(name: "Phone")`},
	"registerIPDevice":      {arguments: `(name: "Here", network: "127.0.0.0/8")`},
	"setDeviceStatus":       {arguments: `(id: $id, status: DISABLED)`, id: sampleDevice},
	"removeDevice":          {arguments: `(id: $id)`, id: sampleDevice},
}

// sampleSettings turn on what the samples need.
var sampleSettings = []string{"UPDATE_LOGIN_ID_ENABLED=true", questionsOn}

// ownedIDs reads what a refused mutation must leave as it was.
const ownedIDs = `{ session { id } me { email identifiers { id ... on LoginID { isVerified } } authStrategies { id type name } devices { id status } consents { clientId } } }`

// ownedAt finds an id in the answer to ownedIDs.
func ownedAt(path string) func(*apptest.Browser) string {
	return func(b *apptest.Browser) string { return b.GraphQL(ownedIDs).WantOK().Text("data." + path) }
}

func samplePendingAddress(b *apptest.Browser) string {
	return b.AddLoginID("secondary_email", "second."+b.Email).LoginID()
}

func sampleAddress(b *apptest.Browser) string {
	return b.AddVerified("secondary_email", "second."+b.Email)
}

func sampleDevice(b *apptest.Browser) string { return b.RegisterMobileDevice("Phone")["id"].(string) }

func sampleSubject(b *apptest.Browser) string { return b.App.LinkSubject(b.UserID, b.Email) }

func sampleEnrollment(b *apptest.Browser) string {
	return b.App.BeginEnrollment(b.UserID, sessionIDOf(b))
}

// sampledMutation is a field of the schema with its sample.
type sampledMutation struct {
	*ast.FieldDefinition
	mutationSample
	returnsObject bool
}

func accountSchema(t *testing.T) *ast.Schema {
	t.Helper()
	source, err := os.ReadFile("../../schema.graphql")
	if err != nil {
		t.Fatal(err)
	}
	return gqlparser.MustLoadSchema(&ast.Source{Input: string(source)})
}

func everyMutation(t *testing.T) []sampledMutation {
	t.Helper()
	var mutations []sampledMutation
	schema := accountSchema(t)
	for _, field := range schema.Mutation.Fields {
		sample, ok := mutationSamples[field.Name]
		takesID := slices.ContainsFunc(field.Arguments, func(a *ast.ArgumentDefinition) bool { return a.Type.Name() == "ID" })
		if !ok || takesID != (sample.id != nil || sample.public) {
			t.Errorf("give %s a row in mutationSamples, with id if it takes one", field.Name)
			continue
		}
		mutations = append(mutations, sampledMutation{field, sample, schema.Types[field.Type.Name()].IsCompositeType()})
	}
	return mutations
}

func (m sampledMutation) signUp(app *apptest.App, name string) (owner *apptest.Browser, id string) {
	owner = app.SignUp(name+"."+strings.ToLower(m.Name)+"@example.com", apptest.WithPassword(apptest.Password), apptest.JSON{"type": "email-otp"})
	if m.id != nil {
		id = m.id(owner)
	}
	return owner, id
}

func (m sampledMutation) send(b *apptest.Browser, id string) *apptest.Reply {
	code := "000000"
	if sent := b.App.Inbox("second." + b.Email); len(sent) > 0 {
		code = sent[0].Code
	}
	call := m.Name + strings.NewReplacer("$id", strconv.Quote(id), "$code", strconv.Quote(code)).Replace(m.arguments)
	if m.returnsObject {
		call += " { __typename }"
	}
	return b.GraphQL("mutation { " + call + " }")
}

// wantPast demands the outcome of a call that no guard has stopped.
func (m sampledMutation) wantPast(reply *apptest.Reply) {
	if m.past == "" {
		reply.WantOK()
	}
	reply.WantCode(m.past)
}

func TestExactlyTheRecentAuthMutationsRefuseAStaleSession(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, sampleSettings...)
	for _, m := range everyMutation(t) {
		t.Log(m.Name)
		ada, id := m.signUp(app, "ada")
		app.Clock.Advance(pastTheInterval)
		if m.Directives.ForName("recentAuth") != nil {
			before := ada.GraphQL(ownedIDs).WantOK().Get("data").Value()
			m.send(ada, id).WantCode(fault.ReauthenticationRequired)
			ada.GraphQL(ownedIDs).Want("data", before)
			ada.Reauthenticate(apptest.Password).WantComplete()
		}
		m.wantPast(m.send(ada, id))
	}
}

func TestEveryMutationNeedsASession(t *testing.T) {
	t.Parallel()
	stranger := apptest.New(t, sampleSettings...).Browser()
	for _, m := range everyMutation(t) {
		t.Log(m.Name)
		m.send(stranger, uuid.NewString()).WantCode(fault.Unauthenticated)
	}
}

func TestNoMutationFindsAnIDThatIsNotTheCallersOwn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t, sampleSettings...)
	for _, m := range everyMutation(t) {
		if m.id == nil {
			continue
		}
		t.Log(m.Name)
		ada, _ := m.signUp(app, "ada")
		grace, gracesID := m.signUp(app, "grace")
		before := grace.GraphQL(ownedIDs).WantOK().Get("data").Value()
		unknown := m.send(ada, uuid.NewString()).WantCode(fault.NotFound).Text("errors.0.message")

		for _, id := range []string{gracesID, "", "not-an-id", uuid.Nil.String()} {
			m.send(ada, id).WantCode(fault.NotFound).Want("errors.0.message", unknown)
		}

		grace.GraphQL(ownedIDs).Want("data", before)
		m.wantPast(m.send(grace, gracesID))
	}
}
