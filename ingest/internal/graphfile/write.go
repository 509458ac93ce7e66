package graphfile

import (
	"bufio"
	"cmp"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
	"github.com/shoal/shoal/ingest/internal/table"
	"github.com/shoal/shoal/internal/base/keep"
	"github.com/shoal/shoal/internal/base/text"
)

// maxWidth is how many attributes get a column even if nothing would read it. Each
// row has a cell for each column, so the table of a file whose edges all have
// attributes of their own would otherwise grow with the square of its size.
const maxWidth = 256

// A layout is the columns of the table. The first two are the ends.
type layout struct {
	names []string
	// attributes holds the column of each attribute that has one.
	attributes map[string]int
	// ids and times are the first of two columns, or zero if there are none.
	ids, times int
}

// Write writes the table, and returns the settings by which to read it.
func (g *Graph) Write(ctx context.Context, w *rows.Writer) (config.Input, error) {
	l, labelled, both := g.layout(), g.labelsAreNames(), g.settleDirections()
	err := w.Header(l.names)
	decoder, cells := gob.NewDecoder(bufio.NewReader(g.edges)), make([]string, len(l.names))
	defaults := slices.Clone(cells)
	for err == nil && ctx.Err() == nil {
		var e edge
		if err = decoder.Decode(&e); err != nil {
			break
		}
		l.fill(defaults, e.Defaults)
		copy(cells, defaults)
		l.fill(cells, e.Attributes)
		src, dst := &g.nodes[e.Src], &g.nodes[e.Dst]
		l.setEnds(cells, src, dst, labelled)
		err = g.writeEdge(w, l, &e, cells)
		if err == nil && both[e.Direction] && src != dst {
			l.setEnds(cells, dst, src, labelled)
			err = g.writeEdge(w, l, &e, cells)
		}
	}
	if errors.Is(err, text.ErrBomb) && l.times > 0 {
		return config.Input{}, fmt.Errorf("each edge is matched with the spells of both its nodes, and so %w", err)
	} else if !errors.Is(err, io.EOF) {
		return config.Input{}, cmp.Or(err, ctx.Err())
	}
	return g.mapping(l), nil
}

// fill sets the cells of the attributes that do not change with time.
func (l layout) fill(cells []string, attributes []attribute) {
	for _, a := range attributes {
		if column, ok := l.attributes[a.Name]; ok && a.During == nil {
			cells[column] = a.Value
		}
	}
}

func (l layout) setEnds(cells []string, src, dst *node, labelled bool) {
	cells[0], cells[1] = src.id, dst.id
	if l.ids > 0 {
		cells[l.ids], cells[l.ids+1] = src.id, dst.id
	}
	if labelled {
		cells[0], cells[1] = src.name(), dst.name()
	}
}

func (n *node) name() string { return cmp.Or(n.label, n.id) }

// writeEdge writes a row for each stretch of time in which an edge is there and
// stays the same.
func (g *Graph) writeEdge(w *rows.Writer, l layout, e *edge, cells []string) error {
	if l.times == 0 {
		return w.Row(e.Line, cells)
	}
	var changing []attribute
	for _, a := range e.Attributes {
		if _, ok := l.attributes[a.Name]; ok && a.During != nil {
			changing = append(changing, a)
		}
	}
	spells, idle := intersect(joined(e.Spells), g.nodes[e.Src].spells, g.nodes[e.Dst].spells)
	// Nodes that take turns cost many steps and give no row, so a step counts as a byte.
	if err := g.spool.Charge(int64(idle)); err != nil {
		return err
	}
	if len(spells) == 0 {
		g.Note("edges are left out that are never there at the same time as both their nodes")
	}
	return split(spells, changing, func(s spell, holding []attribute) error {
		row := slices.Clone(cells)
		for _, a := range holding {
			row[l.attributes[a.Name]] = a.Value
		}
		row[l.times], row[l.times+1] = g.clock.texts(s)
		return w.Row(e.Line, row)
	})
}

func (g *Graph) layout() layout {
	l := layout{names: slices.Clone(g.ends[:]), attributes: map[string]int{}}
	if g.clock.timed {
		l.times, l.names = len(l.names), append(l.names, "start", "end")
	}
	if ids := []string{g.ends[0] + "_id", g.ends[1] + "_id"}; slices.ContainsFunc(ids, g.isAskedFor) {
		l.ids, l.names = len(l.names), append(l.names, ids...)
	}
	own, stated := slices.Clone(l.names), g.stated()
	for i, name := range g.columns {
		if i >= maxWidth && name != "value" && !table.MayRead(name, stated) {
			g.Note(fmt.Sprintf("past the limit of %d attributes of edges, only those are read that a flag names or that have a usual name", maxWidth))
			continue
		}
		// An edge's id is often just its number among parallel edges. As the id of an
		// add, it would make each edge replace the last.
		if strings.EqualFold(name, "id") && !g.isAskedFor(name) {
			continue
		}
		l.attributes[name] = len(l.names)
		if slices.ContainsFunc(own, func(taken string) bool { return strings.EqualFold(taken, name) }) {
			name = "edge." + name
		}
		l.names = append(l.names, name)
	}
	return l
}

// stated returns the columns that the settings name.
func (g *Graph) stated() []string {
	stated := field.Paths(g.Settings)
	paths := append(field.List(strings.Join(stated[:], ",")), stated[:]...) // A comma may be part of a name.
	for _, condition := range g.Settings.Keep {
		c, _ := keep.Parse(condition) // The settings are valid.
		paths = append(paths, c.Path)
	}
	return paths
}

func (g *Graph) isAskedFor(column string) bool {
	return slices.ContainsFunc(g.stated(), func(path string) bool { return strings.EqualFold(path, column) })
}

// mapping fills in what the user has left open with what the format means.
func (g *Graph) mapping(l layout) config.Input {
	in := g.Settings
	in.Columns = nil // They can only be meant for another file.
	if in.Src == "" && in.Dst == "" {
		in.Src, in.Dst = g.ends[0], g.ends[1]
	}
	if in.Bipartite && g.hasSides() {
		in.Bipartite = false
		g.Note("the nodes have their sides in front already, so --bipartite adds none")
	} else if in.Bipartite && slices.ContainsFunc(g.nodes, func(n node) bool { return n.src && n.dst }) {
		g.Note("--bipartite makes two of each node that stands at both ends of edges: the file already keeps its nodes apart")
	}
	weighted := slices.ContainsFunc(l.names, func(name string) bool { return strings.EqualFold(name, "weight") })
	if in.Weight == "" && !weighted && slices.Contains(l.names, "value") && !g.oddValue && !strings.EqualFold(in.Time, "value") {
		in.Weight = "value"
		g.Note("the value of an edge is read as its weight: if it is none, set --weight -")
	}
	if l.times > 0 && in.Time == "" {
		in.Time = "start"
	}
	if l.times > 0 && in.Time == "start" && in.End == "" {
		in.End = "end"
		if g.clock.ended {
			g.Note("edges are taken back at their ends, so the last step has only those that remain: to keep them all, set --end -")
		}
	}
	return in
}

// hasSides reports whether each node with an edge is named for one of two sides, as in
// shoal's export of a bipartite graph.
func (g *Graph) hasSides() bool {
	sides := map[string]bool{}
	for i := 0; i < len(g.nodes) && len(sides) <= 2; i++ {
		if n := &g.nodes[i]; n.src || n.dst {
			sides[field.SideOf(n.name())] = true
		}
	}
	return len(sides) == 2 && !sides[""]
}

// labelsAreNames reports whether labels keep all nodes apart that have an edge.
func (g *Graph) labelsAreNames() bool {
	seen := make(map[string]bool, len(g.nodes))
	for i := range g.nodes {
		n := &g.nodes[i]
		switch name := n.name(); {
		case !n.src && !n.dst:
		case len(n.label) > field.MaxID:
			g.Note("a label is too long for a name, so nodes go by their ids")
			return false
		case seen[name]:
			g.Note(fmt.Sprintf("several nodes have the label %s, so nodes go by their ids", field.Quote(name)))
			return false
		default:
			seen[name] = true
		}
	}
	return true
}

// settleDirections returns the kinds of edge that get a row in each direction.
func (g *Graph) settleDirections() (both [mutual + 1]bool) {
	switch arcs := g.directions[directed]; {
	case g.Settings.Actions:
		if g.directions[undirected] > 0 && slices.ContainsFunc(g.nodes, func(n node) bool { return n.src && n.dst }) {
			g.Note("the file's edges have no direction, and the first end of each is read as its actor, though some nodes stand at both ends")
		}
	case arcs > 0 && !g.Directed:
		g.Note("the file says that its edges are directed: to keep a to b apart from b to a, track it with --directed")
	case g.Directed:
		both[mutual], both[undirected] = true, arcs > 0
		if arcs == 0 && g.directions[undirected] > 0 {
			g.Note("the file says that its edges have no direction, but --directed gives each the one in which it is written")
		}
	}
	return both
}
