package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/shoal/shoal/ingest/internal/field"
)

// endSuffixes may follow the name of an end, as in FromNodeId.
var endSuffixes = []string{"", "id", "node", "nodeid", "user", "userid", "name"}

// otherNames holds the usual names of the other fields, best first.
var otherNames = [field.Count][]string{
	field.Weight: {"weight", "weights", "edgeweight"},
	field.Time:   field.TimeNames,
	field.Op:     {"op", "operation"},
	field.ID:     {"id", "edgeid"},
}

// simplify drops what does not change the meaning of a column's name: letter
// case, punctuation, and a remark in brackets.
func simplify(name string) string {
	if i := strings.IndexAny(name, "(["); i > 0 {
		name = name[:i]
	}
	return strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) || unicode.IsDigit(c) {
			return unicode.ToLower(c)
		}
		return -1
	}, name)
}

// A header is the names of a table's columns.
type header struct {
	names, simple []string
	// placed holds the columns of the ends, if they are known though not by name.
	endColumns []int
}

func newHeader(names []string) header {
	h := header{names: names}
	typed := slices.ContainsFunc(names, func(name string) bool { return strings.Contains(name, ":") && neo4jEnd.MatchString(name) })
	for _, name := range names {
		if typed {
			name = neo4jName(name)
		} else if name == "_start" || name == "_end" { // As Neo4j's APOC writes.
			name += "_id"
		}
		h.simple = append(h.simple, simplify(name))
	}
	return h
}

// pairedEnds returns two columns whose names differ only as those of ends do, as in
// source_page and target_page, or gene1 and gene2.
func (h header) pairedEnds() (src, dst int) {
	for _, pair := range slices.Concat(field.EndNames, [][2]string{{"1", "2"}, {"a", "b"}, {"i", "j"}, {"u", "v"}, {"tail", "head"}}) {
		for src, name := range h.simple[:min(len(h.simple), maxPaired)] {
			dst = absent
			if rest, ok := strings.CutPrefix(name, pair[0]); ok && len(pair[0]) > 1 {
				dst = slices.Index(h.simple, pair[1]+rest)
			}
			if rest, ok := strings.CutSuffix(name, pair[0]); ok && dst == absent {
				dst = slices.Index(h.simple, rest+pair[1])
			}
			if dst != absent {
				return src, dst
			}
		}
	}
	return absent, absent
}

// maxPaired is among how many columns pairedEnds looks for a first end.
const maxPaired = 100

// kinds returns the columns that are named like one side of a bipartite graph. Failing
// two of those, they are the columns of ids, if there are two and they differ in kind.
func (h header) kinds() []int {
	var known, ids []int
	for i, name := range h.names {
		if field.NamesKind(name) {
			known = append(known, i)
		}
		if field.NamesID(name) {
			ids = append(ids, i)
		}
	}
	if len(known) != 2 && len(ids) == 2 && field.DifferInKind(h.names[ids[0]], h.names[ids[1]]) {
		return ids
	}
	return known
}

// find returns the column with a name that the user gave.
func (h header) find(name string) int {
	if i := slices.Index(h.names, name); i >= 0 || simplify(name) == "" {
		return i
	}
	return slices.Index(h.simple, simplify(name))
}

// ends returns the columns of the two ends. stated holds the user's names. If actions is
// set, the names of an actor and an object will do when there are no usual ones.
func (h header) ends(stated field.Text, actions bool) (src, dst int) {
	if h.endColumns != nil {
		return h.endColumns[0], h.endColumns[1]
	}
	for _, pair := range field.EndNames {
		for _, suffix := range endSuffixes {
			src, dst = slices.Index(h.simple, pair[0]+suffix), slices.Index(h.simple, pair[1]+suffix)
			if stated[field.Src] != "" {
				src = h.find(stated[field.Src])
			}
			if stated[field.Dst] != "" {
				dst = h.find(stated[field.Dst])
			}
			if src != absent && dst != absent && src != dst {
				return src, dst
			}
		}
	}
	if actions {
		return h.actionEnds(stated)
	}
	return absent, absent
}

// usual returns the column that has the best of a field's usual names.
func (h header) usual(f int) int {
	for _, name := range otherNames[f] {
		name = simplify(name)
		for i, simple := range h.simple {
			if unit, ok := strings.CutPrefix(simple, name); ok && (unit == "" || f == field.Time && (unit == "utc" || field.IsTimeUnit(unit))) {
				return i
			}
		}
	}
	return absent
}

// start returns the column that is named like the start of an interval, and not taken.
func (h header) start(taken []int) int {
	for _, name := range field.StartTimeNames {
		if column := h.find(name); column != absent && !slices.Contains(taken, column) {
			return column
		}
	}
	return absent
}

// hasUsualName reports whether any column is named like a field.
func (h header) hasUsualName() bool {
	for _, pair := range field.EndNames {
		if slices.Contains(h.simple, pair[0]) || slices.Contains(h.simple, pair[1]) {
			return true
		}
	}
	return h.usual(field.Time) != absent || h.usual(field.Weight) != absent
}

func (h header) String() string {
	return field.Quote(strings.Join(h.names, ", "))
}

func (h header) noEnds(actions bool) error {
	var likely string
	if kinds := h.kinds(); len(kinds) == 2 && !actions {
		likely = fmt.Sprintf("; for two kinds of thing, try --bipartite --src %s --dst %s", field.Argument(h.names[kinds[0]]), field.Argument(h.names[kinds[1]]))
	}
	return fmt.Errorf("cannot find the ends of an edge among %s: name their columns with --src and --dst or, if there is no header, all columns with --columns%s", h, likely)
}
