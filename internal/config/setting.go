package config

import (
	"fmt"
	"reflect"
	"regexp"
	"strings"

	"github.com/agnivade/levenshtein"
)

const envPrefix = "SELFSAME_"

// setting is one field of Config, or of an object in a list. Its tags are:
//
//	key      its name in the file; a struct with a key is a group of settings
//	doc      its description in the manual
//	default  its value when unset, and dev the same under --dev
//	min max  the bounds of a number or a duration
//	cutTo    a bound to which a larger duration is cut, with a warning
//	unit     the unit of a duration given as a bare number
//	oneOf    the words allowed, between commas
//	format   the entry in formats that checks and normalises its text
//	zero     a word, such as off, that stands for the zero value
//
// On a list, the checks apply to each item. A secret.Plain is never shown.
type setting struct {
	key   string
	tag   reflect.StructTag
	value reflect.Value
}

// settingsOf lists the settings of a struct in the order of its fields, with
// groups flattened into dotted keys.
func settingsOf(group reflect.Value) []setting {
	var all []setting
	for i := range group.NumField() {
		tag, value := group.Type().Field(i).Tag, group.Field(i)
		key := tag.Get("key")
		switch {
		case key == "":
		case isObject(value.Type()):
			for _, s := range settingsOf(value) {
				s.key = key + "." + s.key
				all = append(all, s)
			}
		default:
			all = append(all, setting{key: key, tag: tag, value: value})
		}
	}
	return all
}

func isObject(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != prefixType
}

func (s setting) defaultText(dev bool) string {
	if text, ok := s.tag.Lookup("dev"); ok && dev {
		return text
	}
	return s.tag.Get("default")
}

var (
	wordStart  = regexp.MustCompile(`([a-z0-9])([A-Z])`)
	acronymEnd = regexp.MustCompile(`([A-Z])([A-Z][a-z]{2})`)
)

// envName returns the variable for a key: a.loginIDEnabled is
// SELFSAME_A_LOGIN_ID_ENABLED.
func envName(key string) string {
	words := acronymEnd.ReplaceAllString(wordStart.ReplaceAllString(key, "${1}_$2"), "${1}_$2")
	return envPrefix + strings.ToUpper(strings.ReplaceAll(words, ".", "_"))
}

// suggestion returns a clause that names the known name nearest to name, or
// nothing if none is near.
func suggestion(name string, known []string) string {
	typed := comparableName(name)
	best, bestDistance := "", len(typed)/3+2
	for _, candidate := range known {
		distance := levenshtein.ComputeDistance(typed, comparableName(candidate))
		if strings.EqualFold(lastPart(name), lastPart(candidate)) {
			distance = min(distance, 2) // The right word in the wrong group.
		}
		if distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf("; did you mean %s?", best)
}

func comparableName(name string) string {
	return strings.ToLower(strings.NewReplacer("_", "", "-", "", ".", "").Replace(strings.TrimPrefix(name, envPrefix)))
}

func lastPart(key string) string { return key[strings.LastIndexByte(key, '.')+1:] }
