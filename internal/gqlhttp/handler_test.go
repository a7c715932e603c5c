package gqlhttp_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	older = "application/json"
	newer = "application/graphql-response+json"
)

func get(params url.Values) *http.Request {
	return httptest.NewRequest(http.MethodGet, "/graphql?"+params.Encode(), nil)
}

func with(r *http.Request, header, value string) *http.Request {
	r.Header.Set(header, value)
	return r
}

func TestGetRunsQueriesButNotMutations(t *testing.T) {
	s := newServer()
	a := s.send(t, get(url.Values{
		"query":         {`query A { broken } query B($j: JSON) { echo(json: $j) }`},
		"operationName": {"B"},
		"variables":     {`{"j": {"a": 1}}`},
	}))
	if string(a.Data) != `{"echo":{"a":1}}` {
		t.Errorf("got %s", a.Body)
	}

	a = s.send(t, get(url.Values{"query": {`mutation { change(input: {password: "x"}) }`}}))
	if a.Code != http.StatusMethodNotAllowed || a.Header().Get("Allow") != "POST" || a.Data != nil {
		t.Errorf("got %d %v %s", a.Code, a.Header(), a.Body)
	}
}

func TestAcceptChoosesTheMediaTypeAndTheStatusOfABadDocument(t *testing.T) {
	for accept, want := range map[string]struct {
		mediaType string
		status    int
	}{
		"":                          {older, 200},
		"text/html, */*;q=0.8":      {older, 200},
		newer + ";q=0.5, " + older:  {older, 200},
		newer:                       {newer, 400},
		older + ", " + newer:        {newer, 400},
		"text/html":                 {older, 406},
		"application/json;q=0, */*": {older, 406},
	} {
		a := newServer().send(t, with(post(`{"query": "{"}`), "Accept", accept))
		if a.Code != want.status || a.Header().Get("Content-Type") != want.mediaType+"; charset=utf-8" || a.Data != nil {
			t.Errorf("Accept %q: got %d %v %s", accept, a.Code, a.Header(), a.Body)
		}
	}
}

func TestMalformedRequestsAreRefused(t *testing.T) {
	const good = `{"query": "{ __typename }"}`
	for name, c := range map[string]struct {
		request *http.Request
		status  int
		field   string
	}{
		"PUT":            {httptest.NewRequest(http.MethodPut, "/graphql", nil), 405, ""},
		"form":           {with(post(good), "Content-Type", "application/x-www-form-urlencoded"), 415, ""},
		"multipart":      {with(post(good), "Content-Type", "multipart/form-data; boundary=x"), 415, ""},
		"plain text":     {with(post(good), "Content-Type", "text/plain"), 415, ""},
		"other charset":  {with(post(good), "Content-Type", "application/json; charset=latin1"), 415, ""},
		"cut-off JSON":   {post(`{"variables": {"password": "hunter2"`), 400, ""},
		"trailing text":  {post(good + password), 400, ""},
		"bad UTF-8":      {post("{\"query\": \"#\xff\"}"), 400, ""},
		"batch":          {post("[" + good + "]"), 400, ""},
		"no query":       {post(`{}`), 400, "query"},
		"numeric query":  {post(`{"query": 1}`), 400, "query"},
		"text variables": {post(`{"query": "{ me }", "variables": "hunter2"}`), 400, "variables"},
		"URL variables":  {get(url.Values{"query": {"{ me }"}, "variables": {password}}), 400, "variables"},
		"URL extensions": {get(url.Values{"query": {"{ me }"}, "extensions": {"[]"}}), 400, "extensions"},
	} {
		t.Run(name, func(t *testing.T) {
			a := newServer().send(t, c.request)
			a.wantRefusal(t, fault.InvalidInput, c.field, "")
			if a.Code != c.status {
				t.Errorf("status %d, want %d", a.Code, c.status)
			}
		})
	}
}

func TestBadInputNamesItsCauseAndNotItsValue(t *testing.T) {
	const change = `mutation($in: Change!) { change(input: $in) }`
	for _, c := range []struct{ query, variables, field, phrase string }{
		{`{ echo(id: "a") } "hunter2" { me }`, "", "", "Syntax error: Unexpected String."},
		{`hunter2`, "", "", "Syntax error: Unexpected Name."},
		{`{ echo(id "hunter2") }`, "", "", "Expected :, found String."},
		{`{ echo(id: "\u{hunter2}") }`, "", "", "Invalid character escape sequence."},
		{`{ echo(id: "hunter2) }`, "", "", "Unterminated string."},
		{`# nothing`, "", "query", "no operation"},
		{`query A { broken } query B { broken }`, "", "operationName", "must name"},
		{`{ mee }`, "", "", `Did you mean "me"?`},
		{`{ ...Missing }`, "", "", "Unknown fragment"},
		{`{ me { ...A } } fragment A on User { self { ...A } }`, "", "", "within itself"},
		{`mutation { change(input: {password: hunter2}) }`, "", "password", "valid String."},
		{`mutation { change(input: {password: "x", color: "hunter2"}) }`, "", "color", "valid Color."},
		{`mutation { change(input: {password: "x", sizes: [1, "hunter2"]}) }`, "", "sizes", "valid Int."},
		{`mutation { change(input: {password: "x", pasword: "hunter2"}) }`, "", "pasword", "not defined"},
		{`mutation { change(input: "hunter2") }`, "", "input", "valid Change."},
		{`query($n: Int = "hunter2") { me { friends(first: $n) { id } } }`, "", "n", `"n"`},
		{`{ broken @skip(if: "hunter2") }`, "", "if", "valid Boolean."},
		{change, "", "in", "$in is required."},
		{change, `{"in": "hunter2"}`, "in", "valid Change."},
		{change, `{"in": {"password": null}}`, "password", "$in.password cannot be null."},
		{change, `{"in": {"pasword": "hunter2"}}`, "pasword", "not a known field"},
		{change, `{"in": {"password": "x", "color": "hunter2"}}`, "color", "valid Color."},
		{change, `{"in": {"password": "x", "sizes": ["hunter2"]}}`, "sizes", "$in.sizes[0] must be a valid Int."},
		{`{ echo(at: "hunter2") }`, "", "at", "RFC 3339"},
		{`{ echo(json: ["hunter2"]) }`, "", "json", "must be an object"},
		{`{ echo(id: "hunter2") }`, "", "id", "does not allow"},
	} {
		t.Run(c.query+c.variables, func(t *testing.T) {
			s := newServer()
			s.run(t, c.query, c.variables).wantRefusal(t, fault.InvalidInput, c.field, c.phrase)
			if s.logged != nil {
				t.Errorf("logged %q", s.logged)
			}
		})
	}
}

func TestARefusalKeepsItsWordsAndDetails(t *testing.T) {
	a := newServer().run(t, `{ limited }`, "")
	const want = `{"errors":[{"message":"Slow down.","path":["limited"],` +
		`"extensions":{"code":"RATE_LIMITED","field":"email","retryAfter":2}}],"data":{"limited":null}}`
	if got := strings.TrimSpace(a.Body.String()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func TestUnknownErrorsAndPanicsAreLoggedAndNotShown(t *testing.T) {
	for query, logged := range map[string]string{`{ broken }`: "SELECT failed", `{ panics }`: "gqlhttp_test.resolve"} {
		s := newServer()
		s.run(t, query, "").wantRefusal(t, fault.Internal, "", "Something went wrong.")
		if len(s.logged) != 1 || !strings.Contains(s.logged[0], logged) {
			t.Errorf("%s logged %q, want %q", query, s.logged, logged)
		}
	}
}

func TestAnAbandonedRequestIsNotRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	newServer().send(t, post(`{"query": "{ limited }"}`).WithContext(ctx)).wantRefusal(t, fault.Internal, "", "")
}

func TestDeferredFieldsComeInTheOneResponse(t *testing.T) {
	a := newServer().run(t, `{ ... @defer { a: me { id } } ...B @defer } fragment B on Query { b: me { id } }`, "")
	if string(a.Data) != `{"a":"ok","b":"ok"}` {
		t.Errorf("got %s", a.Body)
	}
}
