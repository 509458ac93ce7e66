package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/field"
)

// Some files say what they are in their first comments, or in their name.
var (
	konect = regexp.MustCompile(`^%[ \t]*(sym|asym|bip)(?:[ \t]+(\w+))?[ \t]*\n`)
	// Network Repository writes one percent sign.
	matrixMarket = regexp.MustCompile(`(?i)^%%? ?MatrixMarket\b(.*)`)
	// networkx writes its program's name, the time and the graph's name.
	adjacencyList = regexp.MustCompile(`^#.*\n# GMT .*\n#`)

	namedLayouts = []struct {
		name    *regexp.Regexp
		columns []string
	}{
		{regexp.MustCompile(`(?i)\.sif(\.\w+)?$`), sifColumns},
		{regexp.MustCompile(`(?i)\.adjlist(\.\w+)?$`), listColumns},
	}

	sifColumns  = []string{"src", "interaction", list}
	listColumns = []string{"src", list}
)

// ByName returns the settings with the columns that a file's name stands for.
func ByName(name string, in config.Input) config.Input {
	for _, layout := range namedLayouts {
		if len(in.Columns) == 0 && layout.name.MatchString(name) {
			in.Columns = layout.columns
		}
	}
	return in
}

// withSigns lets the third column of KONECT's dynamic networks add and remove.
func withSigns(sample string, in config.Input) config.Input {
	if m := konect.FindStringSubmatch(sample); m != nil && m[2] == "dynamic" {
		in.AddValues = append(slices.Clip(in.AddValues), "1", "+1")
		in.RemoveValues = append(slices.Clip(in.RemoveValues), "-1")
	}
	return in
}

// declared returns the names of the columns, if the first comments give them away.
func (d *detector) declared(sample string) ([]string, error) {
	if m := konect.FindStringSubmatch(sample); m != nil {
		if m[1] == "bip" {
			d.twoSided("the first line says bip")
		}
		if m[2] == "dynamic" {
			return []string{"src", "dst", "op", "time"}, nil
		}
		return []string{"src", "dst", "weight", "time"}, nil
	}
	if m := matrixMarket.FindStringSubmatch(sample); m != nil {
		return d.matrixMarket(strings.Fields(strings.ToLower(m[1])))
	}
	if !adjacencyList.MatchString(sample) {
		return nil, nil
	}
	if slices.ContainsFunc(d.lines, func(l line) bool { return dictionary.MatchString(l.text) }) {
		return nil, errors.New("it is an adjacency list with each neighbour on a line of its own: write it with write_edgelist")
	}
	if d.comments == "auto" {
		d.comments = "on"
	}
	d.checkNeighbours(len(d.lines) < maxSample && len(sample) < wholeSample)
	return listColumns, nil
}

// wholeSample is a size below which a sample is all of its file.
const wholeSample = 16 << 10

// checkNeighbours goes by the rule that networkx starts just one line with each node.
// That settles the delimiter, and shows ids that were cut at their spaces.
func (d *detector) checkNeighbours(whole bool) {
	best, most := d.candidates[len(d.candidates)-1], 0.0
	for _, s := range d.candidates {
		if share, _ := d.listedNeighbours(s); share > most {
			best, most = s, share
		}
	}
	if most > 0 {
		d.candidates = []*splitter{best}
	}
	s := d.likeliest()
	if share, repeats := d.listedNeighbours(s); s.delimiter == blanks && (repeats || whole && share < 1) {
		d.note("not every node of this adjacency list starts just one line, so ids may be cut at their spaces: if so, write the file with tabs")
	}
}

// listedNeighbours returns the share of neighbours that start a line too, and whether
// any id starts two.
func (d *detector) listedNeighbours(s *splitter) (share float64, repeats bool) {
	var neighbours []string
	starts := map[string]bool{}
	for _, l := range d.lines {
		if cells := s.cells(l.text); len(cells) > 0 {
			repeats = repeats || starts[cells[0]]
			starts[cells[0]], neighbours = true, append(neighbours, cells[1:]...)
		}
	}
	for _, id := range neighbours {
		if starts[id] {
			share++
		}
	}
	return share / float64(max(1, len(neighbours))), repeats
}

func (d *detector) matrixMarket(banner []string) ([]string, error) {
	if slices.Contains(banner, "array") {
		return nil, errors.New("it is a dense Matrix Market file: write the matrix in the coordinate format")
	}
	if len(d.lines) > 0 {
		if size := strings.Fields(d.lines[0].text); len(size) == 3 {
			d.preamble, d.lines = d.lines[0].number, d.lines[1:]
			if size[0] != size[1] {
				d.twoSided("the matrix is not square")
			}
		}
	}
	if slices.Contains(banner, "complex") {
		d.note("the values of a complex matrix are not read, so each entry is an edge of weight 1")
		return []string{"src", "dst", field.None, field.None}, nil
	}
	return []string{"src", "dst", "weight"}, nil
}

// twoSided does what --bipartite does, for a file that asks for it. Actors and objects are
// kept apart already.
func (d *detector) twoSided(why string) {
	if !d.bipartite() && !d.actions {
		d.rules.Sides = field.SidesOf("", "")
		d.note(why + ", so the two ends are different kinds of thing, and each id gets its side in front")
	}
}

func (r *Reader) bipartite() bool { return r.rules.Sides != field.Sides{} }

// layOut gives a table with no header the columns that it declared, as far as its
// rows go.
func (d *detector) layOut(names []string) error {
	d.use(d.likeliest(), 0)
	if names[len(names)-1] == list {
		return d.assign(d.listHeader(names), d.stated)
	}
	// A weight may be left out where it is 1, but a time may not.
	d.width = max(d.usualWidth(), 3)
	names = names[:min(d.width, len(names))]
	if d.width > len(names) {
		d.note(fmt.Sprintf("only the first %d columns are read: to use another, set --columns", len(names)))
	}
	return d.assign(newHeader(names), d.stated)
}

// listHeader lays out rows with several neighbours, given names that end in list.
func (d *detector) listHeader(names []string) header {
	last := len(names) - 1
	d.reshapeWith(lists(last), len(names))
	return newHeader(append(names[:last:last], "dst"))
}

// Neo4j's import files name a column for its role, or give its type after a colon.
var (
	neo4jEnd  = regexp.MustCompile(`(?i):(start|end)_id(?:\((.*)\))?(?:\{.*\})?$`)
	neo4jType = regexp.MustCompile(`(?i)^(.+):(int|long|float|double|byte|short|char|string|boolean|date|(local)?(date)?time)(\{.*\})?$`)
)

// neo4jName returns the plain name of a column in a header of Neo4j's.
func neo4jName(name string) string {
	if m := neo4jEnd.FindStringSubmatch(name); m != nil {
		return m[1] + "_id"
	}
	if m := neo4jType.FindStringSubmatch(name); m != nil {
		return m[1]
	}
	return name
}

// idSpaces keeps apart the ends of a Neo4j file that are numbered apart.
func (d *detector) idSpaces() {
	src, dst := neo4jEnd.FindStringSubmatch(cell(d.names, d.columns[field.Src])), neo4jEnd.FindStringSubmatch(cell(d.names, d.columns[field.Dst]))
	if src == nil || dst == nil {
		return
	}
	if src[2] != dst[2] {
		d.twoSided("the header names two id spaces")
	}
	if d.bipartite() {
		d.rules.Sides = field.SidesOf(src[2], dst[2])
	}
}
