package compat

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
)

type content map[string]struct{ Schema *schema }

type document struct {
	Paths      map[string]map[string]operation
	Components struct{ Schemas map[string]*schema }
}

type operation struct {
	Parameters []struct {
		Name, In string
		Required bool
		Schema   *schema
	}
	RequestBody struct {
		Required bool
		Content  content
	}
	Responses map[string]struct{ Content content }
}

type schema struct {
	Ref                          string `json:"$ref"`
	Type                         any
	Pattern                      string
	Required                     []string
	Enum                         []any
	Properties                   map[string]*schema
	Items                        *schema
	OneOf, AnyOf                 []*schema
	MaxLength, MaxItems, Maximum *float64
	MinLength, MinItems, Minimum *float64
}

// inputs joins the parameters and the body into one object, so that one rule covers them.
func (o operation) inputs() *schema {
	all := &schema{Properties: map[string]*schema{}}
	add := func(name string, value *schema, required bool) {
		all.Properties[name] = value
		if required {
			all.Required = append(all.Required, name)
		}
	}
	for _, parameter := range o.Parameters {
		add(parameter.In+":"+parameter.Name, parameter.Schema, parameter.Required)
	}
	for media, body := range o.RequestBody.Content {
		add(media, body.Schema, false)
	}
	if o.RequestBody.Required {
		add("body", nil, true)
	}
	return all
}

func (o operation) outputs() *schema {
	all := &schema{Properties: map[string]*schema{}}
	for status, response := range o.Responses {
		all.Properties[status] = nil
		for media, body := range response.Content {
			all.Properties[status+":"+media] = body.Schema
		}
	}
	return all
}

func (d *document) resolve(s *schema) *schema {
	if s != nil && s.Ref != "" {
		s = d.Components.Schemas[strings.TrimPrefix(s.Ref, "#/components/schemas/")]
	}
	if s == nil {
		return &schema{}
	}
	return s
}

// openAPIBreaks lists the requests that are no longer taken, and the answers that are no longer promised.
func openAPIBreaks(t *testing.T, released, current string) (breaks []string) {
	var before, after document
	must(t, json.Unmarshal([]byte(released), &before))
	must(t, json.Unmarshal([]byte(current), &after))
	for path, verbs := range before.Paths {
		for verb, was := range verbs {
			place := verb + " " + path
			is, exists := after.Paths[path][verb]
			if !exists {
				breaks = append(breaks, place+" is gone")
				continue
			}
			breaks = append(breaks, comparison{before: &before, after: &after, input: true}.breaks(place, was.inputs(), is.inputs())...)
			breaks = append(breaks, comparison{before: &before, after: &after}.breaks(place, was.outputs(), is.outputs())...)
		}
	}
	return breaks
}

type comparison struct {
	before, after *document
	input         bool
	// within holds the schemas being compared further up, since one may contain itself.
	within []*schema
}

func (c comparison) breaks(place string, was, is *schema) (breaks []string) {
	if was == nil {
		return nil
	}
	was, is = c.before.resolve(was), c.after.resolve(is)
	if slices.Contains(c.within, was) {
		return nil
	}
	c.within = append(slices.Clone(c.within), was)
	if fmt.Sprint(was.Type) != fmt.Sprint(is.Type) {
		return []string{place + " is of another type"}
	}
	if c.input && narrowed(was, is) {
		breaks = append(breaks, place+" takes less, or requires more")
	}
	if lost := missing(was.Required, is.Required); !c.input && len(lost) > 0 {
		breaks = append(breaks, fmt.Sprint(place, " no longer promises ", lost))
	}
	if lost := missing(was.Enum, is.Enum); len(is.Enum) > 0 && len(lost) > 0 {
		breaks = append(breaks, fmt.Sprint(place, " lost ", lost))
	}
	for name, property := range was.Properties {
		if now, exists := is.Properties[name]; exists {
			breaks = append(breaks, c.breaks(place+" "+name, property, now)...)
		} else if name != "body" || property != nil { // A body may stop being required.
			breaks = append(breaks, place+" lost "+name)
		}
	}
	for i, choice := range slices.Concat(was.OneOf, was.AnyOf) {
		if !slices.ContainsFunc(slices.Concat(is.OneOf, is.AnyOf), func(now *schema) bool { return len(c.breaks(place, choice, now)) == 0 }) {
			breaks = append(breaks, fmt.Sprint(place, " lost or changed its choice ", i))
		}
	}
	return append(breaks, c.breaks(place+"[]", was.Items, is.Items)...)
}

func narrowed(was, is *schema) bool {
	lowered := func(was, is *float64) bool { return is != nil && (was == nil || *is < *was) }
	raised := func(was, is *float64) bool { return is != nil && (was == nil || *is > *was) }
	return len(missing(is.Required, was.Required)) > 0 ||
		len(was.Enum) == 0 && len(is.Enum) > 0 || is.Pattern != "" && is.Pattern != was.Pattern ||
		lowered(was.MaxLength, is.MaxLength) || lowered(was.MaxItems, is.MaxItems) || lowered(was.Maximum, is.Maximum) ||
		raised(was.MinLength, is.MinLength) || raised(was.MinItems, is.MinItems) || raised(was.Minimum, is.Minimum)
}
