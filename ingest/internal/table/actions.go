package table

import (
	"fmt"
	"slices"

	"github.com/shoal/shoal/ingest/internal/field"
)

// actionColumns returns the columns that could be the actor, or else the object, best first.
func (h header) actionColumns(end int, stated field.Text) (columns []int) {
	if stated[end] != "" {
		if column := h.find(stated[end]); column != absent {
			return []int{column}
		}
		return nil
	}
	taken := func(column int) bool {
		return slices.ContainsFunc(stated[:], func(name string) bool { return field.IsSet(name) && h.find(name) == column })
	}
	for _, name := range field.ActionNames[end] {
		for _, suffix := range field.ActionSuffixes {
			if column := slices.Index(h.simple, name+suffix); column != absent && !taken(column) {
				columns = append(columns, column)
			}
		}
	}
	return columns
}

// actionEnds returns the columns of the actor and the object.
func (h header) actionEnds(stated field.Text) (src, dst int) {
	actors, objects := h.actionColumns(field.Src, stated), h.actionColumns(field.Dst, stated)
	if actors == nil || objects == nil || actors[0] == objects[0] {
		return absent, absent
	}
	return actors[0], objects[0]
}

// ActorAmong returns which of two names is that of an actor, if the other is that of an object.
func ActorAmong(src, dst string) (end int, ok bool) {
	end, _ = newHeader([]string{src, dst}).actionEnds(field.Text{})
	return end, end != absent
}

// actorFirst puts two ends in order if the name of either tells, as in paper,author.
func (h header) actorFirst(a, b int) (src, dst int) {
	actors, objects := h.actionColumns(field.Src, field.Text{}), h.actionColumns(field.Dst, field.Text{})
	if slices.Contains(actors, b) && !slices.Contains(actors, a) || slices.Contains(objects, a) && !slices.Contains(objects, b) {
		return b, a
	}
	return a, b
}

// noteActionChoice says which ends were taken, if their names left a choice.
func (d *detector) noteActionChoice(h header) {
	if usual, _ := h.ends(d.stated, false); usual == absent && len(h.actionColumns(field.Src, d.stated))+len(h.actionColumns(field.Dst, d.stated)) > 2 {
		d.note(field.ActionChoice(d.Ends()))
	}
}

// bareUnlessActions is bare, but refuses to read a header of actions as an edge. Words that
// other rows have too are nodes, and no header.
func (d *detector) bareUnlessActions() error {
	h, s, i := d.headerLine(true)
	if s == nil || d.bipartite() {
		return d.bare()
	}
	src, dst := h.ends(d.stated, true)
	number, isEdge := d.lines[i].number, d.recurs(s, i, h.names[src], h.names[dst])
	if err := d.bare(); d.skip >= number || err == nil && isEdge {
		return err
	}
	return fmt.Errorf("cannot find the ends of an edge among %s, which has %s and %s: %w; for edges, name their columns with --src and --dst",
		h, field.Quote(h.names[src]), field.Quote(h.names[dst]), field.ErrActions)
}
