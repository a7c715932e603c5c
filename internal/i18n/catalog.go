package i18n

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/feature/plural"
	"golang.org/x/text/transform"
)

// catalog maps English text to that of one language.
type catalog map[string]forms

// forms holds a text by its CLDR plural category. Most have only other.
type forms map[string]string

const other = "other"

var (
	formNames = map[plural.Form]string{
		plural.Zero: "zero", plural.One: "one", plural.Two: "two", plural.Few: "few", plural.Many: "many", plural.Other: other,
	}
	placeholder = regexp.MustCompile(`\{[^{}]*\}`)
)

// parse reads one file. It leaves out an empty text, which is one not yet translated.
func parse(file []byte) (catalog, error) {
	text, _, err := transform.Bytes(unicode.BOMOverride(encoding.Nop.NewDecoder()), file)
	if err != nil || !utf8.Valid(text) || bytes.ContainsAny(text, "\x00\uFFFD") {
		return nil, errors.New("it must be saved as UTF-8")
	}
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(any))); ok {
		return nil, fmt.Errorf("line %d is not valid JSON: %w", 1+bytes.Count(text[:max(0, syntax.Offset-1)], []byte("\n")), syntax)
	}
	// Read by tokens, since a map would hide a key that is given twice.
	decoder := json.NewDecoder(bytes.NewReader(text))
	if start, _ := decoder.Token(); start != json.Delim('{') {
		return nil, errors.New(`it must hold one object, such as {"Sign in": "Log in"}`)
	}
	texts := catalog{}
	for decoder.More() {
		token, _ := decoder.Token() // The syntax is known to be right.
		key, _ := token.(string)
		if _, twice := texts[key]; twice {
			return nil, fmt.Errorf("it lists %q twice", key)
		}
		if texts[key], err = readForms(decoder, key); err != nil {
			return nil, fmt.Errorf("the text for %q %w", key, err)
		}
	}
	maps.DeleteFunc(texts, func(_ string, f forms) bool { return f == nil })
	return texts, nil
}

func readForms(decoder *json.Decoder, key string) (forms, error) {
	var raw json.RawMessage
	if err := decoder.Decode(&raw); err != nil {
		return nil, err
	}
	var single string
	var f forms
	if json.Unmarshal(raw, &single) == nil {
		if strings.TrimSpace(single) == "" {
			return nil, nil
		}
		f = forms{other: single}
	} else if json.Unmarshal(raw, &f) != nil || strings.TrimSpace(f[other]) == "" {
		return nil, errors.New(`must be a string, or plural forms that include "other"`)
	}
	for _, name := range slices.Sorted(maps.Keys(f)) {
		if !slices.Contains(slices.Collect(maps.Values(formNames)), name) {
			return nil, fmt.Errorf("has the form %q, which is not zero, one, two, few, many or other", name)
		}
		if err := checkPlaceholders(key, name, f[name]); err != nil {
			return nil, err
		}
	}
	return f, nil
}

func checkPlaceholders(key, form, text string) error {
	want, got := placeholder.FindAllString(key, -1), placeholder.FindAllString(text, -1)
	for _, name := range got {
		if !slices.Contains(want, name) {
			return fmt.Errorf("has %s, which the English does not", name)
		}
	}
	for _, name := range want {
		// A form for one number may spell it out.
		if !slices.Contains(got, name) && (name != "{count}" || form == other) {
			return fmt.Errorf("lacks %s", name)
		}
	}
	return nil
}
