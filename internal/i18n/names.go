package i18n

import (
	"cmp"

	"golang.org/x/text/language"
	"golang.org/x/text/language/display"
)

// Tags lists the languages on offer.
func (b *Bundle) Tags() []string {
	tags := make([]string, len(b.printers))
	for i, p := range b.printers {
		tags[i] = p.Language()
	}
	return tags
}

// OwnName is what a language calls itself. The tag is added where it says more, as pt-BR does.
func OwnName(tag string) string {
	parsed := language.Make(tag)
	name := display.Self.Name(parsed)
	if base, _ := parsed.Base(); name != "" && base.String() != tag {
		return name + " (" + tag + ")"
	}
	return cmp.Or(name, tag)
}
