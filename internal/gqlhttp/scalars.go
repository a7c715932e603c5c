package gqlhttp

import (
	"bytes"
	"encoding/json"
	"io"
	"time"

	"github.com/99designs/gqlgen/graphql"

	"github.com/selfsame-id/selfsame/internal/fault"
)

var (
	errDateTime   = fault.New(fault.InvalidInput, "A DateTime must be an RFC 3339 string, such as 2030-01-31T09:00:00Z.")
	errJSONObject = fault.New(fault.InvalidInput, "A JSON value must be an object.")
)

// MarshalDateTime writes the DateTime scalar: RFC 3339, in UTC.
func MarshalDateTime(t time.Time) graphql.Marshaler {
	return graphql.MarshalString(t.UTC().Format(time.RFC3339Nano))
}

// UnmarshalDateTime reads the DateTime scalar, with any offset, and returns it in UTC.
func UnmarshalDateTime(value any) (time.Time, error) {
	text, _ := value.(string)
	t, err := time.Parse(time.RFC3339, text)
	t = t.UTC()
	// An offset can carry the year out of the four digits that RFC 3339 has.
	if err != nil || t.Year() < 0 || t.Year() > 9999 {
		return time.Time{}, errDateTime
	}
	return t, nil
}

// MarshalJSONObject writes the JSON scalar. An absent object is an empty one.
func MarshalJSONObject(object json.RawMessage) graphql.Marshaler {
	if len(object) == 0 || string(object) == "null" {
		object = json.RawMessage("{}")
	}
	return graphql.WriterFunc(func(w io.Writer) { _, _ = w.Write(object) })
}

// UnmarshalJSONObject reads the JSON scalar, which must be an object. Numbers
// that come in variables keep all their digits.
func UnmarshalJSONObject(value any) (json.RawMessage, error) {
	if _, ok := value.(map[string]any); !ok {
		return nil, errJSONObject
	}
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false) // Escapes would count against limits on size.
	if err := encoder.Encode(keepEmptyLists(value)); err != nil {
		return nil, errJSONObject
	}
	return bytes.TrimSpace(text.Bytes()), nil
}

// keepEmptyLists copies value. The parser reads a literal [] as a nil slice,
// which would be written as null.
func keepEmptyLists(value any) any {
	switch value := value.(type) {
	case []any:
		list := make([]any, len(value))
		for i, item := range value {
			list[i] = keepEmptyLists(item)
		}
		return list
	case map[string]any:
		object := make(map[string]any, len(value))
		for key, item := range value {
			object[key] = keepEmptyLists(item)
		}
		return object
	default:
		return value
	}
}
