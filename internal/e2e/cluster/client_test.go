//go:build node && linux

package cluster

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/tidwall/gjson"
)

const firstPassword = "plum-kettle-orbit"

type object = map[string]any

var client = &http.Client{Timeout: patience, Transport: &http.Transport{DisableKeepAlives: true}}

// reply is an answer, or in err the lack of one.
type reply struct {
	status int
	header http.Header
	body   string
	err    error
}

func (r reply) text(path string) string { return gjson.Get(r.body, path).String() }
func (r reply) code() string            { return r.text("code") + r.text("errors.0.extensions.code") }
func (r reply) unavailable() bool       { return r.status == http.StatusServiceUnavailable }
func (r reply) ok() bool                { return r.err == nil && r.status == http.StatusOK && r.code() == "" }

func (r reply) String() string { return fmt.Sprintf("%d %s (error: %v)", r.status, r.body, r.err) }

// call posts body, or without one gets path.
func (n *node) call(path, token string, body object) reply {
	address := n.address.Load()
	if address == nil {
		return reply{err: errors.New("the node is down")}
	}
	verb, content := http.MethodGet, []byte(nil)
	if body != nil {
		verb = http.MethodPost
		content, _ = json.Marshal(body) // Strings, numbers and maps of them.
	}
	request, err := http.NewRequestWithContext(n.t.Context(), verb, "http://"+*address+path, bytes.NewReader(content))
	if err != nil {
		return reply{err: err}
	}
	request.Header.Set("Content-Type", "application/json")
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := client.Do(request)
	if err != nil {
		return reply{err: err}
	}
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	return reply{status: response.StatusCode, header: response.Header, body: string(text), err: err}
}

func (s *site) call(path, token string, body object) reply {
	return s.nodes[int(s.turn.Add(1))%len(s.nodes)].call(path, token, body)
}

func (s *site) post(route string, body object) reply { return s.call("/api/"+route, "", body) }

func (s *site) me(token string) reply {
	return s.call("/graphql", token, object{"query": `{ me { id email } }`})
}

func (s *site) refresh(token string) reply {
	return s.post("session/refresh", object{"refreshToken": token})
}

func (s *site) changePassword(token, password string) reply {
	return s.call("/graphql", token, object{
		"query":     `mutation($new: String!) { changePassword(newPassword: $new) { user { id } } }`,
		"variables": object{"new": password},
	})
}

func (s *site) signIn(email, password string) reply {
	begun := s.post("signin/identify", object{"identifier": email})
	if !begun.ok() {
		return begun
	}
	return s.post("signin/verify/password", object{"flow": begun.text("flow"), "password": password})
}

func withPassword(password string) object { return object{"type": "password", "password": password} }

func (s *site) want(r reply) reply {
	s.t.Helper()
	if !r.ok() {
		s.t.Fatalf("want success, got %s", r)
	}
	return r
}

// codes are those mailed to an address, oldest first.
func (s *site) codes(email string) (codes []string) {
	for _, message := range s.mail.Messages(email) {
		if message.Code != "" {
			codes = append(codes, message.Code)
		}
	}
	return codes
}

// mailed makes a call that sends a code, and returns its flow and that code.
func (s *site) mailed(email, route string, body object) object {
	s.t.Helper()
	before := len(s.codes(email))
	flow := s.want(s.post(route, body)).text("flow")
	eventually(s.t, "a code reaches "+email, func() bool { return len(s.codes(email)) > before })
	return object{"flow": flow, "code": s.codes(email)[before]}
}

func (s *site) signUp(email string, methods ...object) reply {
	s.t.Helper()
	verified := s.want(s.post("signup/verify", s.mailed(email, "signup/identify", object{"email": email})))
	return s.want(s.post("signup/create", object{"flow": verified.text("flow"), "methods": methods}))
}

// settled repeats a call for as long as it is told to come back later.
func (s *site) settled(call func() reply) (r reply) {
	s.t.Helper()
	eventually(s.t, "the service answers", func() bool {
		r = call()
		return !r.unavailable()
	})
	return r
}

// wantUnavailable demands a refusal that comes well before a request's own limit of 25 seconds.
func (s *site) wantUnavailable(name string, call func() reply) {
	began := time.Now()
	r := call()
	if took := time.Since(began); !r.unavailable() || took > 20*time.Second {
		s.t.Errorf("%s: want a prompt UNAVAILABLE, got after %s: %s", name, took, r)
	} else if name != "readyz" && (r.code() != "UNAVAILABLE" || r.header.Get("Retry-After")+r.text("errors.0.extensions.retryAfter") == "") {
		s.t.Errorf("%s: want UNAVAILABLE with a time to wait, got %v %s", name, r.header, r)
	}
}
