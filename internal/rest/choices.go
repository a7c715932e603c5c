package rest

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/selfsame-id/selfsame/internal/method"
)

// choice is one entry of a list of methods to enroll.
type choice struct {
	choiceFields
	raw json.RawMessage
}

type choiceFields struct {
	Type  method.Type `json:"type"`
	Order int         `json:"order,omitempty" minimum:"1" maximum:"2" doc:"The step that it serves."`
	Name  *string     `json:"name,omitempty" doc:"What the person calls it."`
}

// UnmarshalJSON keeps the whole entry, since the rest of it is the method's own.
func (c *choice) UnmarshalJSON(raw []byte) error {
	c.raw = slices.Clone(raw)
	return json.Unmarshal(raw, &c.choiceFields)
}

// choices is the field methods of a body. Describe that body with withChoices.
type choices []choice

// Schema is a placeholder that withChoices fills in.
func (choices) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeArray, MinItems: new(1), MaxItems: new(10), Items: &huma.Schema{}}
}

func (c choices) list() []method.Choice {
	list := make([]method.Choice, len(c))
	for i, entry := range c {
		list[i] = method.Choice{Type: entry.Type, Order: entry.Order, Name: entry.Name, Body: entry.raw}
	}
	return list
}

// choiceSchemas describes the entry for each method that can be enrolled.
func (a *API) choiceSchemas() map[string]*huma.Schema {
	schemas := map[string]*huma.Schema{}
	for _, m := range a.SignIn.Methods.All() {
		if _, ok := m.(method.Enroller); !ok || m.Spec().Backup {
			continue
		}
		name := string(m.Spec().Type)
		schema := a.object(choiceFields{}, m.Spec().Enrollment)
		schema.Title, schema.Properties["type"].Enum = name, []any{name}
		schema.PrecomputeMessages()
		schemas[name] = schema
	}
	return schemas
}

func (a *API) withChoices(body any) *huma.Schema {
	schema, schemas := a.object(body), a.choiceSchemas()
	entry := schema.Properties["methods"].Items
	for _, name := range slices.Sorted(maps.Keys(schemas)) {
		entry.OneOf = append(entry.OneOf, schemas[name])
	}
	return schema
}
