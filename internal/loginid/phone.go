package loginid

import (
	"strings"
	"unicode"

	"github.com/nyaruka/phonenumbers"
	"golang.org/x/text/width"
)

var errPhone = invalid("Enter a phone number with its country code, such as +46 70 123 45 67.")

// phone returns the number in E.164.
func (n Normalizer) phone(typed string) (string, error) {
	dialed, ok := dialString(typed)
	if !ok {
		return "", errPhone
	}
	if strings.HasPrefix(dialed, "+") {
		// The plus says that this is a number, so its length is enough: ranges are
		// assigned sooner than the library's tables are updated.
		number, err := phonenumbers.Parse(dialed, "")
		if err != nil || phonenumbers.IsPossibleNumberWithReason(number) != phonenumbers.IS_POSSIBLE {
			return "", errPhone
		}
		return phonenumbers.Format(number, phonenumbers.E164), nil
	}
	// Bare digits may be a customer number, so they must be in an assigned range.
	number, err := phonenumbers.Parse(dialed, strings.ToUpper(n.DefaultRegion))
	if rest, abroad := strings.CutPrefix(dialed, "00"); abroad && (err != nil || !phonenumbers.IsValidNumber(number)) {
		number, err = phonenumbers.Parse("+"+rest, "")
	}
	if err != nil || !phonenumbers.IsValidNumber(number) {
		return "", errPhone
	}
	return phonenumbers.Format(number, phonenumbers.E164), nil
}

// dialString drops the punctuation from a number, and refuses anything else.
// The library alone would read letters as keypad digits, drop an extension and
// find a number in the middle of a username.
func dialString(typed string) (string, bool) {
	var dialed strings.Builder
	for _, r := range width.Fold.String(typed) {
		switch {
		case unicode.IsDigit(r), r == '+' && dialed.Len() == 0:
			dialed.WriteRune(r)
		case unicode.In(r, unicode.Zs, unicode.Pd), invisible(r), strings.ContainsRune("()./", r):
		default:
			return "", false
		}
	}
	return dialed.String(), true
}
