package message

import (
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// maxSchemaBytes bounds the text of the schemas that a picker remembers.
const maxSchemaBytes = 1 << 20

// A picker also knows which of its slots hold the fields of an event, so that it
// can give their values the meaning that a schema states.
type picker struct {
	pick.Picker
	stated   field.Text // The paths that flags name.
	fields   []fieldSlot
	debezium bool // The messages are Debezium's.

	// inPayload is set if a field may be in a payload, which Kafka Connect sends
	// with its schema beside it.
	inPayload   bool
	schema      int
	schemas     map[string]*schema.Type
	schemaBytes int
	// last is the type of the message that was last converted, or nil.
	last *schema.Type
}

type fieldSlot struct {
	slot, field int
	paths       [][]string
}

func (p *picker) addField(f int, paths []string) int {
	s := fieldSlot{slot: p.AddWhole(paths...), field: f}
	for _, path := range paths {
		keys := pick.Keys(path)
		s.paths = append(s.paths, keys)
		if keys[0] == "payload" && !p.inPayload {
			p.inPayload, p.schema, p.schemas = true, p.AddWhole("schema"), map[string]*schema.Type{}
		}
	}
	p.fields = append(p.fields, s)
	return s.slot
}

// typeOf returns the type that a registry gave, or else that in the message.
func (p *picker) typeOf(values []pick.Value, registered *schema.Type) *schema.Type {
	if registered != nil || values[p.schema].Kind != pick.Object {
		return registered
	}
	text := values[p.schema].Text
	t, known := p.schemas[text]
	if known {
		return t
	}
	if payload := schema.FromConnect(text); payload != nil {
		t = new(schema.Type)
		t.Add("payload", payload)
	}
	p.schemaBytes += len(text)
	if p.schemaBytes > maxSchemaBytes {
		clear(p.schemas)
		p.schemaBytes = len(text)
	}
	p.schemas[strings.Clone(text)] = t
	return t
}

// convert rewrites the fields of a message whose type is root, which may be nil.
func (p *picker) convert(values []pick.Value, root *schema.Type) error {
	p.last = root
	for i := range p.fields {
		s := &p.fields[i]
		v := &values[s.slot]
		if root == nil && v.Kind != pick.Object || v.Kind == pick.Absent || v.Kind == pick.Null {
			continue
		}
		if v.Kind == pick.Object && strings.Contains(v.Text, `"scale"`) {
			if text, ok := schema.VariableDecimal(v.Text); ok {
				*v = decimal(text)
			}
		} else if t := s.typeIn(root); t != nil {
			if err := p.convertValue(v, s.field, t); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *fieldSlot) typeIn(root *schema.Type) *schema.Type {
	for _, path := range s.paths {
		if t := root.At(path...); t != nil {
			return t
		}
	}
	return nil
}

func (p *picker) convertValue(v *pick.Value, f int, t *schema.Type) error {
	switch {
	case t.Implicit && v.Text == "0" && (f == field.Time || f == field.End || (f == field.Weight || f == field.ID) && p.stated[f] == ""):
		// The producer left it out. A node may well be 0, and so may what a flag asks for.
		*v = pick.Value{Kind: pick.Null}
	case f == field.ID:
		// An edge's id only has to match itself, and stores hold it as it was written.
	case t.Name == schema.DecimalName && v.Kind == pick.String:
		if text, ok := schema.EncodedDecimal(v.Text, t.Scale); ok {
			*v = decimal(text)
		}
	case t.Name == schema.DecimalName && v.Kind == pick.Real && !strings.ContainsAny(v.Text, "eEIN"):
		*v = decimal(v.Text)
	case f == field.Time || f == field.End:
		text, err := t.Time(v.Text, v.Kind == pick.Integer, p.debezium)
		if text != v.Text {
			*v = pick.Value{Kind: pick.String, Text: text}
		}
		return err
	}
	return nil
}

// decimal drops a fraction of zeros, so that 42.00 is the node 42.
func decimal(text string) pick.Value {
	whole, fraction, _ := strings.Cut(text, ".")
	if strings.Trim(fraction, "0") == "" {
		return pick.Value{Kind: pick.Integer, Text: whole}
	}
	return pick.Value{Kind: pick.Real, Text: text}
}
