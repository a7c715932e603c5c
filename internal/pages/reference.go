package pages

import (
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
)

// apiDocument is as much of OpenAPI as the REST reference shows.
type apiDocument struct {
	Info       struct{ Description string }
	Paths      map[string]map[string]apiOperation
	Components struct{ Schemas map[string]*apiSchema }
}

type apiOperation struct {
	Verb, Path           string `json:"-"`
	OperationID, Summary string
	Tags                 []string
	Security             []map[string][]string
	RequestBody          apiBody
	Responses            map[string]apiBody
}

type apiBody struct {
	Description string
	Content     map[string]struct{ Schema *apiSchema }
}

type apiSchema struct {
	Ref string `json:"$ref"`
	// Type is a name, or a list of them.
	Type               any
	Title, Description string
	Format             string
	Enum               []any
	Required           []string
	Properties         map[string]*apiSchema
	Items              *apiSchema
	OneOf              []*apiSchema
}

// Name is that of the shared schema that s stands for, if any.
func (s *apiSchema) Name() string {
	if s.Ref == "" {
		return ""
	}
	return path.Base(s.Ref)
}

// Kind describes a schema that has no name and no items.
func (s *apiSchema) Kind() string {
	var kinds []string
	for _, value := range s.Enum {
		kinds = append(kinds, fmt.Sprintf("%#v", value))
	}
	if kinds != nil {
		return strings.Join(kinds, " | ")
	}
	names, several := s.Type.([]any)
	if !several && s.Type != nil {
		names = []any{s.Type}
	}
	for _, name := range names {
		kinds = append(kinds, fmt.Sprint(name))
	}
	return strings.Join(kinds, " | ")
}

// Needs reports whether a property is required.
func (s *apiSchema) Needs(name string) bool { return slices.Contains(s.Required, name) }

// Credentials names the security schemes, of which a call needs one.
func (o apiOperation) Credentials() string {
	var names []string
	for _, schemes := range o.Security {
		names = append(names, slices.Sorted(maps.Keys(schemes))...)
	}
	return strings.Join(names, ", ")
}

// Groups returns the operations by tag, in the order of their paths.
func (d apiDocument) Groups() map[string][]apiOperation {
	groups := map[string][]apiOperation{}
	for _, route := range slices.Sorted(maps.Keys(d.Paths)) {
		for _, verb := range slices.Sorted(maps.Keys(d.Paths[route])) {
			op := d.Paths[route][verb]
			op.Verb, op.Path = strings.ToUpper(verb), route
			tag := strings.Join(op.Tags, "-")
			groups[tag] = append(groups[tag], op)
		}
	}
	return groups
}

// referencePage reads the document as a client would, so that the two cannot differ.
func (s *Site) referencePage(w http.ResponseWriter, r *http.Request) error {
	encoded, err := json.Marshal(s.OpenAPI)
	if err != nil {
		return err
	}
	var document apiDocument
	if err := json.Unmarshal(encoded, &document); err != nil {
		return err
	}
	s.Render(w, r, http.StatusOK, "reference", document)
	return nil
}
