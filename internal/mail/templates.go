package mail

import (
	"embed"
	"fmt"
	htmltemplate "html/template"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"text/template"
	"time"

	"github.com/selfsame-id/selfsame/internal/i18n"
)

//go:embed templates
var builtIn embed.FS

// Every other file is the words of one Template.
const (
	htmlLayoutFile = "layout.html"
	textLayoutFile = "layout.txt"
	phrasesFile    = "phrases.tmpl"
)

// templates holds each message's words, as plain text, and the two layouts that
// set them. Only the HTML layout makes markup, so words cannot.
type templates struct {
	site      site
	languages *i18n.Bundle
	words     map[Template]*template.Template
	text      *template.Template
	html      *htmltemplate.Template
}

func (t *templates) has(name Template) bool { return t.words[name] != nil }

func unknownTemplate(name Template) error { return fmt.Errorf("there is no mail template %q", name) }

// loadTemplates reads the built-in templates and any replacements in dir.
func loadTemplates(dir string, s site) (*templates, error) {
	files, err := builtInFiles()
	if err != nil {
		return nil, err
	}
	original, err := parseTemplates(files, s)
	if err != nil || dir == "" {
		return original, err
	}
	if err := replaceFiles(files, dir); err != nil {
		return nil, fmt.Errorf("cannot use the mail templates in %s: %w", dir, err)
	}
	replaced, err := parseTemplates(files, s)
	if err == nil {
		err = replaced.checkAgainst(original)
	}
	if err != nil {
		return nil, fmt.Errorf("a mail template in %s is broken: %w", dir, err)
	}
	return replaced, nil
}

func builtInFiles() (map[string]string, error) {
	entries, err := fs.ReadDir(builtIn, "templates")
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for _, entry := range entries {
		source, err := builtIn.ReadFile("templates/" + entry.Name())
		if err != nil {
			return nil, err
		}
		files[entry.Name()] = string(source)
	}
	return files, nil
}

func replaceFiles(files map[string]string, dir string) error {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return err
	}
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") {
			continue // Editors and mounted volumes leave these.
		}
		if _, known := files[name]; !known {
			return fmt.Errorf("%s is not one of %s", name, strings.Join(slices.Sorted(maps.Keys(files)), ", "))
		}
		source, err := os.ReadFile(filepath.Join(dir, name)) //nolint:gosec // The operator names the folder.
		if err != nil {
			return err
		}
		files[name] = string(source)
	}
	return nil
}

func parseTemplates(files map[string]string, s site) (*templates, error) {
	t := &templates{site: s, languages: i18n.BuiltIn(), words: map[Template]*template.Template{}}
	var err error
	if t.html, err = htmltemplate.New(htmlLayoutFile).Parse(files[htmlLayoutFile]); err != nil {
		return nil, err
	}
	if t.text, err = template.New(textLayoutFile).Parse(files[textLayoutFile]); err != nil {
		return nil, err
	}
	phrases, err := speak(template.New(phrasesFile), i18n.Printer{}).Parse(files[phrasesFile])
	if err != nil {
		return nil, err
	}
	for file, source := range files {
		name, isWords := strings.CutSuffix(file, ".tmpl")
		if !isWords || file == phrasesFile {
			continue
		}
		words, err := phrases.Clone()
		if err != nil {
			return nil, err
		}
		if t.words[Template(name)], err = words.New(file).Parse(source); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// checkAgainst renders every template, so that a mistake shows at start-up and
// not when somebody is waiting for a code.
func (t *templates) checkAgainst(original *templates) error {
	for _, name := range slices.Sorted(maps.Keys(t.words)) {
		l := sampleLetter(name)
		got, err := t.render(l)
		if err != nil {
			return err
		}
		want, err := original.render(l)
		if err != nil {
			return err
		}
		for block, value := range map[string]string{"code": l.Code.Reveal(), "button": l.Link.Reveal()} {
			shown := strings.Contains(got.text, value) && strings.Contains(got.html, value)
			if !shown && strings.Contains(want.text, value) {
				return fmt.Errorf("%s.tmpl must define %q, and both layouts must show .Code and .Link", name, block)
			}
		}
	}
	return nil
}

func sampleLetter(name Template) letter {
	return letter{
		Message: Message{
			Template: name,
			To:       Recipient{Address: "ada@example.com", Name: "Ada", SecurityImage: "fox"},
			Code:     "493817", Lifetime: 10 * time.Minute,
			Link: "https://example.com/link/sample", LinkLifetime: time.Hour,
			Method: "email-otp", Step: 2, Methods: []string{"password", "email-otp"},
		},
		Time: time.Now(),
		IP:   "203.0.113.7",
	}
}
