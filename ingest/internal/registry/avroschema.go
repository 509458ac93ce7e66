package registry

import (
	"encoding/json"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/twmb/avro"

	"github.com/shoal/shoal/ingest/internal/schema"
)

// An avroType is a schema in which names lead to their definitions.
type avroType struct {
	*avro.SchemaNode
	parts   []*avroType // The types of its fields, branches, items or values.
	meaning *schema.Type
}

// parseAvro parses schemas, each of which may use the names of those before it,
// and returns the last.
func parseAvro(sources []source) (encoding, error) {
	var (
		cache avro.SchemaCache
		names = avroNames{}
		last  *avroType
	)
	for _, s := range sources {
		parsed, err := cache.Parse(forReading(s.text), avro.WithLaxNames(nil))
		if err == nil {
			root := parsed.Root()
			names.define(root)
			last, err = names.link(root, "")
		}
		if err != nil {
			return nil, fmt.Errorf("not valid Avro: %.200q", strings.TrimPrefix(err.Error(), "avro: "))
		}
	}
	return last, nil
}

// forReading takes out of a schema what a registry leaves unchecked and a parser
// may refuse. None of it bears on the bytes of a value.
func forReading(text string) string {
	var tree any
	if json.Unmarshal([]byte(text), &tree) != nil {
		return text
	}
	prune(tree)
	pruned, _ := json.Marshal(tree) // It came from JSON.
	return string(pruned)
}

func prune(tree any) {
	switch node := tree.(type) {
	case []any:
		for _, item := range node {
			prune(item)
		}
	case map[string]any:
		for _, key := range [...]string{"default", "order", "aliases", "doc"} {
			delete(node, key)
		}
		// The specification has readers ignore a logical type that is not valid.
		if node["logicalType"] == "decimal" && !validDecimal(node) {
			delete(node, "logicalType")
		}
		for _, key := range [...]string{"type", "fields", "items", "values"} {
			prune(node[key])
		}
	}
}

func validDecimal(node map[string]any) bool {
	precision, _ := node["precision"].(float64)
	scale, _ := node["scale"].(float64)
	size, fixed := node["size"].(float64)
	return scale >= 0 && precision >= max(scale, 1) && (!fixed || precision <= (8*size-1)*math.Log10(2))
}

// avroNames holds the named types by their full names.
type avroNames map[string]*avroType

func isNamed(n *avro.SchemaNode) bool {
	return n.Type == "record" || n.Type == "error" || n.Type == "enum" || n.Type == "fixed"
}

func fullName(name, namespace string) string {
	if namespace == "" || strings.Contains(name, ".") {
		return strings.TrimPrefix(name, ".")
	}
	return namespace + "." + name
}

func partsOf(n *avro.SchemaNode) (parts []*avro.SchemaNode) {
	switch n.Type {
	case "array":
		return []*avro.SchemaNode{n.Items}
	case "map":
		return []*avro.SchemaNode{n.Values}
	case "union":
		for i := range n.Branches {
			parts = append(parts, &n.Branches[i])
		}
	case "record", "error":
		for i := range n.Fields {
			parts = append(parts, &n.Fields[i].Type)
		}
	}
	return parts
}

// isTime reports whether n has a logical type of date or time, on the type that it must annotate.
func isTime(n *avro.SchemaNode) bool {
	if n.LogicalType == "date" || n.LogicalType == "time-millis" {
		return n.Type == "int"
	}
	return n.Type == "long" && strings.Contains(n.LogicalType, "time")
}

func newAvroType(n *avro.SchemaNode) *avroType {
	meaning := new(schema.Type)
	meaning.Name, _ = n.Props["connect.name"].(string)
	if meaning.Name == "" && isTime(n) {
		meaning.Name = schema.AvroPrefix + n.LogicalType
	}
	if parameters, ok := n.Props["connect.parameters"].(map[string]any); ok {
		meaning.Scale, _ = strconv.Atoi(fmt.Sprint(parameters["scale"]))
	}
	return &avroType{SchemaNode: n, meaning: meaning}
}

// define comes before link, since a name may be used ahead of its definition.
func (names avroNames) define(n *avro.SchemaNode) {
	if isNamed(n) {
		names[fullName(n.Name, n.Namespace)] = newAvroType(n)
	}
	for _, part := range partsOf(n) {
		names.define(part)
	}
}

func (names avroNames) link(n *avro.SchemaNode, namespace string) (*avroType, error) {
	var t *avroType
	switch n.Type {
	case "null", "boolean", "int", "long", "float", "double", "bytes", "string", "array", "map", "union":
		t = newAvroType(n)
	case "record", "error", "enum", "fixed":
		name := fullName(n.Name, n.Namespace)
		t, namespace = names[name], name[:max(strings.LastIndexByte(name, '.'), 0)]
	default:
		for _, name := range [...]string{fullName(n.Type, namespace), n.Type} {
			if named := names[name]; named != nil {
				return named, nil
			}
		}
		return nil, fmt.Errorf("type %s is not defined", n.Type)
	}
	t.parts = nil
	for i, node := range partsOf(n) {
		part, err := names.link(node, namespace)
		if err != nil {
			return nil, err
		}
		t.parts = append(t.parts, part)
		if isNamed(n) {
			t.meaning.Add(n.Fields[i].Name, part.meaning)
		} else if n.Type != "union" {
			t.meaning.Items = part.meaning
		}
	}
	// An optional value means what the value means.
	if n.Type == "union" && len(t.parts) == 2 {
		for i, part := range t.parts {
			if part.Type == "null" {
				t.meaning = t.parts[1-i].meaning
			}
		}
	}
	return t, nil
}
