package table

import (
	"errors"
	"fmt"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/field"
)

// DetectHeaded is Detect for a table with commas whose first line is known to be its
// header, however much that looks like a row.
func DetectHeaded(sample string, in config.Input, note func(string)) (*Reader, error) {
	trial, err := Detect(sample, in, func(string) {})
	h := newHeader(newSplitter(',').cells(sample))
	// An actor and an object with nothing beside them can also be the ends of edges.
	pair := errors.Is(err, field.ErrActions) && len(h.names) == 2 && in.Src+in.Dst == ""
	if pair || err == nil && trial.skip != 1 && len(in.Columns) == 0 {
		if len(h.names) != 2 {
			return nil, h.noEnds(in.Actions)
		}
		src, dst := 0, 1
		if in.Actions {
			src, dst = h.actorFirst(src, dst)
		}
		in.Src, in.Dst = h.names[src], h.names[dst]
		note(fmt.Sprintf("the ends are read from the only two columns, %s and %s", field.Quote(in.Src), field.Quote(in.Dst)))
	}
	r, err := Detect(sample, in, note)
	if err == nil {
		r.skip, r.byName = 1, true
	}
	return r, err
}
