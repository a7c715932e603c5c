package e2e

import (
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/apptest"
	"github.com/selfsame-id/selfsame/internal/fault"
)

func TestGraphQLRefusesOversizedDocuments(t *testing.T) {
	t.Parallel()
	ada := apptest.New(t).SignUp("ada@example.com")
	var pages strings.Builder
	for i := range 20 {
		fmt.Fprintf(&pages, "a%d: activity(first: 100) { edges { node { id type } } } ", i)
	}
	for name, document := range map[string]string{
		"body":   "{ me { id } } #" + strings.Repeat("x", 256<<10),
		"tokens": "{ me { " + strings.Repeat("id ", 10_001) + "} }",
		"depth":  `{ __type(name: "User") { ` + strings.Repeat("ofType { ", 20) + "name" + strings.Repeat(" }", 22),
		"cost":   "{ me { " + pages.String() + "} }",
	} {
		if reply := ada.GraphQL(document); reply.Code() != fault.TooLarge || reply.Get("data.me").Exists() {
			t.Errorf("%s: want TOO_LARGE, got %d %.300s", name, reply.Status, reply.Body)
		}
	}
	ada.GraphQL(`{ me { activity(first: 100) { edges { cursor node { id type occurredAt ipAddress details } } } } }`).WantOK()
}

func TestWithoutASessionOnlyOptionsAndIntrospectionAnswer(t *testing.T) {
	t.Parallel()
	stranger := apptest.New(t).Browser()
	introspection, err := os.ReadFile("../gqlhttp/testdata/introspection.graphql")
	if err != nil {
		t.Fatal(err)
	}

	stranger.GraphQL(string(introspection)).WantOK().Want("data.__schema.queryType.name", "Query")
	stranger.GraphQL(`{ options { methods } }`).WantOK()
	stranger.GraphQL(`{ me { id } }`).WantCode(fault.Unauthenticated).Want("data", nil)
	stranger.GraphQL(`{ session { id } }`).WantCode(fault.Unauthenticated)
}

func TestNoGraphQLErrorRepeatsASecret(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada := app.SignUp("ada@example.com")
	const withVariable = `"query": "mutation($p: String!) { changePassword(newPassword: $p) { user { id } } }"`
	for _, body := range []string{
		`{` + withVariable + `, "variables": {"p": "hunter2"`,
		`{` + withVariable + `, "variables": {"p": "hunter2"}}`,
		`{` + withVariable + `, "variables": {"p": ["hunter2"]}}`,
		`{` + withVariable + `, "variables": {"p": {"a": "hunter2"}}}`,
		`{` + withVariable + `, "variables": "hunter2"}`,
		`{"query": "mutation { changePassword(newPassword: [\"hunter2\"]) { user { id } } }"}`,
		`{"query": "mutation { changePassword(newPassword \"hunter2\") { user { id } } }"}`,
		`{"query": "mutation { changePassword(newPassword: hunter2) { user { id } } }"}`,
		`{"query": "mutation { changePassword(oldPassword: \"hunter2\", newPassword: \"x\") { user { id } } }"}`,
	} {
		reply := ada.Do(http.MethodPost, "/graphql", []byte(body), http.Header{"Content-Type": {"application/json"}})
		if reply.Code() == "" || strings.Contains(reply.Body+app.Log(), "hunter2") {
			t.Errorf("%s\nwant a refusal that keeps the secret, got %s", body, reply.Body)
		}
	}
}

func TestTheErrorCodeEnumListsExactlyTheCodesOfPackageFault(t *testing.T) {
	t.Parallel()
	source, err := os.ReadFile("../fault/fault.go")
	if err != nil {
		t.Fatal(err)
	}
	var inGo, inSchema []string
	for _, match := range regexp.MustCompile(`Code = "(\w+)"`).FindAllStringSubmatch(string(source), -1) {
		inGo = append(inGo, match[1])
	}
	for _, value := range accountSchema(t).Types["ErrorCode"].EnumValues {
		inSchema = append(inSchema, value.Name)
	}
	slices.Sort(inGo)
	slices.Sort(inSchema)
	if !slices.Equal(inGo, inSchema) {
		t.Errorf("package fault has %v\nthe schema has %v", inGo, inSchema)
	}
}
