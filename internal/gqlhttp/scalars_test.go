package gqlhttp_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/fault"
	"github.com/selfsame-id/selfsame/internal/gqlhttp"
)

func written(m graphql.Marshaler) string {
	var text strings.Builder
	m.MarshalGQL(&text)
	return text.String()
}

func TestDateTimeIsInUTC(t *testing.T) {
	got, err := gqlhttp.UnmarshalDateTime("2030-01-31T10:00:00.5+01:00")
	if err != nil || got.Location() != time.UTC {
		t.Fatalf("got %v, %v", got, err)
	}
	if text := written(gqlhttp.MarshalDateTime(got.In(time.FixedZone("", 7200)))); text != `"2030-01-31T09:00:00.5Z"` {
		t.Errorf("got %s", text)
	}
	for _, bad := range []any{"2030-01-31", "9999-12-31T23:00:00-05:00", 1, nil} {
		if _, err := gqlhttp.UnmarshalDateTime(bad); !fault.Has(err, fault.InvalidInput) {
			t.Errorf("%v: got %v", bad, err)
		}
	}
}

func TestJSONObjectsSurvive(t *testing.T) {
	s := newServer()
	const big = `{"a":[],"n":123456789012345678901234567890}`
	if a := s.run(t, `query($j: JSON) { echo(json: $j) }`, `{"j": `+big+`}`); string(a.Data) != `{"echo":`+big+`}` {
		t.Errorf("by variable: %s", a.Body)
	}
	if a := s.run(t, `{ echo(json: {a: [], n: 9007199254740993}) }`, ""); string(a.Data) != `{"echo":{"a":[],"n":9007199254740993}}` {
		t.Errorf("by literal: %s", a.Body)
	}
	for object, want := range map[string]string{"": "{}", "null": "{}", big: big} {
		if got := written(gqlhttp.MarshalJSONObject(json.RawMessage(object))); got != want {
			t.Errorf("%q is written as %s", object, got)
		}
	}
}
