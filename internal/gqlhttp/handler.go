// Package gqlhttp serves a gqlgen schema by the GraphQL over HTTP specification.
//
// It stands in for gqlgen's own server, which sets no limits, repeats submitted
// values in its errors and departs from the specification's status codes. It
// does not authenticate: resolvers find the caller in the request's context.
package gqlhttp

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/executor"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"

	"github.com/selfsame-id/selfsame/internal/fault"
)

// Options configures a handler.
type Options struct {
	// Present turns a resolver's error, or a panic wrapped with its stack, into
	// the refusal that the caller sees. It logs those it does not know. Required.
	Present func(ctx context.Context, err error) *fault.Error
	// Prolong gives a subscription a context with no deadline. Without it there are no streams.
	Prolong func(http.ResponseWriter, *http.Request) (context.Context, context.CancelFunc)
}

type handler struct {
	schema    *ast.Schema
	documents *documents
	executor  *executor.Executor
	present   func(context.Context, error) *fault.Error
	prolong   func(http.ResponseWriter, *http.Request) (context.Context, context.CancelFunc)
}

// response has no data entry when the request failed before execution.
type response struct {
	Errors gqlerror.List   `json:"errors,omitempty"`
	Data   json.RawMessage `json:"data,omitempty"`
}

// New returns a handler that runs queries by GET or POST, and mutations by POST.
// Subscriptions are answered with server-sent events.
func New(schema graphql.ExecutableSchema, opts Options) http.Handler {
	h := &handler{
		schema:    schema.Schema(),
		documents: newDocuments(schema.Schema()),
		executor:  executor.New(schema),
		present:   opts.Present,
		prolong:   opts.Prolong,
	}
	h.executor.SetErrorPresenter(h.fieldError)
	h.executor.SetRecoverFunc(panicError)
	return h
}

func (h *handler) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	mediaType, acceptable := negotiate(r.Header.Values("Accept"))
	header := w.Header()
	header.Set("Content-Type", mediaType+"; charset=utf-8")
	header.Set("Cache-Control", "no-store")
	header.Set("X-Content-Type-Options", "nosniff")

	streams := h.prolong != nil && quality(strings.Join(r.Header.Values("Accept"), ","), mediaStream) > 0
	if streams && !acceptable {
		mediaType, acceptable = mediaStream, true
	}
	status, body := errNotAcceptable.answer()
	if acceptable {
		status, body = h.answer(w, r, mediaType, streams)
	}
	if status == streamed {
		return
	}
	if mediaType == mediaStream && status == http.StatusOK {
		events := openStream(w)
		events.next(body)
		events.complete()
		return
	}
	if status == http.StatusMethodNotAllowed {
		header.Set("Allow", allowedInstead(r.Method))
	}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // The caller has gone, and cannot be told.
}

func (h *handler) answer(w http.ResponseWriter, r *http.Request, mediaType string, streams bool) (status int, body response) {
	ctx := r.Context()
	// Generated code recovers only the panics of resolvers.
	defer func() {
		if value := recover(); value != nil {
			status, body = h.failure(ctx, panicError(ctx, value))
		}
	}()

	req, rejected := readRequest(w, r)
	if rejected != nil {
		return rejected.answer()
	}
	op, errs := h.prepare(req)
	if errs != nil {
		// Clients of the older media type read the body only after a 200.
		if mediaType != mediaGraphQL {
			return http.StatusOK, response{Errors: errs}
		}
		return http.StatusBadRequest, response{Errors: errs}
	}
	if op.Operation.Operation == ast.Subscription {
		if !streams {
			return http.StatusNotAcceptable, response{Errors: refuse(errSubscription)}
		}
		h.subscribe(w, r, op)
		return streamed, response{}
	}
	if r.Method == http.MethodGet && op.Operation.Operation != ast.Query {
		return errMutationByGet.answer()
	}

	next, opCtx := h.executor.DispatchOperation(ctx, op)
	result := next(opCtx)
	if result == nil {
		return h.failure(ctx, errors.Join(errNotRun, ctx.Err()))
	}
	return statusOf(w, result), response{Errors: result.Errors, Data: result.Data}
}

// statusOf is 200, unless an outage left no data at all: proxies and retrying clients go by the status.
func statusOf(w http.ResponseWriter, result *graphql.Response) int {
	if len(result.Errors) == 0 || result.Errors[0].Extensions["code"] != fault.Unavailable || string(result.Data) != "null" {
		return http.StatusOK
	}
	if wait, ok := result.Errors[0].Extensions["retryAfter"].(int); ok {
		w.Header().Set("Retry-After", strconv.Itoa(wait))
	}
	return http.StatusServiceUnavailable
}

// prepare does the work of the executor's CreateOperationContext, which leaves
// no room for limits between parsing and validation.
func (h *handler) prepare(req request) (*graphql.OperationContext, gqlerror.List) {
	doc, errs := h.documents.load(req.Query)
	if errs != nil {
		return nil, errs
	}
	op := doc.Operations.ForName(req.OperationName)
	if op == nil {
		return nil, refuse(errUnknownOperation)
	}
	variables, err := validator.VariableValues(h.schema, op, req.Variables)
	if err != nil {
		return nil, refuse(variableFault(h.schema, op, err))
	}
	if cost(op.SelectionSet, variables) > maxCost {
		return nil, refuse(errTooCostly)
	}
	return &graphql.OperationContext{
		RawQuery:      req.Query,
		OperationName: req.OperationName,
		Variables:     variables,
		Doc:           doc,
		Operation:     op,
		RecoverFunc:   panicError,
		ResolverMiddleware: func(ctx context.Context, next graphql.Resolver) (any, error) {
			return next(ctx)
		},
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler {
			return next(ctx)
		},
	}, nil
}

func (h *handler) failure(ctx context.Context, err error) (int, response) {
	return http.StatusInternalServerError, response{Errors: refuse(h.present(ctx, err))}
}
