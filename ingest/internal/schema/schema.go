// Package schema holds what a schema says about a field and JSON does not: that
// a number counts days, or that a string is a decimal's bytes.
package schema

import (
	"cmp"
	"encoding/json"
	"maps"
	"strings"
)

// Type is the type of a message or of a field. Types may form cycles.
type Type struct {
	// Name is Kafka Connect's or Avro's name for the meaning of a value, or empty.
	Name string
	// Scale is the number of a decimal's places.
	Scale int
	// Implicit is set if a zero cannot be told from no value, as in proto3.
	Implicit bool
	// Items is the type of an array's items or a map's values, unless they have one as a field.
	Items *Type

	fields map[string]*Type
}

// Add gives the type a field.
func (t *Type) Add(name string, field *Type) {
	if t.fields == nil {
		t.fields = map[string]*Type{}
	}
	t.fields[name] = field
}

// Clone returns a type to which fields can be added without changing t.
func (t *Type) Clone() *Type {
	clone := *t
	clone.fields = maps.Clone(t.fields)
	return &clone
}

// At returns the type at a path, or nil. Like a path in a message, it takes a
// name in another letter case if there is no exact one.
func (t *Type) At(path ...string) *Type {
	for _, name := range path {
		if t == nil {
			break
		}
		t = t.field(name)
	}
	return t
}

func (t *Type) field(name string) *Type {
	if field, ok := t.fields[name]; ok {
		return field
	}
	if t.Items != nil {
		return t.Items
	}
	var like string
	for other := range t.fields {
		if other > like && strings.EqualFold(other, name) {
			like = other
		}
	}
	return t.fields[like]
}

type parameters struct {
	Scale json.Number `json:"scale"`
}

func (p parameters) scale() int {
	n, _ := p.Scale.Int64() // A type with no scale has no places.
	return int(n)
}

type connectSchema struct {
	Name       string          `json:"name"`
	Field      string          `json:"field"`
	Parameters parameters      `json:"parameters"`
	Fields     []connectSchema `json:"fields"`
	Items      *connectSchema  `json:"items"`
	Values     *connectSchema  `json:"values"`
}

// FromConnect reads the schema that Kafka Connect's JSON converter puts beside
// a payload. It returns nil for anything else.
func FromConnect(text string) *Type {
	var s connectSchema
	if json.Unmarshal([]byte(text), &s) != nil || s.Fields == nil {
		return nil
	}
	return s.toType()
}

func (s connectSchema) toType() *Type {
	t := &Type{Name: s.Name, Scale: s.Parameters.scale()}
	if items := cmp.Or(s.Items, s.Values); items != nil {
		t.Items = items.toType()
	}
	for _, f := range s.Fields {
		t.Add(f.Field, f.toType())
	}
	return t
}

type jsonSchema struct {
	Title       string                 `json:"title"`
	Parameters  parameters             `json:"connect.parameters"`
	Properties  map[string]*jsonSchema `json:"properties"`
	Items       *jsonSchema            `json:"items"`
	OneOf       []*jsonSchema          `json:"oneOf"`
	Type        any                    `json:"type"`
	Ref         string                 `json:"$ref"`
	Definitions map[string]*jsonSchema `json:"definitions"`
}

// FromJSONSchema reads a JSON Schema as Confluent's converter writes it, with a
// type's name as its title. What it does not understand has no type.
func FromJSONSchema(text string) *Type {
	var root jsonSchema
	_ = json.Unmarshal([]byte(text), &root) // It skips a part of another shape, and reads the rest.
	types := map[*jsonSchema]*Type{}
	var convert func(s *jsonSchema) *Type
	convert = func(s *jsonSchema) *Type {
		if t, seen := types[s]; seen || s == nil {
			return t
		}
		t := &Type{Name: s.Title, Scale: s.Parameters.scale()}
		types[s] = t
		if name, ok := strings.CutPrefix(s.Ref, "#/definitions/"); ok {
			t = convert(root.Definitions[name])
		} else if len(s.OneOf) == 2 && s.OneOf[0] != nil && s.OneOf[0].Type == "null" {
			t = convert(s.OneOf[1])
		} else {
			t.Items = convert(s.Items)
			for name, property := range s.Properties {
				t.Add(name, convert(property))
			}
		}
		types[s] = t
		return t
	}
	return convert(&root)
}
