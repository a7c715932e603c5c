package mail

import (
	"cmp"
	"fmt"
	htmltemplate "html/template"
	"strings"
	"text/template"
	"time"
	"unicode"

	"github.com/selfsame-id/selfsame/internal/i18n"
	"github.com/selfsame-id/selfsame/internal/securityimage"
)

// site is what every template knows of the deployment.
type site struct{ AppName, PublicURL string }

// facts is what a message's words may use. The code and link are not among
// them, so neither can reach a subject.
type facts struct {
	site
	Name, Address          string
	Lifetime, LinkLifetime span
	Method, Identifier     string
	Kind, Device, Network  string
	Step                   int
	Methods                []string
	Time                   time.Time
	IP                     string
	ByOperator             bool
	// SecurityImage is nil in mail that may not show one.
	SecurityImage *securityimage.Image
}

// span is a duration in its largest whole unit, for the phrases to put in words.
type span struct {
	Count int
	Unit  string
}

func spanOf(d time.Duration) span {
	const day = 24 * time.Hour
	switch {
	case d >= day && d%day == 0:
		return span{int(d / day), "day"}
	case d >= time.Hour && d%time.Hour == 0:
		return span{int(d / time.Hour), "hour"}
	case d >= time.Minute:
		return span{int(d / time.Minute), "minute"}
	default:
		return span{int(d / time.Second), "second"}
	}
}

// sheet is what the layouts set.
type sheet struct {
	site
	Template          Template
	Language          string
	Subject, Greeting string
	// Body and Note are paragraphs, each a list of lines.
	Body, Note        [][]string
	Code, CodeCaption string
	// Link comes from our settings, and may use an app's own scheme.
	Link                htmltemplate.URL
	Button, LinkCaption string
	Footer              string
	SecurityImage       *securityimage.Image
	ImageCaption        string
}

type rendered struct{ language, subject, text, html string }

func (t *templates) render(l letter) (rendered, error) {
	if !t.has(l.Template) {
		return rendered{}, unknownTemplate(l.Template)
	}
	s, err := t.write(l)
	if err != nil {
		return rendered{}, err
	}
	var text, html strings.Builder
	if err := t.text.Execute(&text, s); err != nil {
		return rendered{}, err
	}
	if err := t.html.Execute(&html, s); err != nil {
		return rendered{}, err
	}
	return rendered{language: s.Language, subject: s.Subject, text: text.String(), html: html.String()}, nil
}

// write fills in the words of l's template.
func (t *templates) write(l letter) (sheet, error) {
	words, err := t.words[l.Template].Clone()
	if err != nil {
		return sheet{}, err
	}
	p := t.languages.Choose(l.Locale, l.AcceptLanguage)
	b := blocks{words: speak(words, p), facts: facts{
		site: t.site, Name: oneLine(l.To.Name), Address: l.To.Address,
		Lifetime: spanOf(l.Lifetime), LinkLifetime: spanOf(cmp.Or(l.LinkLifetime, l.Lifetime)),
		Method: l.Method, Step: l.Step, Methods: l.Methods, Identifier: oneLine(l.Identifier),
		Kind: l.Kind, Device: oneLine(l.Device), Network: l.Network,
		Time: l.Time.UTC(), IP: l.IP, ByOperator: l.ByOperator, SecurityImage: securityimage.Gallery(t.site.PublicURL).Find(l.To.SecurityImage),
	}}
	s := sheet{
		site: t.site, Template: l.Template, Language: p.Language(),
		Subject: oneLine(b.text("subject")), Greeting: oneLine(b.text("greeting")),
		Body: paragraphs(b.text("body")), Note: paragraphs(b.text("note")),
		Footer: oneLine(b.text("footer")),
	}
	if image := b.facts.SecurityImage; image != nil {
		s.SecurityImage, s.ImageCaption = image, oneLine(b.text("image"))
	}
	if caption := oneLine(b.text("code")); caption != "" && l.Code != "" {
		s.Code, s.CodeCaption = l.Code.Reveal(), caption
	}
	if button := oneLine(b.text("button")); button != "" && l.Link != "" {
		s.Link = htmltemplate.URL(l.Link.Reveal()) //nolint:gosec // See sheet.Link.
		s.Button, s.LinkCaption = button, oneLine(b.text("link"))
	}
	if b.err == nil && (s.Subject == "" || len(s.Body) == 0) {
		return sheet{}, fmt.Errorf(`%s.tmpl must define "subject" and "body"`, l.Template)
	}
	return s, b.err
}

// speak gives words their functions, in the language of p.
func speak(words *template.Template, p i18n.Printer) *template.Template {
	return words.Funcs(template.FuncMap{
		"t":    p.T,
		"when": p.Time,
		// phrase is the template action as a value, to fill a placeholder with.
		"phrase": func(name string, data any) (string, error) {
			var out strings.Builder
			err := words.ExecuteTemplate(&out, name, data)
			return out.String(), err
		},
	})
}

// blocks runs the named blocks of one template, and keeps the first error.
type blocks struct {
	words *template.Template
	facts facts
	err   error
}

// text is empty for a block that is not defined.
func (b *blocks) text(name string) string {
	var out strings.Builder
	if block := b.words.Lookup(name); block != nil && b.err == nil {
		b.err = block.Execute(&out, b.facts)
	}
	return out.String()
}

// paragraphs splits text at blank lines.
func paragraphs(text string) [][]string {
	var all [][]string
	var current []string
	for line := range strings.SplitSeq(text+"\n", "\n") {
		if line = strings.TrimSpace(line); line != "" {
			current = append(current, line)
		} else if current != nil {
			all, current = append(all, current), nil
		}
	}
	return all
}

// oneLine keeps text from starting a line of its own, or from reversing the
// words after it, in a header or a body.
func oneLine(text string) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return unicode.IsSpace(r) || unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r)
	}), " ")
}
