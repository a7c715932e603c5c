package config

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"reflect"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/knadh/koanf/maps"
)

// Show prints the effective settings with secrets hidden: as a table that gives
// each one's source, or as JSON in the shape of the settings file.
func (c *Config) Show(w io.Writer, asJSON bool) error {
	root := reflect.ValueOf(c).Elem()
	if asJSON {
		encoder := json.NewEncoder(w)
		encoder.SetEscapeHTML(false)
		encoder.SetIndent("", "  ")
		return encoder.Encode(setting{value: root}.shown())
	}
	rows := []string{"SETTING\tVALUE\tSOURCE"}
	for _, s := range settingsOf(root) {
		rows = append(rows, s.key+"\t"+cmp.Or(cell(s.shown()), "-")+"\t"+cmp.Or(c.sources[s.key], "default"))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	if _, err := fmt.Fprintln(table, strings.Join(rows, "\n")); err != nil {
		return err
	}
	return table.Flush()
}

// shown returns the value as the settings file would give it, less any secret.
func (s setting) shown() any {
	switch t := s.value.Type(); {
	case s.value.IsZero() && s.tag.Get("zero") != "":
		return s.tag.Get("zero")
	case t == secretType && s.value.IsZero():
		return ""
	case t == secretType, t == prefixType, t == levelType:
		return strings.ToLower(fmt.Sprint(s.value.Interface())) // A secret prints as [hidden].
	case t == durationType:
		return formatDuration(time.Duration(s.value.Int()))
	case t.Kind() == reflect.Slice:
		items := make([]any, s.value.Len())
		for i := range items {
			items[i] = setting{value: s.value.Index(i)}.shown()
		}
		return items
	case isObject(t):
		fields := map[string]any{}
		for _, field := range settingsOf(s.value) {
			fields[field.key] = field.shown()
		}
		return maps.Unflatten(fields, ".")
	}
	return s.value.Interface()
}

func cell(shown any) string {
	items, isList := shown.([]any)
	if !isList {
		return fmt.Sprint(shown)
	}
	cells := make([]string, len(items))
	for i, item := range items {
		cells[i] = strings.TrimPrefix(fmt.Sprint(item), "map")
	}
	return strings.Join(cells, ", ")
}
