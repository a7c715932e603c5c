package rest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"reflect"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/danielgtaylor/huma/v2"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const maxBody = 256 << 10

// encoding/json ignores case, so a second spelling of a field would skip its checks.
func init() { huma.ValidateStrictCasing = true }

// object describes a JSON object that has the fields of all of parts, which are
// structs or nil.
func (a *API) object(parts ...any) *huma.Schema {
	merged := &huma.Schema{Type: huma.TypeObject, AdditionalProperties: false, Properties: map[string]*huma.Schema{}}
	for _, part := range parts {
		if part == nil {
			continue
		}
		schema := huma.SchemaFromType(a.doc.Components.Schemas, reflect.TypeOf(part))
		maps.Copy(merged.Properties, schema.Properties)
		merged.Required = append(merged.Required, schema.Required...)
	}
	merged.PrecomputeMessages()
	return merged
}

// decode reads a body that fits schema into target. No refusal repeats a value.
func (a *API) decode(w http.ResponseWriter, r *http.Request, schema *huma.Schema, target any) error {
	raw, err := readJSON(w, r)
	if err != nil {
		return err
	}
	var parsed any
	if err := json.Unmarshal(raw, &parsed); err != nil || !utf8.Valid(raw) {
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return fault.Invalid("", "The body is not valid JSON: look near byte %d.", syntax.Offset)
		}
		return fault.Invalid("", "The body is not valid JSON in UTF-8.")
	}
	if err := a.validate(schema, "", parsed); err != nil {
		return err
	}
	if err := json.Unmarshal(raw, target); err != nil {
		field := ""
		if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			field = mismatch.Field
		}
		return fault.Invalid(field, "A value in the body has the wrong type or is out of range.")
	}
	return nil
}

func readJSON(w http.ResponseWriter, r *http.Request) ([]byte, error) {
	raw, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, fault.New(fault.TooLarge, "A request body may hold at most 256 KiB.")
	}
	if err != nil {
		return nil, fault.Invalid("", "The body did not arrive whole, or not in time.")
	}
	if len(raw) == 0 {
		return []byte("{}"), nil
	}
	// No form can send this type, which is a second defence against forged requests.
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != "application/json" {
		return nil, fault.Invalid("", "Send the body as JSON, with the header Content-Type: application/json.")
	}
	return bytes.TrimPrefix(raw, []byte("\uFEFF")), nil
}

// validate reports the first way in which the value at path does not fit schema.
func (a *API) validate(schema *huma.Schema, path string, value any) error {
	var result huma.ValidateResult
	huma.Validate(a.doc.Components.Schemas, schema, huma.NewPathBuffer([]byte(path), len(path)), huma.ModeWriteToServer, value, &result)
	if len(result.Errors) == 0 {
		return nil
	}
	if detail, ok := errors.AsType[*huma.ErrorDetail](result.Errors[0]); ok {
		return a.explain(detail)
	}
	return result.Errors[0]
}

func (a *API) explain(detail *huma.ErrorDetail) error {
	field := strings.ToValidUTF8(detail.Location[:min(len(detail.Location), 100)], "")
	var missing string
	if _, err := fmt.Sscanf(detail.Message, "expected required property %s to be present", &missing); err == nil {
		field = strings.TrimPrefix(field+"."+missing, ".")
		return fault.Invalid(field, "%s is required.", field)
	}
	switch {
	case field == "":
		return fault.Invalid("", "The body must be a JSON object.")
	case detail.Message == "unexpected property":
		return fault.Invalid(field, "%s is not a field of this call.", field)
	case strings.HasPrefix(field, "methods[") && strings.HasSuffix(detail.Message, "matched none"):
		return a.explainChoice(field, detail.Value)
	}
	return fault.Invalid(field, "%s is not valid: %s.", field, detail.Message)
}

// explainChoice says what is wrong with an entry of methods, which Huma only
// knows to match none of the methods' schemas.
func (a *API) explainChoice(field string, value any) error {
	schemas := a.choiceSchemas()
	entry, _ := value.(map[string]any)
	name, _ := entry["type"].(string)
	if schema := schemas[name]; schema != nil {
		return a.validate(schema, field, value)
	}
	return fault.Invalid(field+".type", "%s.type must be one of %s.", field, strings.Join(slices.Sorted(maps.Keys(schemas)), ", "))
}
