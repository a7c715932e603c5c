// Package i18n chooses a language for a reader, and puts text into it. The
// English text is the key, so a message that has no translation stays English.
package i18n

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/feature/plural"
	"golang.org/x/text/language"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// maxWish bounds the work that a header can cause. No browser's first choices lie beyond it.
const maxWish = 256

// Bundle is the languages on offer. The first is English.
type Bundle struct {
	printers []Printer
	matcher  language.Matcher
	// Warnings name what the operator's files hold that may be a mistake.
	Warnings []string
}

func newBundle(catalogs map[string]catalog) *Bundle {
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(catalogs)), func(name string) bool { return name == english })
	b, tags := &Bundle{}, []language.Tag{}
	for _, name := range slices.Insert(names, 0, english) {
		tag := language.Make(name)
		p := Printer{language: name}
		for t := tag; !t.IsRoot(); t = t.Parent() {
			p.sources = append(p.sources, source{t, catalogs[t.String()]})
		}
		p.sources = append(p.sources, source{language.English, catalogs[english]})
		b.printers, tags = append(b.printers, p), append(tags, tag)
	}
	b.matcher = language.NewMatcher(tags)
	return b
}

// Choose goes by a profile's locale, then by an Accept-Language header. Either may be empty or malformed.
func (b *Bundle) Choose(locale, acceptLanguage string) Printer {
	for _, wish := range []string{locale, acceptLanguage} {
		tags, _, err := language.ParseAcceptLanguage(Shorten(wish))
		if err != nil || len(tags) == 0 {
			continue
		}
		if _, i, confidence := b.matcher.Match(tags...); confidence != language.No {
			return b.printers[i]
		}
	}
	return b.printers[0]
}

// Shorten drops the last choices of an Accept-Language header that is too long.
func Shorten(acceptLanguage string) string {
	if len(acceptLanguage) <= maxWish {
		return acceptLanguage
	}
	return acceptLanguage[:max(0, strings.LastIndexByte(acceptLanguage[:maxWish], ','))]
}

// Printer speaks one language. The zero Printer speaks the keys.
type Printer struct {
	language string
	// sources are tried in turn: de-CH, de, then English.
	sources []source
}

type source struct {
	tag   language.Tag
	texts catalog
}

// Language is the BCP 47 tag.
func (p Printer) Language() string { return cmp.Or(p.language, english) }

// T translates text, and fills each {name} from pairs of a name and a value. The first
// value that is an int chooses among plural forms. Braces within a value stay as they are.
func (p Printer) T(text string, pairs ...any) string {
	for _, s := range p.sources {
		if forms, ok := s.texts[text]; ok {
			text = cmp.Or(forms[formFor(s.tag, pairs)], forms[other])
			break
		}
	}
	if len(pairs) == 0 {
		return text
	}
	var replacements []string
	for i := 0; i+1 < len(pairs); i += 2 {
		replacements = append(replacements, fmt.Sprintf("{%v}", pairs[i]), fmt.Sprint(pairs[i+1]))
	}
	return strings.NewReplacer(replacements...).Replace(text)
}

func formFor(tag language.Tag, pairs []any) string {
	for _, value := range pairs {
		if n, ok := value.(int); ok && n >= 0 {
			return formNames[plural.Cardinal.MatchPlural(tag, n, 0, 0, 0, 0)]
		}
	}
	return other
}

// Refusal translates the message of a refusal.
func (p Printer) Refusal(refusal *fault.Error) string {
	text, values := refusal.Phrase()
	var pairs []any
	for i, value := range values {
		if cause, ok := value.(*fault.Error); ok {
			value = p.Refusal(cause)
		}
		pairs = append(pairs, fmt.Sprint(i+1), value)
	}
	return p.T(text, pairs...)
}

// Date writes a day, in the zone that t has.
func (p Printer) Date(t time.Time) string {
	return p.T("{day} {month} {year}", "day", t.Day(), "month", p.T(t.Month().String()), "year", t.Year())
}

// Time writes a day and a minute, and names the zone that t has.
func (p Printer) Time(t time.Time) string {
	return p.T("{date}, {time} {zone}", "date", p.Date(t), "time", t.Format("15:04"), "zone", t.Format("MST"))
}
