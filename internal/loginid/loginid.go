// Package loginid turns the names that people type into the one form in which
// they are stored and compared. Every path uses it, so that one person's name
// finds one account however it was typed.
package loginid

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/secure/precis"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Type is the kind of name that a login ID holds.
type Type string

// The types of login ID.
const (
	Email    Type = "email"
	Phone    Type = "phone"
	Username Type = "username"
	Raw      Type = "raw"
)

const (
	// maxTypedBytes bounds the work spent on input of any type.
	maxTypedBytes = 1024
	// maxNameLength bounds a username or a raw value, in characters.
	maxNameLength = 255
)

var (
	errEmpty       = invalid("Enter a value.")
	errNotText     = invalid("This contains control characters or is not valid text.")
	errTooLong     = invalid("This is too long.")
	errUsername    = invalid("A username may hold only letters, digits and plain punctuation, with no spaces.")
	errLooksLikeID = invalid("This kind of login ID cannot be an email address or a phone number.")
)

func invalid(message string) error { return fault.New(fault.InvalidInput, message) }

// Value is a parsed login ID.
type Value struct {
	Type Type
	// Normalized is the form to look up, to compare and to send to.
	Normalized string
	// Typed is the form to display: as typed, less any padding.
	Typed string
}

// Normalizer parses login IDs. Its zero value is ready to use.
type Normalizer struct {
	// DefaultRegion is the ISO 3166 code, such as SE, of the country whose
	// phone numbers need no country code. Without it, all of them do.
	DefaultRegion string
}

// Parse reads typed as a login ID of type t. A refusal is INVALID_INPUT and
// names no field.
func (n Normalizer) Parse(t Type, typed string) (Value, error) {
	if err := checkText(typed); err != nil {
		return Value{}, err
	}
	v := Value{Type: t, Typed: trim(typed)}
	var err error
	switch t {
	case Email:
		v.Normalized, err = NormalizeEmail(typed)
	case Phone:
		v.Normalized, err = n.phone(v.Typed)
	case Username:
		v.Normalized, err = n.username(v.Typed)
	case Raw:
		v.Normalized, v.Typed = typed, typed
		err = n.checkName(typed)
	default:
		err = fmt.Errorf("unknown login ID type %q", t)
	}
	if err != nil {
		return Value{}, err
	}
	return v, nil
}

// Candidates returns the readings of typed that sign-in tries, in order. An
// email address or a phone number has only that reading.
func (n Normalizer) Candidates(typed string) []Value {
	for _, t := range []Type{Email, Phone} {
		if v, err := n.Parse(t, typed); err == nil {
			return []Value{v}
		}
	}
	var readings []Value
	for _, t := range []Type{Raw, Username} {
		if v, err := n.Parse(t, typed); err == nil {
			readings = append(readings, v)
		}
	}
	return readings
}

func (n Normalizer) username(typed string) (string, error) {
	name, err := precis.UsernameCaseMapped.String(typed)
	if err != nil {
		return "", errUsername
	}
	// Both forms are checked, since mapping turns a full-width @ into a plain one.
	for _, form := range []string{typed, name} {
		if err := n.checkName(form); err != nil {
			return "", err
		}
	}
	return name, nil
}

// checkName holds the rules that usernames and raw values share. One that read
// as an address or a number could squat on it without proving it.
func (n Normalizer) checkName(name string) error {
	if trim(name) == "" {
		return errEmpty
	}
	if strings.ContainsFunc(name, unicode.IsControl) {
		return errNotText
	}
	if utf8.RuneCountInString(name) > maxNameLength {
		return errTooLong
	}
	if _, err := NormalizeEmail(name); err == nil {
		return errLooksLikeID
	}
	if _, err := n.phone(trim(name)); err == nil {
		return errLooksLikeID
	}
	return nil
}

// checkText refuses what no type of login ID can hold.
func checkText(typed string) error {
	switch {
	case len(typed) > maxTypedBytes:
		return errTooLong
	case !utf8.ValidString(typed), strings.ContainsFunc(trim(typed), unicode.IsControl):
		return errNotText
	case trim(typed) == "":
		return errEmpty
	}
	return nil
}

// trim removes the spaces and invisible marks that come with pasted text.
func trim(s string) string {
	return strings.TrimFunc(s, func(r rune) bool { return unicode.IsSpace(r) || invisible(r) })
}

func invisible(r rune) bool {
	return unicode.In(r, unicode.Cf, unicode.Other_Default_Ignorable_Code_Point, unicode.Variation_Selector)
}
