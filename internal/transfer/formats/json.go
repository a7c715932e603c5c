package formats

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/tidwall/gjson"

	"github.com/selfsame-id/selfsame/internal/transfer"
)

// detectWithin is how many records are searched for a field that tells the format.
const detectWithin = 10

var errNoObject = errors.New("the entry is not a JSON object")

// jsonReaders read one person of each foreign format.
var jsonReaders = map[string]func(*person, *object){
	okta: readOkta, auth0: readAuth0, firebase: readFirebase, keycloak: readKeycloak, django: readDjango,
}

// telltales are fields that one format has and those after it have not.
var telltales = []struct{ format, paths string }{
	{firebase, "localId"},
	{django, "model"},
	{okta, "profile credentials.password"},
	{auth0, "_id user_id email_verified password_hash passwordHash custom_password_hash user_metadata app_metadata " +
		"given_name family_name blocked mfa_factors"},
	{keycloak, "realm realmRoles createdTimestamp enabled credentials.0"},
}

func (f *file) openJSON(head []byte) (source, error) {
	s := &stream{file: f}
	next, isArray := s.next, head[0] == '['
	if isLines(head) {
		next = f.nextJSONLine
	}
	var ahead []entry
	var end error
	for f.Format == "" && len(ahead) < detectWithin {
		var e entry
		if e, end = next(); end != nil {
			break
		}
		ahead, f.Format = append(ahead, e), detect(e.text)
	}
	switch {
	case f.Format != "":
	case len(ahead) == 0 && errors.Is(end, io.EOF):
		return nil, errors.New("the file holds no people")
	case len(ahead) == 0:
		return nil, end
	case s.lists > 0 && gjson.Get(ahead[0].text, "username").Exists():
		f.Format = keycloak
	case s.lists > 0:
		return nil, errors.New("the users have no field that tells their format; name it with --format")
	case isArray && !isOurs(ahead):
		f.Format = auth0
	default:
		f.Format = selfsame
	}
	return func() (transfer.Row, error) {
		if len(ahead) > 0 {
			e := ahead[0]
			ahead = ahead[1:]
			return f.readEntry(e), nil
		}
		if end != nil {
			return transfer.Row{}, end
		}
		e, err := next()
		if err != nil {
			return transfer.Row{}, err
		}
		return f.readEntry(e), nil
	}, nil
}

func detect(text string) string {
	for _, t := range telltales {
		for path := range strings.FieldsSeq(t.paths) {
			if gjson.Get(text, path).Exists() {
				return t.format
			}
		}
	}
	return ""
}

// isOurs recognises our own lines gathered into an array. An address alone could be anyone's.
func isOurs(entries []entry) bool {
	for _, e := range entries {
		if _, err := readSelfsame(e.text); err == nil && len(gjson.Parse(e.text).Map()) > 1 {
			return true
		}
	}
	return false
}

func (f *file) readEntry(e entry) transfer.Row {
	row := transfer.Row{Line: e.line}
	switch {
	case e.err != nil:
		row.Err = e.err
	case !utf8.ValidString(e.text):
		row.Err = errEncoding
	case !json.Valid([]byte(e.text)):
		row.Err = syntaxError(e)
	case !strings.HasPrefix(e.text, "{"):
		row.Err = errNoObject
	case f.Format == selfsame:
		row.Record, row.Err = readSelfsame(e.text)
	default:
		p := &person{file: f}
		jsonReaders[f.Format](p, newObject(p, "", gjson.Parse(e.text)))
		return p.row(e.line)
	}
	return row
}

// syntaxError gives the place and not the decoder's words, which quote the file.
func syntaxError(e entry) error {
	before := e.text
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(e.text), new(json.RawMessage))); ok {
		before = e.text[:min(max(int(syntax.Offset)-1, 0), len(e.text))]
	}
	if lines := strings.Count(before, "\n"); lines > 0 {
		return fmt.Errorf("the record is not valid JSON at line %d", e.line+lines)
	}
	return fmt.Errorf("the record is not valid JSON at its character %d", utf8.RuneCountInString(before)+1)
}

// readSelfsame is strict: a field that it does not know may be one that keeps the person out.
func readSelfsame(text string) (transfer.Record, error) {
	var record transfer.Record
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&record)
	if err == nil {
		return record, nil
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		kind, _, _ := strings.Cut(wrong.Value, " ")
		return record, fmt.Errorf("%s cannot be a JSON %s", wrong.Field, kind)
	}
	if wrong, ok := errors.AsType[*time.ParseError](err); ok {
		return record, fmt.Errorf("%s is not a time such as 2026-04-03T14:30:00Z", quote(wrong.Value))
	}
	if name, ok := strings.CutPrefix(err.Error(), "json: unknown field "); ok {
		return record, fmt.Errorf("the format selfsame has no field %.60s; if another system wrote the file, name it with --format", name)
	}
	return record, fmt.Errorf("a field cannot be read: %.200s", err.Error())
}
