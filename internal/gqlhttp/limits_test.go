package gqlhttp_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// numbered repeats a pattern, with its index for each # and the next index for each +.
func numbered(count int, pattern string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "+", fmt.Sprint(i+1)).Replace(pattern) + " ")
	}
	return text.String()
}

func nested(depth int) string {
	return "{ me " + strings.Repeat("{ self ", depth-2) + "{ id" + strings.Repeat(" }", depth)
}

func TestRequestSize(t *testing.T) {
	const query = `{"query": "{ __typename }"}`
	largest := query + strings.Repeat(" ", 256<<10-len(query))
	s := newServer()
	s.send(t, post(largest)).wantSuccess(t)
	for _, r := range []*http.Request{post(largest + " "), get(url.Values{"query": {largest}})} {
		a := s.send(t, r)
		a.wantRefusal(t, fault.TooLarge, "", "256 KiB")
		if a.Code != http.StatusRequestEntityTooLarge {
			t.Errorf("%s: status %d, want 413", r.Method, a.Code)
		}
	}
}

func TestTokens(t *testing.T) {
	tokens := func(count int) string {
		return "{ me { friends(tags: [" + strings.Repeat("1 ", count-15) + "]) { id } } }"
	}
	s := newServer()
	s.run(t, tokens(10_000), "").wantSuccess(t)
	s.run(t, tokens(10_001), "").wantRefusal(t, fault.TooLarge, "", "10000 tokens")
	s.run(t, "{"+strings.Repeat("a", 257)+": broken }", "").wantRefusal(t, fault.TooLarge, "", "256 characters")
}

func TestDepth(t *testing.T) {
	s := newServer()
	s.run(t, nested(15), "").wantSuccess(t)
	throughFragments := "{ me { ...F0 } }" + numbered(14, "fragment F# on User { self { ...F+ } }") + "fragment F14 on User { id }"
	for _, query := range []string{nested(16), nested(2000), throughFragments} {
		s.run(t, query, "").wantRefusal(t, fault.TooLarge, "", "depth limit of 15")
	}
}

func TestCost(t *testing.T) {
	const (
		byVariable = `query($n: Int) { me { friends(first: $n) { id } } }`
		threePages = `query($n: Int) { me { friends(first: $n) { friends(first: $n) { friends(first: $n) { id } } } } }`
	)
	s := newServer()
	s.run(t, `{ me { friends(first: 4998) { id } } }`, "").wantSuccess(t)
	s.run(t, byVariable, `{"n": 4998}`).wantSuccess(t)
	s.run(t, threePages, `{"n": 10}`).wantSuccess(t)

	for _, c := range []struct{ query, variables string }{
		{`{ me { friends(first: 4999) { id } } }`, ""},
		{`query($n: Int = 4999) { me { friends(first: $n) { id } } }`, ""},
		{byVariable, `{"n": 4999}`},
		{byVariable, `{"n": "4999"}`},
		{threePages, ""},
		{threePages, `{"n": null}`},
		{threePages, `{"n": 9223372036854775807}`},
		{`{ me { a: friends(first: -9000) { id } b: friends(first: 5000) { id } } }`, ""},
		{`{ me { friends(first: 2500) { ...F ... { b: id } } } } fragment F on User { id }`, ""},
	} {
		t.Run(c.query+c.variables, func(t *testing.T) {
			s.run(t, c.query, c.variables).wantRefusal(t, fault.TooLarge, "", "cost limit of 5000")
		})
	}
}

func TestIntrospection(t *testing.T) {
	// What graphql-js's getIntrospectionQuery gives with its options on.
	standard, err := os.ReadFile("testdata/introspection.graphql")
	if err != nil {
		t.Fatal(err)
	}
	s := newServer()
	s.run(t, string(standard), "").wantSuccess(t)

	twice := strings.Replace(string(standard), "__schema {", "again: __schema { types { ...FullType } } __schema {", 1)
	s.run(t, twice, "").wantRefusal(t, fault.TooLarge, "", "cost limit")
	s.run(t, `{ __type(name: "User") { fields { type { fields { type { fields { name } } } } } } }`, "").
		wantRefusal(t, fault.TooLarge, "", "introspection depth limit")
}

// laborious holds documents within the token limit that would keep the validator busy.
var laborious = map[string]string{
	"doubling fragments": "{ me { ...F0 } }" + numbered(60, "fragment F# on User { ...F+ ...F+ }") + "fragment F60 on User { id }",
	"fragment chain":     "{ me { ...F0 } }" + numbered(1200, "fragment F# on User { ...F+ }") + "fragment F1200 on User { id }",
	"shared literal": numbered(600, "query Q# { ...F }") +
		"fragment F on Query { me { friends(tags: [" + strings.Repeat("1 ", 5000) + "]) { id } } }",
	"one field":            "{ me {" + strings.Repeat(" id", 4990) + "} }",
	"one object":           "{" + strings.Repeat(" me { id }", 2490) + "}",
	"one argument":         "{" + strings.Repeat(" echo(json: {a: 1})", 990) + "}",
	"conflicts":            "{" + numbered(1200, "a: echo(id: #)") + "}",
	"nested conflicts":     "{" + numbered(900, "me { a: x# b: y# }") + "}",
	"many fragments":       "{ me {" + numbered(1000, "...F#") + "} }" + numbered(1000, "fragment F# on User { id }"),
	"inline fragments":     "{ me {" + strings.Repeat("... { id id id id id ", 900) + strings.Repeat("}", 902),
	"distinct inline":      "{ me {" + strings.Repeat("... {", 900) + numbered(2000, "a#: id") + strings.Repeat("}", 902),
	"wide objects":         "{" + numbered(200, "me { a#: id b#: id c#: id d#: id e#: id f#: id g#: id h#: id i#: id j#: id k#: id l#: id }") + "}",
	"wide literals":        "{" + strings.Repeat(" echo(json: {"+numbered(30, "k#: 1")+"})", 100) + "}",
	"fields and fragments": "{ me {" + numbered(2500, "a#: id") + numbered(200, "...F#") + "} }" + numbered(200, "fragment F# on User { b#: id }"),
	"unknown fields":       "{" + numbered(4990, "field#") + "}",
	"many variables":       "query(" + numbered(1400, "$v#: Int") + ") { me { friends(tags: [" + numbered(1400, "$v#") + "]) { id } } }",
}

func TestRepetitionCannotMultiplyTheWork(t *testing.T) {
	for name, phrase := range map[string]string{
		"doubling fragments": "25000 pairs",
		"one field":          "25000 pairs",
		"many fragments":     "25000 pairs",
		"inline fragments":   "25000 pairs",
		"distinct inline":    "30000 parts",
		"shared literal":     "30000 parts",
	} {
		t.Run(name, func(t *testing.T) {
			newServer().run(t, laborious[name], "").wantRefusal(t, fault.TooLarge, "", phrase)
		})
	}
}

func TestManyComponentsMayAskForTheSameFields(t *testing.T) {
	query := "{ me {" + numbered(100, "...F#") + "} }" + numbered(100, "fragment F# on User { __typename id }")
	newServer().run(t, query, "").wantSuccess(t)
}

func TestValidationStopsAfterTenErrors(t *testing.T) {
	if a := newServer().run(t, laborious["unknown fields"], ""); len(a.Errors) != 10 {
		t.Errorf("got %d errors", len(a.Errors))
	}
}

func BenchmarkRequest(b *testing.B) {
	queries := maps.Clone(laborious)
	queries["cached"] = "{ me { id } }"
	for name, query := range queries {
		b.Run(name, func(b *testing.B) {
			s, body := newServer(), fmt.Sprintf(`{"query": %q}`, query)
			b.ReportAllocs()
			for b.Loop() {
				s.handler.ServeHTTP(httptest.NewRecorder(), post(body))
			}
		})
	}
}
