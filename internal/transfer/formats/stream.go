package formats

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/tidwall/gjson"
)

// jsonStart tells JSON from a spreadsheet's title in brackets.
var jsonStart = regexp.MustCompile(`^(\{|\[\s*($|[{\[\]"]|null|//|/\*))`)

// entry is the unchecked text of one person in a JSON file, or why there is none.
type entry struct {
	line int
	text string
	err  error
}

// isLines reports whether a file has one person to a line. There a broken line spoils no other.
func isLines(head []byte) bool {
	first, rest, _ := bytes.Cut(head, []byte("\n"))
	second, _, _ := bytes.Cut(bytes.TrimSpace(rest), []byte("\n"))
	first = bytes.TrimSpace(first)
	if !bytes.HasPrefix(first, []byte("{")) || gjson.GetBytes(first, "users").IsArray() {
		return false
	}
	goesOn := bytes.HasSuffix(first, []byte("[")) || bytes.HasSuffix(first, []byte(":"))
	return gjson.ValidBytes(first) || !goesOn && bytes.HasPrefix(second, []byte("{")) && gjson.ValidBytes(second)
}

func (f *file) nextJSONLine() (entry, error) {
	for {
		line, err := f.readLine()
		if err != nil {
			return entry{}, err
		}
		if line.tooLong {
			return entry{line: line.number, err: errTooLarge}, nil
		}
		if text := trim(line.text); text != "" {
			return entry{line: line.number, text: strings.TrimSuffix(text, ",")}, nil
		}
	}
}

// stream finds the people in an array, in an object's users, or one after another. It only
// matches brackets: json.Decoder would hold a value of any size, and knows no lines.
type stream struct {
	*file
	inArray, inUsers bool
	// lists counts the arrays named users.
	lists int
	text  []byte
}

func (s *stream) next() (entry, error) {
	for {
		c, _, err := s.in.ReadRune()
		if errors.Is(err, io.EOF) && (s.inArray || s.inUsers) {
			return entry{}, fmt.Errorf("line %d: the file ends before its list of users does; it may have been cut short", s.line+1)
		}
		switch {
		case err != nil:
			return entry{}, err
		case c == '\n':
			s.line++
		case c == ',' || isPadding(c):
		case c == '[' && !s.inArray && !s.inUsers:
			s.inArray = true
		case c == ']' && s.inUsers:
			// What follows the users in their object is of no use.
			s.inUsers = false
			if _, _, err := s.scan('{'); err != nil {
				return entry{}, err
			}
		case c == ']' && s.inArray:
			s.inArray = false
		case c == '{' || c == '[':
			if e, found, err := s.scan(byte(c)); found || err != nil {
				return e, err
			}
		case (s.inArray || s.inUsers) && strings.ContainsRune(`"-0123456789ntf`, c):
			return entry{line: s.line + 1, err: errNoObject}, s.skipScalar(c == '"')
		default:
			return entry{}, fmt.Errorf("line %d: the file is not valid JSON: %q is where a user should start", s.line+1, c)
		}
	}
}

func (s *stream) skipScalar(inString bool) error {
	for escaped := false; ; {
		c, err := s.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case c == '\n', !inString && (c == ',' || c == ']'):
			return s.in.UnreadByte()
		case c == '"' && !escaped:
			inString = false
		}
		escaped = c == '\\' && !escaped
	}
}

// scan reads to the bracket that closes open. If it meets an array named users on the
// way, this is no person: it stops inside that array and finds nothing.
func (s *stream) scan(open byte) (e entry, found bool, err error) {
	const usersKey = `"users":[`
	e.line = s.line + 1
	s.text = append(s.text[:0], open)
	// matched is how much of usersKey the latest bytes spell, white space aside.
	depth, matched, inString, escaped := 1, 0, false, false
	for depth > 0 {
		c, err := s.in.ReadByte()
		if errors.Is(err, io.EOF) {
			return e, false, fmt.Errorf("line %d: a bracket here is never closed; the file may have been cut short", e.line)
		} else if err != nil {
			return e, false, err
		}
		if len(s.text) <= maxRecord {
			s.text = append(s.text, c)
		}
		switch {
		case c == '\n' && inString:
			return e, false, fmt.Errorf("line %d: the file is not valid JSON: a string is not closed", s.line+1)
		case c == '\n':
			s.line++
			continue
		case inString:
			inString, escaped = escaped || c != '"', !escaped && c == '\\'
		case c == ' ' || c == '\t':
			continue
		case c == '"':
			inString, matched = true, 0
		case c == '{' || c == '[':
			depth++
		case c == '}' || c == ']':
			depth--
		}
		if matched++; matched > len(usersKey) || c != usersKey[matched-1] {
			matched = len(usersKey)
		} else if matched == len(usersKey) && depth == 2 && !s.inUsers {
			s.enterUsers()
			return e, false, nil
		}
	}
	if len(s.text) > maxRecord {
		e.err = errTooLarge
	} else {
		e.text = string(s.text)
	}
	return e, true, nil
}

func (s *stream) enterUsers() {
	s.inUsers = true
	if s.lists++; s.lists > 1 {
		s.warn("the file has several lists of users, such as one for each realm, and all are imported together")
	}
}
