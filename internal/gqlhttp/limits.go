package gqlhttp

import (
	"fmt"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/selfsame-id/selfsame/internal/fault"
)

const (
	maxRequestBytes = 256 << 10
	maxTokens       = 10_000
	maxDepth        = 15
	maxCost         = 5_000
	// maxNameLength matters because the answer repeats an alias for each item of a page.
	maxNameLength = 256
	// maxNodes bounds the validator's work. It reads a fragment anew for each
	// operation and fragment that reaches it.
	maxNodes = 30_000
	// maxPairs bounds it too: it compares every two selections that merge in the answer.
	maxPairs = 25_000
)

var (
	errTooManyTokens = tooLarge("The document has more than %d tokens.", maxTokens)
	errLongName      = tooLarge("The document has a name longer than %d characters.", maxNameLength)
	errTooDeep       = tooLarge("The document is nested past the depth limit of %d.", maxDepth)
	errTooCostly     = tooLarge("The operation is over the cost limit of %d. A field costs 1, times the page sizes above it.", maxCost)
	errTooManyNodes  = tooLarge("The document has more than %d parts once its fragments are expanded.", maxNodes)
	errTooManyPairs  = tooLarge("The document repeats itself too much: more than %d pairs of fields or fragments overlap.", maxPairs)
)

// introspectionSizes stand in for the page sizes that introspection's lists
// lack. They let one standard introspection query through, and not two.
var introspectionSizes = map[string]map[string]int{
	"__Schema": {"types": 10},
	"__Type":   {"fields": 4, "inputFields": 2, "enumValues": 2, "interfaces": 2, "possibleTypes": 2},
}

func tooLarge(format string, limit int) *fault.Error {
	return fault.New(fault.TooLarge, fmt.Sprintf(format, limit))
}

// cost prices valid selections that have passed checkShape, which bounds this
// walk. Anything over the limit comes out as maxCost+1, so nothing overflows.
func cost(set ast.SelectionSet, variables map[string]any) int {
	total := 0
	for _, selection := range set {
		switch selection := selection.(type) {
		case *ast.Field:
			total++
			if below := cost(selection.SelectionSet, variables); below > 0 {
				total += below * pageSize(selection, variables)
			}
		case *ast.InlineFragment:
			total += cost(selection.SelectionSet, variables)
		case *ast.FragmentSpread:
			total += cost(selection.Definition.SelectionSet, variables)
		}
		if total > maxCost {
			return maxCost + 1
		}
	}
	return total
}

// pageSize is at least 1, so that a negative size earns no credit.
func pageSize(field *ast.Field, variables map[string]any) int {
	first := field.Definition.Arguments.ForName("first")
	if first == nil {
		return max(1, introspectionSizes[field.ObjectDefinition.Name][field.Name])
	}
	value := field.ArgumentMap(variables)["first"]
	if value == nil {
		// Resolvers take an explicit null to mean the default.
		value, _ = first.DefaultValue.Value(nil)
	}
	// A size that cannot be read here is refused before its resolver runs.
	size, _ := graphql.UnmarshalInt64(value)
	return int(min(max(size, 1), maxCost))
}
