package apptest

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Reply is an answer over REST or GraphQL. Its Want methods stop the test, so
// call them only from the test's own goroutine.
type Reply struct {
	Status int
	Header http.Header
	Body   string

	t *testing.T
}

// Get reads a gjson path, such as data.me.sessions.0.id.
func (r *Reply) Get(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Text is Get as a string.
func (r *Reply) Text(path string) string { return r.Get(path).String() }

// Flow is the token to send with the next call.
func (r *Reply) Flow() string { return r.Text("flow") }

// Code is the error code of either API, or empty.
func (r *Reply) Code() fault.Code {
	return fault.Code(r.Text("code") + r.Text("errors.0.extensions.code"))
}

// Field is the input that an error of either API blames.
func (r *Reply) Field() string { return r.Text("field") + r.Text("errors.0.extensions.field") }

// WantOK demands a success with no GraphQL error.
func (r *Reply) WantOK() *Reply {
	r.t.Helper()
	if r.Status/100 != 2 || r.Get("errors").Exists() {
		r.t.Fatalf("want success, got %d %s", r.Status, r.Body)
	}
	return r
}

// WantCode demands a refusal.
func (r *Reply) WantCode(code fault.Code) *Reply {
	r.t.Helper()
	if r.Code() != code {
		r.t.Fatalf("want %s, got %d %s", code, r.Status, r.Body)
	}
	return r
}

// WantField demands that a refusal blames field.
func (r *Reply) WantField(field string) *Reply {
	r.t.Helper()
	if r.Field() != field {
		r.t.Fatalf("want the field %q blamed, got %s", field, r.Body)
	}
	return r
}

// Want demands that the JSON at path equals value.
func (r *Reply) Want(path string, value any) *Reply {
	r.t.Helper()
	encoded, err := json.Marshal(value)
	if err != nil {
		r.t.Fatal(err)
	}
	if diff := cmp.Diff(gjson.ParseBytes(encoded).Value(), r.Get(path).Value()); diff != "" {
		r.t.Fatalf("%s (-want +got):\n%s\nin %d %s", path, diff, r.Status, r.Body)
	}
	return r
}

// WantNext demands a flow that waits for next, and has handed over nothing.
func (r *Reply) WantNext(next string) *Reply {
	r.t.Helper()
	return r.WantOK().Want("status", "pending").Want("next", next).Want("accessToken", nil)
}

// WantComplete demands a finished flow.
func (r *Reply) WantComplete() *Reply {
	r.t.Helper()
	return r.WantOK().Want("status", "complete")
}
