package gqlhttp

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"runtime/debug"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"github.com/selfsame-id/selfsame/internal/fault"
)

var (
	errNoOperation      = fault.Invalid("query", "The document has no operation.")
	errUnknownOperation = fault.Invalid("operationName", `"operationName" must name one of the document's operations.`)
	errSubscription     = fault.Invalid("query", "Ask for subscriptions with the header Accept: "+mediaStream+".")
	errNotRun           = errors.New("the GraphQL operation gave no response")
)

// quotedToken matches the text of the token that ends a parser's message.
var quotedToken = regexp.MustCompile(` "(?:[^"\\]|\\.)*"$`)

func graphQLError(refusal *fault.Error, locations []gqlerror.Location) *gqlerror.Error {
	extensions := map[string]any{"code": refusal.Code}
	if refusal.Field != "" {
		extensions["field"] = refusal.Field
	}
	if refusal.RetryAfter > 0 {
		extensions["retryAfter"] = int(math.Ceil(refusal.RetryAfter.Seconds()))
	}
	return &gqlerror.Error{Message: refusal.Message, Locations: locations, Extensions: extensions}
}

func refuse(refusal *fault.Error, locations ...gqlerror.Location) gqlerror.List {
	return gqlerror.List{graphQLError(refusal, locations)}
}

// lexerError keeps the opening words. What follows them quotes the document.
func lexerError(err error) gqlerror.List {
	cause := gqlerror.WrapIfUnwrapped(err)
	reason := cause.Message
	if end := strings.IndexAny(reason, `":,(.`); end >= 0 {
		reason = strings.TrimSpace(reason[:end])
	}
	return syntaxError(reason, cause.Locations)
}

// parserError keeps the kind of the unexpected token, and drops its text.
func parserError(err error) gqlerror.List {
	cause := gqlerror.WrapIfUnwrapped(err)
	if strings.HasPrefix(cause.Message, "exceeded maximum nesting depth") {
		return refuse(errTooDeep, cause.Locations...)
	}
	return syntaxError(quotedToken.ReplaceAllString(cause.Message, ""), cause.Locations)
}

func syntaxError(reason string, locations []gqlerror.Location) gqlerror.List {
	return refuse(fault.Invalid("", "Syntax error: %s.", reason), locations...)
}

// variableFault rewords the validator's error, which may quote the value.
func variableFault(schema *ast.Schema, op *ast.OperationDefinition, err error) *fault.Error {
	cause := gqlerror.WrapIfUnwrapped(err)
	path := cause.Path[1:] // After the word "variable".
	field := lastName(path)
	switch cause.Message {
	case "must be defined":
		return fault.Invalid(field, "$%s is required.", path)
	case "cannot be null":
		return fault.Invalid(field, "$%s cannot be null.", path)
	case "unknown field":
		return fault.Invalid(field, "$%s is not a known field.", path)
	}
	return fault.Invalid(field, "$%s must be a valid %s.", path, describe(typeAt(schema, op, path)))
}

// typeAt follows a path from a variable into its input fields and lists.
func typeAt(schema *ast.Schema, op *ast.OperationDefinition, path ast.Path) *ast.Type {
	typ := op.VariableDefinitions.ForName(lastName(path[:1])).Type
	for _, step := range path[1:] {
		if name, ok := step.(ast.PathName); ok {
			typ = schema.Types[typ.Name()].Fields.ForName(string(name)).Type
		} else {
			typ = typ.Elem
		}
	}
	return typ
}

// fieldError presents an error that arose during execution.
func (h *handler) fieldError(ctx context.Context, err error) *gqlerror.Error {
	path := graphql.GetPath(ctx)
	var argument string
	var locations []gqlerror.Location
	if wrapper, ok := errors.AsType[*gqlerror.Error](err); ok {
		locations = wrapper.Locations
		// Only the errors of unmarshalling an argument have a path that goes on past the field.
		if len(wrapper.Path) > len(path) {
			argument = lastName(wrapper.Path[len(path):])
		}
		if wrapper.Err != nil {
			err = wrapper.Err
		}
	}

	var refusal *fault.Error
	switch known := fault.As(err); {
	case argument == "":
		refusal = h.present(ctx, err)
	case known != nil:
		refusal = known.At(argument)
	default:
		refusal = invalidValue(argument)
	}
	shown := graphQLError(refusal, locations)
	shown.Path = path
	return shown
}

func panicError(_ context.Context, value any) error {
	return fmt.Errorf("panic: %v\n%s", value, debug.Stack())
}

func invalidValue(name string) *fault.Error {
	return fault.Invalid(name, "%q has a value that its type does not allow.", name)
}

func describe(typ *ast.Type) string {
	return strings.TrimSuffix(typ.String(), "!")
}

func lastName(path ast.Path) (last string) {
	for _, step := range path {
		if name, ok := step.(ast.PathName); ok {
			last = string(name)
		}
	}
	return last
}
