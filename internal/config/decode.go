package config

import (
	"errors"
	"fmt"
	"log/slog"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/selfsame-id/selfsame/internal/secret"
)

var (
	durationType = reflect.TypeFor[time.Duration]()
	levelType    = reflect.TypeFor[slog.Level]()
	prefixType   = reflect.TypeFor[netip.Prefix]()
	secretType   = reflect.TypeFor[secret.Plain]()
)

func isUnset(raw any) bool {
	text, isText := raw.(string)
	return raw == nil || isText && strings.TrimSpace(text) == ""
}

// set stores raw in s, or its default if raw is unset. It stands in for koanf's
// Unmarshal, whose hooks see neither a field's tags nor a value's source.
func (l *loader) set(s setting, raw any, at place) {
	if isUnset(raw) {
		raw = s.defaultText(l.dev)
	}
	if !isUnset(raw) {
		l.decode(s, raw, at)
	}
}

func (l *loader) decode(s setting, raw any, at place) {
	text, isText := raw.(string)
	switch {
	case s.value.Kind() == reflect.Slice:
		l.decodeList(s, raw, at)
	case isObject(s.value.Type()):
		fields := settingsOf(s.value)
		values := l.flatten(raw, fields, at)
		for _, field := range fields {
			l.set(field, values[field.key], at.child(field.key))
		}
	case !isText:
		l.failf("%s must be a single value, in quotes if it begins with [ or {", at)
	default:
		if err := s.parse(strings.TrimSpace(text)); err != nil {
			l.failf("%s %w", at, err)
		} else if limit := s.tag.Get("cutTo"); limit != "" && s.value.Int() > s.bound("cutTo") {
			s.value.SetInt(s.bound("cutTo"))
			l.warnf("%s is above the limit and is cut to %s", at, limit)
		}
	}
}

func (l *loader) decodeList(s setting, raw any, at place) {
	items, err := listItems(raw, isObject(s.value.Type().Elem()))
	if err != nil {
		l.failf("%s %w", at, err)
		return
	}
	for i, item := range items {
		if isUnset(item) {
			continue
		}
		element := reflect.New(s.value.Type().Elem()).Elem()
		l.decode(setting{tag: s.tag, value: element}, item, place{fmt.Sprintf("%s[%d]", at.key, i), at.source})
		s.value.Set(reflect.Append(s.value, element))
	}
}

// listItems also reads a list that comes as one text: in YAML or JSON, or for
// plain values between commas.
func listItems(raw any, ofObjects bool) ([]any, error) {
	if text, isText := raw.(string); isText {
		start := strings.TrimSpace(text)
		if !ofObjects && !strings.HasPrefix(start, "[") && !strings.HasPrefix(start, "- ") {
			var items []any
			for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || r == '\n' }) {
				items = append(items, item)
			}
			return items, nil
		}
		var err error
		if raw, err = parseYAML(text); err != nil {
			return nil, fmt.Errorf("is not valid JSON or YAML: %w", err)
		}
	}
	items, isList := raw.([]any)
	if !isList {
		return nil, errors.New("must be a list")
	}
	return items, nil
}

// parse stores a single value. Its error completes a sentence that begins with
// the setting's name.
func (s setting) parse(text string) error {
	if zero := s.tag.Get("zero"); zero != "" && strings.EqualFold(text, zero) {
		return nil
	}
	var value any
	var err error
	switch t := s.value.Type(); {
	case t == levelType:
		value, err = parseLevel(text)
	case t == prefixType:
		value, err = parsePrefix(text)
	case t.Kind() == reflect.Bool:
		value, err = parseBool(text)
	case t.Kind() == reflect.String:
		value, err = s.parseText(text)
	default:
		value, err = s.parseBounded(text)
	}
	if err == nil {
		s.value.Set(reflect.ValueOf(value).Convert(s.value.Type()))
	}
	return err
}

func (s setting) parseText(text string) (string, error) {
	if !utf8.ValidString(text) {
		return "", errors.New("must be text in UTF-8")
	}
	// A secret may be a key in PEM, which has several lines.
	if s.value.Type() != secretType && strings.ContainsFunc(text, unicode.IsControl) {
		return "", errors.New("must be one line with no control characters")
	}
	if words := s.tag.Get("oneOf"); words != "" {
		text = strings.ToLower(text)
		if !slices.Contains(strings.Split(words, ","), text) {
			return "", fmt.Errorf("must be one of %s", strings.ReplaceAll(words, ",", ", "))
		}
	}
	if format := s.tag.Get("format"); format != "" {
		return formats[format](text)
	}
	return text, nil
}

// parseBounded reads a whole number or a duration, and holds it to its bounds.
func (s setting) parseBounded(text string) (int64, error) {
	n, err := s.parseNumber(text)
	switch {
	case err != nil:
		return 0, err
	case s.tag.Get("min") != "" && n < s.bound("min"):
		return 0, fmt.Errorf("must be at least %s", s.tag.Get("min"))
	case n < 0:
		return 0, errors.New("cannot be negative")
	case s.tag.Get("max") != "" && n > s.bound("max"):
		return 0, fmt.Errorf("must be at most %s", s.tag.Get("max"))
	case s.value.CanUint() && s.value.OverflowUint(uint64(n)), s.value.CanInt() && s.value.OverflowInt(n):
		return 0, errors.New("is too large")
	}
	return n, nil
}

func (s setting) parseNumber(text string) (int64, error) {
	if s.value.Type() == durationType {
		d, err := parseDuration(text, s.tag.Get("unit"))
		return int64(d), err
	}
	return parseWhole(text)
}

func (s setting) bound(tag string) int64 {
	n, err := s.parseNumber(s.tag.Get(tag))
	if err != nil {
		panic(fmt.Sprintf("config: the tag %s of %s %v", tag, s.key, err))
	}
	return n
}
