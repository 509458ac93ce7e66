// Package message reads events from JSON messages, in shoal's own format or in
// another, and writes them in shoal's.
package message

import (
	"fmt"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

// A format knows one shape of message. Its constructor adds the paths that it
// needs to a picker, and its method gets the values at them.
type format interface {
	events(dst []incremental.Event, values []pick.Value, key string) ([]incremental.Event, error)
}

// Reader reads messages of one format. It is not safe for concurrent use.
type Reader struct {
	// Rules is how the fields are read.
	Rules *field.Rules

	picker     pick.Picker
	format     format
	conditions []field.Condition
	kept       []int // The slot that each condition is about.
	tombstones bool
	timeKey    string
}

// NewReader returns a reader for valid settings.
func NewReader(in config.Input) (*Reader, error) {
	rules, err := field.NewRules(in)
	if err != nil {
		return nil, err
	}
	rules.LonePoint = true
	r := &Reader{Rules: rules, conditions: field.Conditions(in.Keep)}
	paths := asWritten
	switch in.Format {
	case "jetstream":
		r.format = newJetstream(&r.picker, rules, in)
	case "debezium":
		r.format, r.tombstones, paths = newDebezium(&r.picker, rules, in), true, enveloped
	case "github":
		r.format = newMapping(&r.picker, rules, field.Places(in), github)
	default:
		r.format = newMapping(&r.picker, rules, field.Places(in), field.Names)
	}
	for _, c := range r.conditions {
		r.kept = append(r.kept, r.picker.Add(paths(c.Place)...))
	}
	r.timeKey = timeKey(r.format)
	return r, nil
}

// Append appends the events of a message, which may be none. They point into
// text. The key is the Kafka record's, as JSON, or empty.
func (r *Reader) Append(dst []incremental.Event, text, key string) ([]incremental.Event, error) {
	if r.tombstones && isTombstone(text) {
		return dst, nil
	}
	values, err := r.picker.Pick(text)
	if err != nil {
		return dst, err
	}
	for i, c := range r.conditions {
		if !c.Holds(values[r.kept[i]].Text) {
			return dst, nil
		}
	}
	return r.format.events(dst, values, key)
}

// allowed holds, for each field, one bit for each kind of value that it takes.
// An id cannot be a real number, since 1.0 and 1e0 would have to be one node.
var allowed = [field.Count]uint8{
	field.Src:    idKinds,
	field.Dst:    idKinds,
	field.ID:     idKinds,
	field.Weight: idKinds | 1<<pick.Real,
	field.Time:   idKinds | 1<<pick.Real,
	field.Op:     idKinds | 1<<pick.Bool,
}

const idKinds = 1<<pick.Absent | 1<<pick.Null | 1<<pick.String | 1<<pick.Integer

// slots says where a picker puts the fields of one event.
type slots struct {
	of      [field.Count]int
	moreIDs []int // The further parts of an id that has several.
}

// addSlots adds the fields at the given places. paths spells a place out.
func addSlots(p *pick.Picker, places field.Text, paths func(place string) []string) slots {
	var s slots
	for f, place := range places {
		switch {
		case place == "" || place == field.None:
			s.of[f] = p.Add()
		case f == field.ID:
			parts := field.List(place)
			s.of[f] = p.Add(paths(parts[0])...)
			for _, part := range parts[1:] {
				s.moreIDs = append(s.moreIDs, p.Add(paths(part)...))
			}
		default:
			s.of[f] = p.Add(paths(place)...)
		}
	}
	return s
}

func asWritten(place string) []string { return []string{place} }

// read fills t from picked values.
func (s *slots) read(t *field.Text, values []pick.Value) error {
	for f, slot := range &s.of {
		v := &values[slot]
		if allowed[f]>>v.Kind&1 == 0 {
			return wrongKind(f, *v)
		}
		t[f] = v.Text
	}
	if s.moreIDs != nil {
		parts := []string{t[field.ID]}
		for _, slot := range s.moreIDs {
			parts = append(parts, values[slot].Text)
		}
		t[field.ID] = field.JoinID(parts)
	}
	return nil
}

func wrongKind(f int, v pick.Value) error {
	name := field.Names[f]
	switch {
	case v.Kind == pick.Object || v.Kind == pick.Array:
		return fmt.Errorf("%s holds an object or an array: give --%[1]s the path of one value", name)
	case f == field.Weight || f == field.Time:
		return fmt.Errorf("%s %s is not a number or a string", name, field.Quote(v.Text))
	}
	return fmt.Errorf("%s %s is not a string or an integer", name, field.Quote(v.Text))
}
