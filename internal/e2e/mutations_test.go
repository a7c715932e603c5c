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

// mutationSample is a call that succeeds for someone with a password and an email code.
type mutationSample struct {
	arguments string
	// idAt is where ownedIDs holds the value of $id, for a mutation that takes one.
	idAt string
}

const ownedIDs = `{ session { id } me { authStrategies { id type } } }`

// mutationSamples needs a row for every mutation of the schema.
var mutationSamples = map[string]mutationSample{
	"updateProfile":       {arguments: `(input: {fullName: "Ada"})`},
	"changePassword":      {arguments: `(oldPassword: "` + apptest.Password + `", newPassword: "walnut-ferry-signal")`},
	"addEmailOTP":         {arguments: `(order: 2)`},
	"addMagicLink":        {},
	"updateAuthStrategy":  {arguments: `(id: $id, name: "Work")`, idAt: "data.me.authStrategies.0.id"},
	"removeAuthStrategy":  {arguments: `(id: $id)`, idAt: "data.me.authStrategies.0.id"},
	"revokeSession":       {arguments: `(id: $id)`, idAt: "data.session.id"},
	"revokeOtherSessions": {},
}

// sampledMutation is a field of the schema with its sample.
type sampledMutation struct {
	*ast.FieldDefinition
	mutationSample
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
	for _, field := range accountSchema(t).Mutation.Fields {
		sample, ok := mutationSamples[field.Name]
		takesID := slices.ContainsFunc(field.Arguments, func(a *ast.ArgumentDefinition) bool { return a.Type.Name() == "ID" })
		if !ok || takesID != (sample.idAt != "") {
			t.Fatalf("give %s a row in mutationSamples, with idAt if it takes an id", field.Name)
		}
		mutations = append(mutations, sampledMutation{field, sample})
	}
	return mutations
}

func (m sampledMutation) signUp(app *apptest.App, name string) (owner *apptest.Browser, id string) {
	owner = app.SignUp(name+"."+strings.ToLower(m.Name)+"@example.com", apptest.WithPassword(apptest.Password), apptest.JSON{"type": "email-otp"})
	return owner, owner.GraphQL(ownedIDs).WantOK().Text(m.idAt)
}

func (m sampledMutation) send(b *apptest.Browser, id string) *apptest.Reply {
	call := m.Name + strings.ReplaceAll(m.arguments, "$id", strconv.Quote(id))
	return b.GraphQL("mutation { " + call + " { __typename } }")
}

func TestExactlyTheRecentAuthMutationsRefuseAStaleSession(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for _, m := range everyMutation(t) {
		t.Log(m.Name)
		ada, id := m.signUp(app, "ada")
		app.Clock.Advance(pastTheInterval)
		if m.Directives.ForName("recentAuth") != nil {
			before := ada.GraphQL(ownedIDs).Get("data").Value()
			m.send(ada, id).WantCode(fault.ReauthenticationRequired)
			ada.GraphQL(ownedIDs).Want("data", before)
			ada.Reauthenticate(apptest.Password).WantComplete()
		}
		m.send(ada, id).WantOK()
	}
}

func TestEveryMutationNeedsASession(t *testing.T) {
	t.Parallel()
	stranger := apptest.New(t).Browser()
	for _, m := range everyMutation(t) {
		m.send(stranger, uuid.NewString()).WantCode(fault.Unauthenticated)
	}
}

func TestNoMutationFindsAnIDThatIsNotTheCallersOwn(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	for _, m := range everyMutation(t) {
		if m.idAt == "" {
			continue
		}
		t.Log(m.Name)
		ada, _ := m.signUp(app, "ada")
		grace, gracesID := m.signUp(app, "grace")
		before := grace.GraphQL(ownedIDs).Get("data").Value()
		unknown := m.send(ada, uuid.NewString()).WantCode(fault.NotFound).Text("errors.0.message")

		for _, id := range []string{gracesID, "", "not-an-id", uuid.Nil.String()} {
			m.send(ada, id).WantCode(fault.NotFound).Want("errors.0.message", unknown)
		}

		grace.GraphQL(ownedIDs).Want("data", before)
	}
}
