package config

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"iter"
	"maps"
	"os"
	"regexp"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const maxFileBytes = 1 << 20

// readFile returns the values that the settings file gives, by key.
func (l *loader) readFile(path string, settings []setting) map[string]any {
	if path == "" {
		return nil
	}
	text, err := readText(path)
	if err != nil {
		l.failf("the settings file %s cannot be read: %w", path, err)
		return nil
	}
	tree, err := parseYAML(text)
	if err != nil {
		l.failf("the settings file %s is not valid YAML: %w", path, err)
		return nil
	}
	return l.flatten(tree, settings, place{source: path})
}

// keyText is the part of an unknown key that is safe to show. With a space
// missing after the colon, the rest is the value.
var keyText = regexp.MustCompile(`^[\pL\pN_.-]*`)

// flatten returns the values in tree by dotted key, and reports unknown keys.
func (l *loader) flatten(tree any, settings []setting, root place) map[string]any {
	var keys, groups []string
	for _, s := range settings {
		keys = append(keys, s.key)
		for i, r := range s.key {
			if r == '.' {
				groups = append(groups, s.key[:i])
			}
		}
	}
	values := map[string]any{}
	var walk func(prefix string, node any, at place)
	walk = func(prefix string, node any, at place) {
		for name, value := range l.entries(node, at) {
			switch key := prefix + name; {
			case slices.Contains(groups, key):
				walk(key+".", value, at.child(name))
			case !slices.Contains(keys, key):
				shown := keyText.FindString(name)
				l.failf("%s is not a setting%s", at.child(shown), suggestion(prefix+shown, slices.Concat(keys, groups)))
			case isUnset(value):
			case values[key] != nil:
				l.failf("%s is set twice", at.child(name))
			default:
				values[key] = value
			}
		}
	}
	walk("", tree, root)
	return values
}

// entries yields the entries of a mapping in order of name.
func (l *loader) entries(node any, at place) iter.Seq2[string, any] {
	mapping, ok := node.(map[string]any)
	switch {
	case ok, isUnset(node):
	case at.key == "":
		l.failf(`the settings file %s must hold lines of "name: value", with a space after the colon`, at.source)
	default:
		l.failf(`%s must hold indented lines of "name: value", with a space after the colon`, at)
	}
	return func(yield func(string, any) bool) {
		for _, name := range slices.Sorted(maps.Keys(mapping)) {
			if !yield(name, mapping[name]) {
				return
			}
		}
	}
}

// readText reads a small file in UTF-8, or in UTF-16 with a byte-order mark as
// Windows tools write it. Its errors leave out the path.
func readText(path string) (string, error) {
	f, err := os.Open(path) //nolint:gosec // The operator chooses the file.
	if err != nil {
		return "", withoutPath(err)
	}
	defer func() { _ = f.Close() }()
	data, err := io.ReadAll(io.LimitReader(f, maxFileBytes+1))
	if err != nil {
		return "", withoutPath(err)
	}
	if len(data) > maxFileBytes {
		return "", errors.New("it is larger than 1 MiB")
	}
	data, _, err = transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil || !utf8.Valid(data) || bytes.ContainsRune(data, 0) {
		return "", errors.New("its encoding is unknown, so save it as UTF-8")
	}
	return string(data), nil
}

func withoutPath(err error) error {
	if wrapper, ok := errors.AsType[*fs.PathError](err); ok {
		return wrapper.Err
	}
	return err
}
