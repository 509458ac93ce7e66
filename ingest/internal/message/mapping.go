package message

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

// github links people to repositories. Its id names the message, which nothing
// ever takes back, so it is not kept.
var github = field.Text{field.Src: "actor.login", field.Dst: "repo.name", field.Time: "created_at"}

// own is shoal's own format.
var own = field.Text{
	field.Src: "src", field.Dst: "dst", field.Weight: "weight", field.Time: "time", field.Op: "op", field.ID: "id", field.End: ownEnd,
}

// A mapping is a format with one path for each field. shoal's own is one.
//
// A field's path is the one that a flag states, or else the format's own, unless a flag
// has given that to another field. Every field has a slot, which stays absent if it has no
// path. A message gives one event or an error, whatever came before it, so a topic and
// a file of the same messages agree.
type mapping struct {
	rules *field.Rules
	paths field.Text
	slots slots
	timed bool // The time's path was stated, so a message must have it.

	picker    *picker
	anyEnds   bool // No flag names an end, so other usual names will do.
	otherEnds *otherEnds

	ownShape, actions bool // The format is shoal's own, and events are actions.
	actionEnds        *actionEnds
	chose             bool // note has heard that there were several actors or objects.
	note              func(string)
}

func newMapping(p *picker, rules *field.Rules, in config.Input, defaults field.Text, note func(string)) *mapping {
	stated := field.Paths(in)
	m := &mapping{rules: rules, picker: p, timed: field.IsSet(in.Time), ownShape: defaults == own, actions: in.Actions, note: note}
	for f := range m.paths {
		m.paths[f] = cmp.Or(stated[f], defaults[f])
		// With --src id, the message's id is a node and not also the edge's id.
		for other, path := range stated {
			if stated[f] == "" && other != f && path == defaults[f] {
				m.paths[f] = field.None
			}
		}
	}
	m.slots = addSlots(p, m.paths, onlySpelling)
	m.anyEnds = in.Src == "" && in.Dst == ""
	rules.WeightPath = m.paths[field.Weight]
	rules.NameTime(in.Time)
	if in.Bipartite {
		rules.Sides = field.SidesOf(m.paths[field.Src], m.paths[field.Dst])
	}
	return m
}

func (m *mapping) events(dst []incremental.Event, values []pick.Value, record *Record) ([]incremental.Event, error) {
	var t field.Text
	if err := m.slots.read(&t, values); err != nil {
		return dst, err
	}
	if m.timed && values[m.slots.of[field.Time]].Kind == pick.Absent {
		return dst, m.absent(field.Time)
	}
	dst, err := m.rules.Append(dst, &t)
	if err != nil {
		if f, ok := errors.AsType[field.Missing](err); ok && values[m.slots.of[f]].Kind == pick.Absent {
			return m.byOtherEnds(dst, &t, int(f), record)
		}
	}
	return dst, err
}

// byOtherEnds reads a message that has no field f. Only the ends have other names.
func (m *mapping) byOtherEnds(dst []incremental.Event, t *field.Text, f int, record *Record) ([]incremental.Event, error) {
	if !m.ownShape || f == field.ID {
		return dst, m.absent(f)
	}
	op, _ := m.rules.Op(t[field.Op]) // It was read before the ends were missed.
	alone := op == incremental.RemoveNode || op == incremental.RemovePrefix
	if m.anyEnds {
		if m.otherEnds == nil {
			m.otherEnds = newOtherEnds()
		}
		pair, err := m.otherEnds.read(t, m.picker.Text(), record.Type, alone)
		if err != nil {
			return dst, err
		}
		if usual := m.rules.Sides; pair != nil && usual != (field.Sides{}) {
			m.rules.Sides = pair.sides
			defer func() { m.rules.Sides = usual }()
		}
		if pair != nil {
			return m.rules.AppendOp(dst, op, t)
		}
	}
	if err := m.byActionEnds(t, f, record, alone); err != nil {
		return dst, err
	}
	return m.rules.AppendOp(dst, op, t)
}

func (m *mapping) removes(values []pick.Value) bool {
	return m.rules.Removes(values[m.slots.of[field.Op]].Text)
}

func (m *mapping) absent(f int) error {
	return fmt.Errorf("no field %s: if it is elsewhere, set --%s or --format", field.Quote(m.paths[f]), field.Names[f])
}
