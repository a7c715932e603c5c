package gqlhttp

import (
	"maps"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// maxErrors ends validation early, since each error searches the schema for suggestions.
const maxErrors = 10

var errDeepIntrospection = fault.New(fault.TooLarge, "The document passes the introspection depth limit of 2 nested lists of fields or types.")

// validation runs the specification's rules, and rewords the errors that quote a value.
type validation struct {
	errs   gqlerror.List
	inputs map[gqlerror.Location]input
}

// input is a literal, with the argument, input field or variable that it is given for.
type input struct {
	name  string
	value *ast.Value
}

// enoughErrors unwinds the validator's walk, which has no other way to stop.
type enoughErrors struct{}

func validate(schema *ast.Schema, doc *ast.QueryDocument) (errs gqlerror.List) {
	v := validation{inputs: map[gqlerror.Location]input{}}
	var events validator.Events
	v.noteInputs(&events)

	all := rules.NewDefaultRules()
	// Its suggestions take time in proportion to a string's length, and are not shown.
	all.ReplaceRule(rules.ValuesOfCorrectTypeRule.Name, rules.ValuesOfCorrectTypeRuleWithoutSuggestions.RuleFunc)
	byName := all.GetInner()
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		byName[name](&events, func(options ...validator.ErrorOption) { v.report(name, options) })
	}

	defer func() {
		if value := recover(); value != nil && value != (enoughErrors{}) {
			panic(value)
		}
		errs = v.errs
	}()
	validator.Walk(schema, doc, &events)
	return v.errs
}

func (v *validation) report(rule string, options []validator.ErrorOption) {
	var err gqlerror.Error
	for _, option := range options {
		option(&err)
	}
	v.errs = append(v.errs, refuse(v.reword(rule, &err), err.Locations...)...)
	if len(v.errs) == maxErrors {
		panic(enoughErrors{})
	}
}

func (v *validation) reword(rule string, err *gqlerror.Error) *fault.Error {
	if rule == rules.MaxIntrospectionDepth.Name {
		return errDeepIntrospection
	}
	if rule != rules.ValuesOfCorrectTypeRule.Name {
		return fault.New(fault.InvalidInput, err.Message)
	}
	in := v.inputs[err.Locations[0]]
	switch {
	case strings.HasPrefix(err.Message, `Field "`), strings.HasPrefix(err.Message, "OneOf "):
		// These tell of a missing or unknown input field, and quote only names.
		return fault.New(fault.InvalidInput, err.Message).At(in.name)
	case in.value != nil && in.value.ExpectedType != nil:
		return fault.Invalid(in.name, "%q must be a valid %s.", in.name, describe(in.value.ExpectedType))
	default:
		return invalidValue(in.name)
	}
}

// noteInputs must come before the rules, as an error tells only where its value is.
func (v *validation) noteInputs(events *validator.Events) {
	noteAll := func(arguments ast.ArgumentList) {
		for _, argument := range arguments {
			v.note(argument.Name, argument.Value)
		}
	}
	events.OnField(func(_ *validator.Walker, field *ast.Field) { noteAll(field.Arguments) })
	events.OnDirective(func(_ *validator.Walker, directive *ast.Directive) { noteAll(directive.Arguments) })
	events.OnVariable(func(_ *validator.Walker, variable *ast.VariableDefinition) {
		if variable.DefaultValue != nil {
			v.note(variable.Variable, variable.DefaultValue)
		}
	})
}

func (v *validation) note(name string, value *ast.Value) {
	v.inputs[location(value.Position)] = input{name, value}
	for _, child := range value.Children {
		if child.Name == "" {
			v.note(name, child.Value)
			continue
		}
		v.inputs[location(child.Position)] = input{child.Name, child.Value}
		v.note(child.Name, child.Value)
	}
}

func location(position *ast.Position) gqlerror.Location {
	return gqlerror.Location{Line: position.Line, Column: position.Column}
}
