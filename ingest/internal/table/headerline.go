package table

import (
	"fmt"
	"slices"

	"github.com/shoal/shoal/ingest/internal/field"
)

// findHeader takes a line that names both ends for the header.
func (d *detector) findHeader() (header, bool) {
	h, s, i := d.headerLine(d.actions)
	if s == nil {
		return header{}, false
	}
	d.use(s, i+1)
	if i > 0 {
		d.note(fmt.Sprintf("the header is on line %d, and what stands above it is not read", d.lines[i].number))
	}
	return h, true
}

// headerLine looks for a line that names both ends. It returns the names, what splits
// them and the line's index. The splitter is nil if there is no such line.
func (d *detector) headerLine(actions bool) (header, *splitter, int) {
	for _, s := range d.candidates {
		alike := map[int]int{}
		for i, l := range d.lines[:min(len(d.lines), MaxTitle)] {
			h := newHeader(s.cells(l.text))
			width := filled(h.names)
			// After several lines of its own shape, "from to" is an edge between words.
			alike[width]++
			src, dst := h.ends(d.stated, actions)
			if src == absent || alike[width] > 3 && (s.delimiter == blanks || width == 2) {
				continue
			}
			// A title is a sentence, and may well have "from" and "to" in it.
			if s.delimiter == blanks && width > 2 && i+1 < len(d.lines) && len(s.cells(d.lines[i+1].text)) < width-1 {
				continue
			}
			// A line like node1 node2 is an edge if other lines have those nodes too.
			numbered := d.stated[field.Src] == "" && src+dst == 1 && isNumberedName(h.names[src]) && field.All(h.names[2:], d.isValue)
			if !numbered || !d.recurs(s, i, h.names[:2]...) {
				return h, s, i
			}
		}
	}
	return header{}, nil, 0
}

// recurs reports whether any of some cells of line i is in a line that differs from it.
func (d *detector) recurs(s *splitter, i int, cells ...string) bool {
	return slices.ContainsFunc(d.lines, func(l line) bool {
		return l.text != d.lines[i].text && slices.ContainsFunc(s.cells(l.text), func(c string) bool { return slices.Contains(cells, c) })
	})
}
