package compat

import (
	"testing"

	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"
)

// graphQLBreaks lists the changes that could fail a document written for the released schema, or surprise its reader.
func graphQLBreaks(t *testing.T, released, current string) (breaks []string) {
	before, err := gqlparser.LoadSchema(&ast.Source{Input: released})
	must(t, err)
	after, err := gqlparser.LoadSchema(&ast.Source{Input: current})
	must(t, err)
	for name, was := range before.Types {
		is := after.Types[name]
		if is == nil || is.Kind != was.Kind {
			breaks = append(breaks, name+" is gone, or of another kind")
			continue
		}
		for _, member := range missing(membersOf(was), membersOf(is)) {
			breaks = append(breaks, name+" lost "+member)
		}
		if was.Kind == ast.InputObject {
			breaks = append(breaks, inputBreaks(name, asArguments(was.Fields), asArguments(is.Fields))...)
			continue
		}
		for _, field := range was.Fields {
			place, now := name+"."+field.Name, is.Fields.ForName(field.Name)
			if now == nil || !fits(now.Type, field.Type) {
				breaks = append(breaks, place+" is gone, or of another type")
				continue
			}
			breaks = append(breaks, inputBreaks(place, field.Arguments, now.Arguments)...)
		}
	}
	return breaks
}

func membersOf(definition *ast.Definition) (names []string) {
	for _, value := range definition.EnumValues {
		names = append(names, value.Name)
	}
	return append(append(names, definition.Interfaces...), definition.Types...)
}

func asArguments(fields ast.FieldList) (arguments ast.ArgumentDefinitionList) {
	for _, field := range fields {
		arguments = append(arguments, &ast.ArgumentDefinition{Name: field.Name, Type: field.Type, DefaultValue: field.DefaultValue})
	}
	return arguments
}

func inputBreaks(place string, before, after ast.ArgumentDefinitionList) (breaks []string) {
	for _, was := range before {
		switch is := after.ForName(was.Name); {
		case is == nil || !fits(was.Type, is.Type):
			breaks = append(breaks, place+" no longer takes "+was.Name+": "+was.Type.String())
		case was.DefaultValue != nil && was.DefaultValue.String() != is.DefaultValue.String():
			breaks = append(breaks, place+" changed the default of "+was.Name)
		}
	}
	for _, is := range after {
		if before.ForName(is.Name) == nil && is.Type.NonNull && is.DefaultValue == nil {
			breaks = append(breaks, place+" now requires "+is.Name)
		}
	}
	return breaks
}

// fits reports whether every value of given is one of wanted.
func fits(given, wanted *ast.Type) bool {
	if given.NamedType != wanted.NamedType || wanted.NonNull && !given.NonNull {
		return false
	}
	return given.Elem == nil || fits(given.Elem, wanted.Elem)
}
