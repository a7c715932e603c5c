package e2e

import (
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/selfsame-id/selfsame/internal/apptest"
)

// adminDocuments returns a valid document for each field that the admin schema can be entered by.
func adminDocuments(t *testing.T) map[string]string {
	t.Helper()
	files, err := filepath.Glob("../../graph/admin/schema/*.graphql")
	if err != nil {
		t.Fatal(err)
	}
	var sources []*ast.Source
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		sources = append(sources, &ast.Source{Name: file, Input: string(text)})
	}
	schema := gqlparser.MustLoadSchema(sources...)
	documents := map[string]string{}
	for operation, root := range map[string]*ast.Definition{"query": schema.Query, "mutation": schema.Mutation, "subscription": schema.Subscription} {
		if root == nil {
			continue
		}
		for _, field := range root.Fields {
			call := field.Name
			var arguments []string
			for _, argument := range field.Arguments {
				if argument.Type.NonNull {
					arguments = append(arguments, argument.Name+": "+anyLiteral(schema, argument.Type))
				}
			}
			if len(arguments) > 0 {
				call += "(" + strings.Join(arguments, ", ") + ")"
			}
			if schema.Types[field.Type.Name()].IsCompositeType() {
				call += " { __typename }"
			}
			documents[field.Name] = fmt.Sprintf("%s { %s }", operation, call)
			if _, invalid := gqlparser.LoadQueryWithRules(schema, documents[field.Name], nil); len(invalid) > 0 {
				t.Fatal(documents[field.Name], invalid)
			}
		}
	}
	return documents
}

func anyLiteral(schema *ast.Schema, t *ast.Type) string {
	switch definition := schema.Types[t.Name()]; {
	case t.Elem != nil:
		return "[]"
	case definition.Kind == ast.Enum:
		return definition.EnumValues[0].Name
	case definition.Kind == ast.InputObject:
		var fields []string
		for _, field := range definition.Fields {
			if field.Type.NonNull {
				fields = append(fields, field.Name+": "+anyLiteral(schema, field.Type))
			}
		}
		return "{" + strings.Join(fields, ", ") + "}"
	}
	if literal, ok := map[string]string{"Int": "1", "Float": "1", "Boolean": "true", "JSON": "{}", "DateTime": `"2030-01-01T00:00:00Z"`}[t.Name()]; ok {
		return literal
	}
	return `"x"`
}

func TestNoAdminFieldAnswersWithoutTheScope(t *testing.T) {
	t.Parallel()
	app := apptest.New(t)
	ada, operator := app.SignUp("ada@example.com"), app.Operator()
	byCookie, _ := cookieSession(app, ada.Email)
	public, wrongSecret := app.NewClient("--public"), app.Browser()
	wrongSecret.Header = basicAs(operator.ID, "not-the-secret")
	callers := []struct {
		who     string
		browser *apptest.Browser
		status  int
	}{
		{"nobody", app.Browser(), http.StatusUnauthorized},
		{"a person's token", ada, http.StatusUnauthorized},
		{"a person's cookie", byCookie, http.StatusUnauthorized},
		{"a wrong secret", wrongSecret, http.StatusUnauthorized},
		{"a public client", public.Browser, http.StatusUnauthorized},
		{"a client with no scope", app.NewClient("--first-party").Browser, http.StatusForbidden},
		{"a client with userinfo", app.NewClient("--scope", "userinfo").Browser, http.StatusForbidden},
	}
	documents := adminDocuments(t)
	if documents["users"] == "" || documents["deleteClient"] == "" || documents["__schema"] == "" {
		t.Fatalf("the walk missed fields: %v", documents)
	}
	for field, document := range documents {
		for _, caller := range callers {
			if reply := caller.browser.Admin(document); reply.Status != caller.status || reply.Get("data").Exists() {
				t.Errorf("%s answered %s with %d %s", field, caller.who, reply.Status, reply.Body)
			}
		}
	}
	ada.WantSignedIn()
	byCookie.WantSignedIn()
	// These come last, since one of them ends every session.
	for field, document := range documents {
		if reply := operator.Admin(document); reply.Status != http.StatusOK || !reply.Get("data").Exists() {
			t.Errorf("%s did not run for an operator: %d %s", field, reply.Status, reply.Body)
		}
	}
}

func basicAs(id, secret string) http.Header {
	request := http.Request{Header: http.Header{}}
	request.SetBasicAuth(id, secret)
	return request.Header
}
