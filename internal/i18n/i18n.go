// Package i18n chooses a language for a reader, and puts text into it. The
// English text is the key, so a message that has no translation stays English.
package i18n

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/language"
)

// Catalog maps English text to that of one language.
type Catalog map[string]string

// Bundle is the languages on offer. The first is English.
type Bundle struct {
	printers []Printer
	matcher  language.Matcher
}

// New offers English and the languages of catalogs, which are named by BCP 47 tags.
func New(catalogs map[string]Catalog) (*Bundle, error) {
	b, tags := &Bundle{printers: []Printer{{}}}, []language.Tag{language.English}
	for _, name := range slices.Sorted(maps.Keys(catalogs)) {
		tag, err := language.Parse(name)
		if err != nil {
			return nil, fmt.Errorf("%q is not a language tag such as de or pt-BR", name)
		}
		if tag == language.English {
			b.printers[0].catalog = catalogs[name]
			continue
		}
		b.printers, tags = append(b.printers, Printer{tag.String(), catalogs[name]}), append(tags, tag)
	}
	b.matcher = language.NewMatcher(tags)
	return b, nil
}

// Choose goes by a profile's locale, then by an Accept-Language header. Either may be empty or malformed.
func (b *Bundle) Choose(locale, acceptLanguage string) Printer {
	for _, wish := range []string{locale, acceptLanguage} {
		tags, _, err := language.ParseAcceptLanguage(wish)
		if err != nil || len(tags) == 0 {
			continue
		}
		if _, i, confidence := b.matcher.Match(tags...); confidence != language.No {
			return b.printers[i]
		}
	}
	return b.printers[0]
}

// Printer speaks one language. The zero Printer speaks English.
type Printer struct {
	language string
	catalog  Catalog
}

// Language is the BCP 47 tag.
func (p Printer) Language() string { return cmp.Or(p.language, "en") }

// T translates text, and fills each {name} from pairs of a name and a value.
// It makes one pass, so braces within a value stay as they are.
func (p Printer) T(text string, pairs ...any) string {
	text = cmp.Or(p.catalog[text], text)
	if len(pairs) == 0 {
		return text
	}
	var replacements []string
	for i := 0; i+1 < len(pairs); i += 2 {
		replacements = append(replacements, fmt.Sprintf("{%v}", pairs[i]), fmt.Sprint(pairs[i+1]))
	}
	return strings.NewReplacer(replacements...).Replace(text)
}
