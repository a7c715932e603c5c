package gqlhttp

import (
	"slices"

	"github.com/vektah/gqlparser/v2/ast"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// shape walks a document with its fragments expanded. It stops at the first
// limit passed, so fragments that multiply each other cost it little.
type shape struct {
	fragments map[string]*ast.FragmentDefinition
	entered   map[string]bool
	nodes     int // in the whole document
	pairs     int // in the whole document
	fields    int // in the present operation or fragment
}

// slot is a place in the answer. Fields with one alias under one slot merge.
type slot struct {
	depth    int
	fields   int
	spreads  int
	children map[string]*slot
}

func (s *slot) child(alias string) *slot {
	if s.children == nil {
		s.children = map[string]*slot{}
	}
	if s.children[alias] == nil {
		s.children[alias] = &slot{depth: s.depth + 1}
	}
	return s.children[alias]
}

// checkShape applies the limits that need no schema. It runs before validation,
// whose time grows faster than the document.
func checkShape(doc *ast.QueryDocument) *fault.Error {
	s := shape{fragments: map[string]*ast.FragmentDefinition{}, entered: map[string]bool{}}
	// Of two fragments with one name, the validator follows the first.
	for _, fragment := range slices.Backward(doc.Fragments) {
		s.fragments[fragment.Name] = fragment
	}
	for _, op := range doc.Operations {
		if refusal := s.definition(op.SelectionSet); refusal != nil {
			return refusal
		}
	}
	for _, fragment := range doc.Fragments {
		if refusal := s.definition(fragment.SelectionSet); refusal != nil {
			return refusal
		}
	}
	return nil
}

func (s *shape) definition(set ast.SelectionSet) *fault.Error {
	s.fields = 0
	return s.selections(set, &slot{}, 1)
}

// selections counts each selection as often as the validator reads it: once,
// and once more for each inline fragment around it.
func (s *shape) selections(set ast.SelectionSet, parent *slot, reads int) (refusal *fault.Error) {
	for _, selection := range set {
		s.nodes += reads
		switch {
		case parent.depth >= maxDepth:
			return errTooDeep
		case s.nodes > maxNodes:
			return errTooManyNodes
		case s.pairs > maxPairs:
			return errTooManyPairs
		}
		switch selection := selection.(type) {
		case *ast.Field:
			refusal = s.field(selection, parent.child(selection.Alias), reads)
		case *ast.InlineFragment:
			s.directives(selection.Directives)
			refusal = s.selections(selection.SelectionSet, parent, reads+1)
		case *ast.FragmentSpread:
			refusal = s.spread(selection, parent, reads)
		}
		if refusal != nil {
			return refusal
		}
	}
	return nil
}

func (s *shape) field(field *ast.Field, own *slot, reads int) *fault.Error {
	s.fields++
	if s.fields > maxCost {
		return errTooCostly
	}
	s.pairs += own.fields * reads
	own.fields++
	s.arguments(field.Arguments)
	s.directives(field.Directives)
	return s.selections(field.SelectionSet, own, reads)
}

func (s *shape) spread(spread *ast.FragmentSpread, parent *slot, reads int) *fault.Error {
	s.pairs += parent.spreads * reads
	parent.spreads++
	s.directives(spread.Directives)
	fragment := s.fragments[spread.Name]
	if fragment == nil {
		return nil // Validation reports it.
	}
	if s.entered[spread.Name] {
		return fault.Invalid("", "Fragment %q is spread within itself.", spread.Name)
	}
	s.entered[spread.Name] = true
	defer delete(s.entered, spread.Name)
	s.directives(fragment.Directives)
	return s.selections(fragment.SelectionSet, parent, reads)
}

func (s *shape) directives(directives ast.DirectiveList) {
	for _, directive := range directives {
		s.nodes++
		s.arguments(directive.Arguments)
	}
}

func (s *shape) arguments(arguments ast.ArgumentList) {
	for _, argument := range arguments {
		s.value(argument.Value)
	}
}

func (s *shape) value(value *ast.Value) {
	s.nodes++
	for _, child := range value.Children {
		s.value(child.Value)
	}
}
