package config

import (
	"maps"
	"slices"
	"strings"
)

const fileSuffix = "_FILE"

// readEnv returns the values that the environment gives, by key, and notes each
// one's variable in sources. An empty variable counts as unset, since that is
// what Compose passes on for one that is.
func (l *loader) readEnv(environ []string, settings []setting, sources map[string]string) map[string]any {
	vars := map[string]string{}
	for _, entry := range environ {
		if name, value, _ := strings.Cut(entry, "="); strings.HasPrefix(name, envPrefix) {
			vars[name] = value
		}
	}
	values := map[string]any{}
	var known []string
	for _, s := range settings {
		name := envName(s.key)
		fileName := name + fileSuffix
		known = append(known, name, fileName)
		value, path := vars[name], strings.TrimSpace(vars[fileName])
		switch {
		case !isUnset(value) && path != "":
			l.failf("%s is set by both %s and %s: keep one", s.key, name, fileName)
		case !isUnset(value):
			values[s.key], sources[s.key] = value, name
		case path != "":
			values[s.key], sources[s.key] = l.readValueFile(path, place{s.key, fileName}), fileName
		}
	}
	for _, name := range slices.Sorted(maps.Keys(vars)) {
		if !slices.Contains(known, name) {
			l.warnf("%s is not a setting and is ignored%s", name, suggestion(name, known))
		}
	}
	return values
}

// readValueFile keeps path out of its messages: it may be the secret itself,
// put in the wrong variable.
func (l *loader) readValueFile(path string, at place) string {
	text, err := readText(path)
	switch {
	case err != nil:
		l.failf("the file for %s cannot be read: %w", at, err)
	case isUnset(text):
		l.failf("the file for %s is empty", at)
	}
	return text
}
