package message

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// actionEnds finds the ends of a message under the names of an actor and an object. Like
// otherEnds, it judges each message alone, in a pass of its own.
type actionEnds struct {
	picker picker
	// candidates holds those of each end, best first. An end that a flag has moved has none.
	candidates [2][]candidate
}

type candidate struct {
	name string
	slot int
}

// newActionEnds leaves out the names that are the path of some field already.
func newActionEnds(paths field.Text) *actionEnds {
	a, taken := new(actionEnds), map[string]bool{}
	for _, path := range paths {
		taken[strings.ToLower(path)] = true
	}
	for f, names := range field.ActionNames {
		for _, name := range names {
			for _, suffix := range field.ActionSuffixes {
				// The picker ignores letter case, so userid is also userId.
				for _, key := range [...]string{name + suffix, name + "_" + suffix} {
					if paths[f] == own[f] && !taken[key] && key != name+"_" {
						a.candidates[f] = append(a.candidates[f], candidate{key, a.picker.addField(f, onlySpelling(key))})
					}
				}
			}
		}
	}
	return a
}

// read fills the ends of t that have candidates, and returns the names that it found. several
// is set if it had a choice.
func (a *actionEnds) read(t *field.Text, text string, root *schema.Type) (names [2]string, several bool, err error) {
	values, err := a.picker.Pick(text)
	if err == nil && root != nil {
		err = a.picker.convert(values, root)
	}
	if err != nil {
		return names, false, err
	}
	for f, candidates := range a.candidates {
		for _, c := range candidates {
			switch v := values[c.slot]; {
			case v.Kind == pick.Absent, v.Kind == pick.Null:
			case names[f] != "":
				several = true
			case allowed[f]>>v.Kind&1 == 0:
				return names, false, wrongKind(f, v)
			default:
				names[f], t[f] = c.name, v.Text
			}
		}
	}
	return names, several, nil
}

// byActionEnds fills the ends of t from an actor and an object. If events are not actions, it
// only tells whether they could be. If alone is set, the actor will do.
func (m *mapping) byActionEnds(t *field.Text, f int, record *Record, alone bool) error {
	for end := range field.ActionNames {
		if t[end] != "" && m.paths[end] == own[end] {
			return m.absent(f) // A message with src or dst needs both.
		}
	}
	if m.actionEnds == nil {
		m.actionEnds = newActionEnds(m.paths)
	}
	names, several, err := m.actionEnds.read(t, m.picker.Text(), record.Type)
	actor, object := cmp.Or(names[field.Src], m.paths[field.Src]), cmp.Or(names[field.Dst], m.paths[field.Dst])
	switch both := t[field.Src] != "" && t[field.Dst] != ""; {
	case !m.actions && both && m.rules.Sides == field.Sides{}:
		return fmt.Errorf("no field %s, but %s and %s: %w; for edges, set --src and --dst", field.Quote(m.paths[f]), field.Quote(actor), field.Quote(object), field.ErrActions)
	case !m.actions:
		return m.absent(f)
	case err != nil:
		return err
	case names[f] == "":
		return m.absent(f)
	case !both && !alone && names[field.Dst] == "":
		return m.absent(field.Dst)
	case both && several && !m.chose:
		m.chose = true
		m.note(field.ActionChoice(actor, object))
	}
	return nil
}
