package rest

import (
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/selfsame-id/selfsame/internal/signin"
	"github.com/selfsame-id/selfsame/internal/web"
)

var (
	bySession = []map[string][]string{{"accessToken": {}}, {"cookie": {}}}
	byClient  = []map[string][]string{{"client": {}}, {"clientToken": {}}}
)

// route is one operation of the API.
type route struct {
	path, summary string
	security      []map[string][]string
	// body describes the request. For a POST it defaults to the schema of the handler's input.
	body *huma.Schema
	// unthrottled routes take no guessable secret, and may come in bulk from one proxy.
	unthrottled bool
}

// handle documents a route, and serves it with a handler that may refuse.
// Huma makes the document and validates bodies; serving stays with net/http,
// since Huma's own errors repeat the values that were sent.
func (a *API) handle(verb string, rt route, reply *huma.Schema, handler func(http.ResponseWriter, *http.Request) error) {
	a.doc.AddOperation(a.operation(verb, rt, reply))
	a.serve(verb+" "+rt.path, handler)
}

func (a *API) serve(pattern string, handler func(http.ResponseWriter, *http.Request) error) {
	a.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		if err := handler(w, r); err != nil {
			a.Edge.Refuse(w, r, err)
		}
	})
}

func (a *API) operation(verb string, rt route, reply *huma.Schema) *huma.Operation {
	words := strings.FieldsFunc(strings.TrimPrefix(rt.path, "/api"), func(c rune) bool { return strings.ContainsRune("/.{}", c) })
	op := &huma.Operation{
		Method: verb, Path: rt.path, Summary: rt.summary, Security: rt.security,
		OperationID: strings.Join(words, "-"), Tags: words[:1],
		Responses: map[string]*huma.Response{"default": {
			Description: "A refusal.",
			Content:     map[string]*huma.MediaType{"application/problem+json": {Schema: schemaOf[web.Problem](a)}},
		}},
	}
	if reply == nil {
		op.Responses["204"] = &huma.Response{Description: "Done."}
	} else {
		op.Responses["200"] = &huma.Response{Description: "Done.", Content: map[string]*huma.MediaType{"application/json": {Schema: reply}}}
	}
	if rt.body != nil {
		op.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: rt.body}}}
	}
	if strings.Contains(rt.path, "{id}") {
		op.Parameters = []*huma.Param{{Name: "id", In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString}}}
	}
	return op
}

// schemaOf describes a reply, which later releases may add fields to.
func schemaOf[T any](a *API) *huma.Schema {
	registry := a.doc.Components.Schemas
	reference := registry.Schema(reflect.TypeFor[T](), true, "")
	leaveOpen(registry, reference)
	return reference
}

func leaveOpen(registry huma.Registry, schema *huma.Schema) {
	if schema.Ref != "" {
		schema = registry.SchemaFromRef(schema.Ref)
	}
	if schema.AdditionalProperties == false {
		schema.AdditionalProperties = nil
	}
	for _, property := range schema.Properties {
		leaveOpen(registry, property)
	}
	if schema.Items != nil {
		leaveOpen(registry, schema.Items)
	}
}

// get serves a JSON document.
func get[Out any](a *API, rt route, handler func(http.ResponseWriter, *http.Request) (Out, error)) {
	a.handle(http.MethodGet, rt, schemaOf[Out](a), func(w http.ResponseWriter, r *http.Request) error {
		out, err := handler(w, r)
		if err == nil {
			web.WriteJSON(w, out)
		}
		return err
	})
}

// step serves one call of a flow.
func step[In any](a *API, rt route, handler func(*http.Request, In) (signin.Outcome, error)) {
	if rt.body == nil {
		rt.body = a.object(*new(In))
	}
	reply := &huma.Schema{OneOf: []*huma.Schema{schemaOf[pending](a), schemaOf[complete](a)}}
	a.handle(http.MethodPost, rt, reply, func(w http.ResponseWriter, r *http.Request) error {
		if !rt.unthrottled {
			if err := a.Edge.Throttle.Take(r.Context()); err != nil {
				return err
			}
		}
		var in In
		if err := a.decode(w, r, rt.body, &in); err != nil {
			return err
		}
		outcome, err := handler(r, in)
		if err == nil {
			a.writeOutcome(w, outcome)
		}
		return err
	})
}
