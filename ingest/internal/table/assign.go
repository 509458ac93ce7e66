package table

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
)

// assign gives each field and each condition its column.
func (r *Reader) assign(h header, stated field.Text) error {
	r.names = h.names
	r.columns[field.Src], r.columns[field.Dst] = h.ends(stated, r.actions)
	if r.columns[field.Src] == absent {
		return h.noEnds(r.actions)
	}
	var err error
	require := func(flag, name string) int {
		column := h.find(name)
		if column == absent {
			err = fmt.Errorf("--%s: there is no column %s among %s", flag, field.Quote(name), h)
		}
		return column
	}
	for f := field.Weight; f < field.Count; f++ {
		switch name := stated[f]; {
		case !field.IsSet(name):
		case f == field.ID:
			parts := field.List(name)
			r.columns[f] = require("id", parts[0])
			for _, part := range parts[1:] {
				r.moreIDs = append(r.moreIDs, require("id", part))
			}
		default:
			r.columns[f] = require(field.Names[f], name)
		}
	}
	for f := field.Weight; f < field.Count; f++ {
		if column := h.usual(f); stated[f] == "" && !slices.Contains(r.columns[:], column) {
			r.columns[f] = column
		}
	}
	if r.columns[field.End] != absent && r.columns[field.Time] == absent && stated[field.Time] == "" {
		r.columns[field.Time] = h.start(r.columns[:])
	}
	if t := slices.Index(h.simple, "t"); t != absent && stated[field.Time] == "" && h.simple[r.columns[field.Src]] == "i" {
		r.columns[field.Time] = t // As SocioPatterns writes.
	}
	for _, c := range r.rules.Conditions {
		if f := slices.Index(field.Names[:], c.Path); f >= 0 && r.columns[f] != absent && h.find(c.Path) == absent {
			r.kept = append(r.kept, r.columns[f])
		} else {
			r.kept = append(r.kept, require("keep", c.Path))
		}
	}
	r.rules.WeightPath = cell(h.names, r.columns[field.Weight])
	if r.bipartite() {
		r.rules.Sides = field.SidesOf(h.names[r.columns[field.Src]], h.names[r.columns[field.Dst]])
	}
	for _, column := range r.columns {
		if column != absent && !slices.Contains(h.endColumns, column) && slices.Contains(h.names[column+1:], h.names[column]) {
			return fmt.Errorf("two columns are named %s: rename one", field.Quote(h.names[column]))
		}
	}
	return err
}

// Describe says how the table is read.
func (r *Reader) Describe() string {
	delimiter := fmt.Sprintf("%q", string(rune(r.splitter.delimiter)))
	if name, ok := map[byte]string{blanks: "spaces", '\t': "tabs", ',': "commas", ';': "semicolons"}[r.splitter.delimiter]; ok {
		delimiter = name
	}
	var parts []string
	for f, column := range r.columns {
		if column != absent && r.byName {
			parts = append(parts, fmt.Sprintf("%s in %s", field.Names[f], field.Quote(cell(r.names, column))))
		} else if column != absent {
			parts = append(parts, fmt.Sprintf("%s in column %d", field.Names[f], column+1))
		}
	}
	return "a table separated by " + delimiter + ", with " + strings.Join(parts, ", ")
}
