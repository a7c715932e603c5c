package gqlhttp_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/gqlhttp"
)

const password = "hunter2"

var schema = gqlparser.MustLoadSchema(&ast.Source{Input: `
	scalar DateTime
	scalar JSON
	enum Color { RED }
	input Change { password: String!, color: Color, sizes: [Int!] }
	type User { id: ID!, self: User!, friends(first: Int = 20, tags: [Int!]): [User!]! }
	type Query {
		me: User!
		echo(json: JSON, at: DateTime, id: ID): JSON
		limited: Int
		broken: Int
		panics: Int
	}
	type Mutation { change(input: Change!): Int }
	type Subscription { changes: Int }
`})

// testSchema resolves root fields only, through the same gqlgen calls as generated code.
type testSchema struct{ graphql.ExecutableSchema }

func (testSchema) Schema() *ast.Schema { return schema }

func (testSchema) Exec(ctx context.Context) graphql.ResponseHandler {
	op := graphql.GetOperationContext(ctx)
	return func(ctx context.Context) *graphql.Response {
		data := map[string]any{}
		for _, field := range graphql.CollectFields(op, op.Operation.SelectionSet, []string{"Query"}) {
			if field.IsDeferred() {
				continue
			}
			ctx := graphql.WithFieldContext(ctx, &graphql.FieldContext{Field: field})
			value, err := resolve(ctx, field.Name, field.ArgumentMap(op.Variables))
			graphql.AddError(ctx, err)
			data[field.Alias] = value
		}
		text, err := json.Marshal(data)
		graphql.AddError(ctx, err)
		return &graphql.Response{Data: text}
	}
}

func resolve(ctx context.Context, field string, args map[string]any) (any, error) {
	switch field {
	case "limited":
		return nil, fault.New(fault.RateLimited, "Slow down.").At("email").After(1500 * time.Millisecond)
	case "broken":
		return nil, errors.New("SELECT failed")
	case "panics":
		panic("out of range")
	case "echo":
		_, timeErr := argument(ctx, args, "at", gqlhttp.UnmarshalDateTime)
		_, idErr := argument(ctx, args, "id", graphql.UnmarshalUUID)
		object, objectErr := argument(ctx, args, "json", gqlhttp.UnmarshalJSONObject)
		return object, errors.Join(timeErr, idErr, objectErr)
	}
	return "ok", nil
}

func argument[T any](ctx context.Context, args map[string]any, name string, unmarshal func(any) (T, error)) (T, error) {
	return graphql.ProcessArgField(ctx, args, name, func(ctx context.Context, raw any) (T, error) {
		value, err := unmarshal(raw)
		return value, graphql.ErrorOnPath(ctx, err)
	})
}

type server struct {
	handler http.Handler
	logged  []string
}

func newServer() *server {
	s := &server{}
	s.handler = gqlhttp.New(testSchema{}, gqlhttp.Options{Present: func(_ context.Context, err error) *fault.Error {
		if refusal := fault.As(err); refusal != nil {
			return refusal
		}
		s.logged = append(s.logged, err.Error())
		return fault.New(fault.Internal, "Something went wrong.")
	}})
	return s
}

type answer struct {
	*httptest.ResponseRecorder
	Data   json.RawMessage
	Errors []struct {
		Message    string
		Extensions struct {
			Code  fault.Code
			Field string
		}
	}
}

func post(body string) *http.Request {
	r := httptest.NewRequest(http.MethodPost, "/graphql", strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	return r
}

func (s *server) send(t *testing.T, r *http.Request) answer {
	t.Helper()
	a := answer{ResponseRecorder: httptest.NewRecorder()}
	s.handler.ServeHTTP(a.ResponseRecorder, r)
	if err := json.Unmarshal(a.Body.Bytes(), &a); err != nil {
		t.Fatalf("the answer is not JSON: %v: %s", err, a.Body)
	}
	if strings.Contains(a.Body.String(), password) {
		t.Errorf("the answer repeats a submitted value: %s", a.Body)
	}
	if got := a.Header().Get("Cache-Control"); got != "no-store" {
		t.Errorf("Cache-Control is %q", got)
	}
	return a
}

// run sends a document, with its variables as JSON text or "".
func (s *server) run(t *testing.T, query, variables string) answer {
	t.Helper()
	params := map[string]any{"query": query}
	if variables != "" {
		params["variables"] = json.RawMessage(variables)
	}
	body, err := json.Marshal(params)
	if err != nil {
		t.Fatal(err)
	}
	return s.send(t, post(string(body)))
}

func (a answer) wantSuccess(t *testing.T) {
	t.Helper()
	if a.Code != http.StatusOK || a.Errors != nil || a.Data == nil {
		t.Errorf("got %d %s, want success", a.Code, a.Body)
	}
}

func (a answer) wantRefusal(t *testing.T, code fault.Code, field, phrase string) {
	t.Helper()
	if len(a.Errors) == 0 {
		t.Fatalf("got %.200s, want %s", a.Body, code)
	}
	if e := a.Errors[0]; e.Extensions.Code != code || e.Extensions.Field != field || !strings.Contains(e.Message, phrase) {
		t.Errorf("got %+v, want %s at %q saying %q", e, code, field, phrase)
	}
}
