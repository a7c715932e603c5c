package formats

import (
	"bytes"
	"encoding/base32"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// value is a cell or a JSON field as text. Its methods give the zero value for an
// empty one, and fail its person for one that they cannot read.
type value struct {
	p          *person
	name, text string
}

// refuse repeats the value, so it is not for a secret. A long one may be a hash in the wrong column.
func (v value) refuse(why string) {
	shown := quote(v.text)
	if len(v.text) > 31 || strings.Contains(v.text, "$") {
		shown = "the value"
	}
	v.p.fail(fmt.Errorf("%s: %s %s", trim(v.name), shown, why))
}

func (v value) refuseUnseen(why string) { v.p.fail(fmt.Errorf("%s %s", trim(v.name), why)) }

func parseFlag(text string) (flag, ok bool) {
	switch strings.ToLower(text) {
	case "true", "t", "yes", "y", "1", "1.0", "on", "x", "✓", "wahr", "ja", "vrai", "oui", "verdadero", "sí", "si", "sant", "waar", "vero":
		return true, true
	case "", "false", "f", "no", "n", "0", "0.0", "off", "falsch", "nein", "faux", "non", "falso", "falskt", "nej", "onwaar", "nee":
		return false, true
	}
	return false, false
}

func (v value) flag() bool {
	flag, ok := parseFlag(v.text)
	if !ok {
		v.refuse("is neither true nor false")
	}
	return flag
}

func (v value) number() int {
	n, err := strconv.ParseInt(strings.TrimSuffix(v.text, ".0"), 10, 32)
	if v.text != "" && (err != nil || n < 0) {
		v.refuse("is not a whole number in range")
		return 0
	}
	return int(n)
}

func (v value) time() *time.Time {
	if v.text == "" {
		return nil
	}
	t, err := parseTime(v.text, v.p.file.DateOrder)
	if err != nil {
		v.refuse(err.Error())
		return nil
	}
	return &t
}

var (
	rounded = regexp.MustCompile(`^\d([.,]\d+)?[eE]\+\d+$`)
	// floated is a long number from a tool that read the column as floats.
	floated = regexp.MustCompile(`^\d{7,15}\.0$`)
)

// unrounded refuses a long number that a spreadsheet has saved as 4.67E+10.
func (v value) unrounded() string {
	if rounded.MatchString(v.text) {
		v.refuse("was rounded by a spreadsheet; format the column as text and export it again")
	}
	if floated.MatchString(v.text) {
		return strings.TrimSuffix(v.text, ".0")
	}
	return v.text
}

// list reads a JSON array, or items between commas, semicolons, bars or line ends.
func (v value) list() []string {
	var items []string
	if strings.HasPrefix(v.text, "[") && json.Unmarshal([]byte(v.text), &items) == nil {
		return items
	}
	items = nil
	for item := range strings.FieldsFuncSeq(v.text, func(r rune) bool { return strings.ContainsRune(",;|\n", r) }) {
		if item = trim(item); item != "" {
			items = append(items, item)
		}
	}
	return items
}

func (v value) object() json.RawMessage {
	if v.text == "" {
		return nil
	}
	var compact bytes.Buffer
	if v.text[0] != '{' || json.Compact(&compact, []byte(v.text)) != nil {
		v.refuseUnseen("is not a JSON object")
	}
	if compact.Len() <= len("{}") {
		return nil
	}
	return compact.Bytes()
}

var toStandardBase64 = strings.NewReplacer("-", "+", "_", "/")

// decodeBase64 reads either alphabet, with or without padding.
func decodeBase64(text string) ([]byte, error) {
	return base64.RawStdEncoding.DecodeString(toStandardBase64.Replace(strings.TrimRight(text, "=")))
}

func (v value) base64() []byte {
	data, err := decodeBase64(v.text)
	if err != nil {
		v.refuseUnseen("is not base64")
	}
	return data
}

func (v value) hex() []byte {
	data, err := hex.DecodeString(v.text)
	if err != nil {
		v.refuseUnseen("is not hexadecimal")
	}
	return data
}

func (v value) base32() []byte {
	text := strings.ToUpper(strings.TrimRight(strings.ReplaceAll(v.text, " ", ""), "="))
	data, err := base32.StdEncoding.WithPadding(base32.NoPadding).DecodeString(text)
	if err != nil || len(data) == 0 {
		v.refuseUnseen("is not base32")
	}
	return data
}

// isPadding includes the byte-order mark, which joined files have in their middle.
func isPadding(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' }

func trim(text string) string { return strings.TrimFunc(text, isPadding) }

// fold makes one name of E-mail, EMAIL and e_mail.
func fold(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// quote makes a file's text safe and short enough for a terminal.
func quote(text string) string { return fmt.Sprintf("%.60q", trim(text)) }
