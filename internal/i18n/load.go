package i18n

import (
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/language"
)

const (
	english = "en"
	// complete is a language that has every key. English lists only its plurals.
	complete = "de"
)

//go:embed catalogs/*.json
var embedded embed.FS

var builtIn = sync.OnceValue(func() map[string]catalog {
	folder, _ := fs.Sub(embedded, "catalogs") // Only a bad name fails.
	catalogs, err := readFolder(folder)
	if err != nil {
		panic(err) // No test passes with such a file.
	}
	return catalogs
})

// BuiltIn offers the languages that the binary holds.
func BuiltIn() *Bundle { return newBundle(builtIn()) }

// Load lays the files of dir, if there is one, over the built-in languages.
func Load(dir string) (*Bundle, error) {
	if dir == "" {
		return BuiltIn(), nil
	}
	if info, err := os.Stat(dir); err != nil || !info.IsDir() {
		return nil, fmt.Errorf("%s is not a directory that can be read", dir)
	}
	own, err := readFolder(os.DirFS(dir))
	if err != nil {
		return nil, err
	}
	catalogs := maps.Clone(builtIn())
	var warnings []string
	for _, tag := range slices.Sorted(maps.Keys(own)) {
		merged := catalog{}
		maps.Copy(merged, catalogs[tag])
		maps.Copy(merged, own[tag])
		catalogs[tag] = merged
		// Not an error: it may be the operator's own question, or a text that an upgrade reworded.
		for _, key := range slices.Sorted(maps.Keys(own[tag])) {
			if builtIn()[complete][key] == nil {
				warnings = append(warnings, fmt.Sprintf("the catalogue for %s has %q, which is no built-in text", tag, key))
			}
		}
	}
	b := newBundle(catalogs)
	b.Warnings = warnings
	return b, nil
}

func readFolder(folder fs.FS) (map[string]catalog, error) {
	entries, err := fs.ReadDir(folder, ".")
	if err != nil {
		return nil, err
	}
	catalogs := map[string]catalog{}
	for _, entry := range entries {
		name := entry.Name()
		if strings.HasPrefix(name, ".") {
			continue // Editors and mounted volumes leave these.
		}
		stem, isJSON := strings.CutSuffix(strings.ToLower(name), ".json")
		tag, err := language.Parse(stem)
		if !isJSON || err != nil || tag.IsRoot() {
			return nil, fmt.Errorf("%s is not named after a language, as de.json and pt-BR.json are", name)
		}
		if catalogs[tag.String()] != nil {
			return nil, fmt.Errorf("%s is a second file for %s", name, tag)
		}
		file, err := fs.ReadFile(folder, name)
		if err == nil {
			catalogs[tag.String()], err = parse(file)
		}
		if err != nil {
			return nil, fmt.Errorf("cannot use %s: %w", name, err)
		}
	}
	return catalogs, nil
}

// Export writes a catalogue of every text for a language, empty where it has no translation.
func (b *Bundle) Export(w io.Writer, name string) error {
	tag, err := language.Parse(name)
	if err != nil {
		return errors.New("name a language by its tag, such as de or pt-BR")
	}
	texts := map[string]any{}
	for key := range builtIn()[complete] {
		texts[key] = ""
	}
	if i := slices.Index(b.Tags(), tag.String()); i >= 0 {
		for key, f := range b.printers[i].sources[0].texts {
			if texts[key] = f; len(f) == 1 {
				texts[key] = f[other]
			}
		}
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	return encoder.Encode(texts)
}
