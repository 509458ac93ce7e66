package table

import (
	"slices"

	"github.com/shoal/shoal/ingest/internal/field"
)

// MayRead reports whether a column of this name may be read as a field. stated holds
// the names that the settings give.
func MayRead(name string, stated []string) bool {
	h := newHeader([]string{name})
	for f := range field.Count {
		if h.usual(f) != absent {
			return true
		}
	}
	named := func(other string) bool { return h.find(other) != absent }
	isEnd := func(pair [2]string) bool {
		return slices.ContainsFunc(endSuffixes, func(suffix string) bool { return h.simple[0] == pair[0]+suffix || h.simple[0] == pair[1]+suffix })
	}
	return slices.ContainsFunc(slices.Concat(stated, field.StartTimeNames, field.PeriodNames, []string{"t"}), named) ||
		slices.ContainsFunc(field.EndNames, isEnd)
}
