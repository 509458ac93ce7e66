// Package graphfile turns GraphML, GEXF, GML, Pajek and node-link JSON into a
// table with a row for each edge and a column for each attribute of edges.
//
// These formats may list nodes after edges and attributes as they go, so no row
// can be written before the end. Nodes wait in memory, and edges in a spool.
package graphfile

import (
	"cmp"
	"context"
	"encoding/gob"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/bounded"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/spool"
	"github.com/shoal/shoal/ingest/internal/table"
)

// Options says how a file is read.
type Options struct {
	Settings config.Input
	// Directed is set if the edges will keep their direction.
	Directed bool
	// Decoded is set if the text has been converted from another character set.
	Decoded bool
	Note    func(string)
}

// A Format reads one kind of file into a graph.
type Format func(ctx context.Context, g *Graph, r io.Reader) error

// A direction is what a file says of an edge.
type direction uint8

const (
	unstated direction = iota
	directed
	undirected
	mutual
)

type node struct {
	id, label string
	spells    []spell
	src, dst  bool // The ends of edges that it stands at.
}

// captions holds the attributes of a node that may say what to call it.
type captions struct{ label, name string }

func (c *captions) set(key, value string) {
	switch strings.ToLower(key) {
	case "label":
		c.label = value
	case "name":
		c.name = value
	}
}

func (c *captions) best() string { return cmp.Or(c.label, c.name) }

type attribute struct {
	Name, Value string
	// During is set if the value holds only for a time.
	During *spell
}

// An edge is exported field by field for gob.
type edge struct {
	Line       int
	Src, Dst   int
	Direction  direction
	Attributes []attribute
	Spells     []spell
	// Defaults holds those that were declared since the edge before. They hold for
	// this edge and all later ones.
	Defaults []attribute
}

func (e *edge) set(name, value string) {
	if value != "" {
		e.Attributes = append(e.Attributes, attribute{Name: name, Value: value})
	}
}

// Graph is a file that has been read.
type Graph struct {
	// Name is that of its format.
	Name string

	Options
	ends       [2]string // The names of their columns.
	nodes      []node
	index      map[string]int
	columns    []string
	column     map[string]int
	memory     bounded.Memory
	directions [mutual + 1]int
	clock      clock
	begun      bool // The file's first graph has started.
	oddValue   bool // Some attribute called value is no weight.
	defaults   edge // Holds those that wait for the next edge.

	spool   *spool.Spool
	encoder *gob.Encoder
	edges   *io.SectionReader
}

// Read reads a file, which is in UTF-8 unless it is XML that declares otherwise.
func Read(ctx context.Context, format Format, r io.Reader, s *spool.Spool, o Options) (*Graph, error) {
	rules, err := field.NewRules(o.Settings)
	if err != nil {
		return nil, err
	}
	g := &Graph{
		Options: o,
		ends:    [2]string{"source", "target"},
		index:   map[string]int{},
		column:  map[string]int{},
		clock:   clock{rules: rules},
		spool:   s,
	}
	g.edges, err = s.Add(func(w io.Writer) error {
		g.encoder = gob.NewEncoder(w)
		return format(ctx, g, r)
	})
	return g, err
}

// nodeSize is about what a node takes beside its strings, in the list and the index.
const nodeSize = 128

// node returns the index of a node, which need not have been declared.
func (g *Graph) node(id string) (int, error) {
	i, known := g.index[id]
	if known {
		return i, nil
	}
	id = strings.Clone(id)
	g.index[id] = len(g.nodes)
	g.nodes = append(g.nodes, node{id: id, spells: forever})
	return len(g.nodes) - 1, g.memory.Hold(nodeSize + len(id))
}

func (g *Graph) addNode(id, label string, spells []spell) error {
	i, err := g.node(id)
	if err != nil || id == "" {
		return err
	}
	if strings.TrimSpace(label) != "" {
		g.nodes[i].label = strings.Clone(label)
	}
	size := len(label)
	for _, s := range spells {
		g.clock.see(s)
		size += nodeSize + len(s.Start.Text) + len(s.End.Text)
	}
	g.nodes[i].spells = joined(spells)
	return g.memory.Hold(size)
}

func (g *Graph) addEdge(src, dst string, e *edge) (err error) {
	if e.Src, err = g.node(src); err != nil {
		return err
	}
	return g.addEdgeTo(dst, e)
}

// addEdgeTo adds an edge whose Src is set.
func (g *Graph) addEdgeTo(dst string, e *edge) (err error) {
	if e.Dst, err = g.node(dst); err != nil {
		return err
	}
	g.nodes[e.Src].src, g.nodes[e.Dst].dst = true, true
	g.directions[e.Direction]++
	for _, s := range e.Spells {
		g.clock.see(s)
	}
	e.Defaults, g.defaults = g.defaults.Attributes, edge{}
	for _, a := range slices.Concat(e.Defaults, e.Attributes) {
		if a.During != nil {
			g.clock.see(*a.During)
		}
		if a.Name == "value" {
			n, err := g.clock.rules.Number(a.Value)
			g.oddValue = g.oddValue || err != nil || !(n > 0)
		}
		if err := g.addColumn(a.Name); err != nil {
			return err
		}
	}
	return g.encoder.Encode(e)
}

func (g *Graph) addColumn(name string) error {
	if _, known := g.column[name]; known {
		return nil
	}
	if len(g.columns) == table.MaxColumns {
		return fmt.Errorf("its edges have more than the limit of %d attributes", table.MaxColumns)
	}
	g.column[name] = len(g.columns)
	g.columns = append(g.columns, name)
	return g.memory.Hold(len(name))
}

// maxParts bounds the attributes and spells of one node or edge, which a document
// may repeat without end.
const maxParts = 1 << 16

// check fails if an edge that is being read has grown too large.
func (e *edge) check() error {
	if len(e.Attributes)+len(e.Spells) > maxParts {
		return fmt.Errorf("a node or an edge has more than the limit of %d attributes and spells", maxParts)
	}
	return nil
}

// direct settles all edges at once, for a file that may say so after them.
func (g *Graph) direct(isDirected bool) {
	all := undirected
	if isDirected {
		all = directed
	}
	g.directions[all], g.directions[unstated] = g.directions[unstated], 0
}

// ifFirstGraph calls read for the first graph of a file, and notes any other.
func (g *Graph) ifFirstGraph(read func() error) error {
	if g.begun {
		g.noteFurtherGraphs()
		return nil
	}
	g.begun = true
	return read()
}

func (g *Graph) noteFurtherGraphs() {
	g.Note("the file holds several graphs, and only the first is read")
}
