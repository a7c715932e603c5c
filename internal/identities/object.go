package identities

import (
	"bytes"
	"encoding/json"
	"strings"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	maxObjectBytes = 16 << 10
	maxObjectDepth = 16
)

// CleanObject compacts a JSON object that is to be stored, and holds it to the limits.
func CleanObject(field string, raw json.RawMessage) (string, error) {
	var compact bytes.Buffer
	if err := json.Compact(&compact, raw); err != nil || compact.Bytes()[0] != '{' || !utf8.Valid(raw) {
		return "", fault.Invalid(field, "%s must be a JSON object.", field)
	}
	if compact.Len() > maxObjectBytes {
		return "", fault.New(fault.TooLarge, field+" may hold at most 16 KiB.").At(field)
	}
	if depth(compact.String()) > maxObjectDepth {
		return "", fault.New(fault.TooLarge, field+" may be nested at most 16 deep.").At(field)
	}
	return compact.String(), nil
}

func depth(valid string) int {
	decoder := json.NewDecoder(strings.NewReader(valid))
	decoder.UseNumber()
	var current, deepest int
	for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
		switch token {
		case json.Delim('{'), json.Delim('['):
			current++
			deepest = max(deepest, current)
		case json.Delim('}'), json.Delim(']'):
			current--
		}
	}
	return deepest
}
