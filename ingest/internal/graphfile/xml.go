package graphfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/shoal/shoal/ingest/internal/bounded"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
)

// XML is the Format of GraphML and GEXF.
func XML(_ context.Context, g *Graph, r io.Reader) error {
	doc := &xmlGraph{Graph: g, xml: bounded.NewXML(r, g.Decoded), names: map[string]string{}}
	err := doc.xml.Children(func(root bounded.Element) error {
		switch {
		case g.Name != "":
			g.noteFurtherGraphs()
			return nil
		case root.Name == "graphml":
			g.Name = "GraphML"
			return graphML{doc}.read()
		case root.Name == "gexf":
			g.Name = "GEXF"
			return (&gexf{xmlGraph: doc}).read()
		}
		return fmt.Errorf("it is XML with the root %s: want GraphML or GEXF, or export the edges as CSV", field.Quote(root.Name))
	})
	if err == nil && g.Name == "" {
		return errors.New("it is XML with no element")
	}
	return err
}

// An xmlGraph is what GraphML and GEXF have in common. Both declare attributes
// under ids, with names and defaults, before they use them.
type xmlGraph struct {
	*Graph
	xml   *bounded.XML
	names map[string]string // Of the attributes, by id.
}

// directions holds the words for them in both XML formats.
var directions = map[string]direction{"directed": directed, "true": directed, "undirected": undirected, "false": undirected, "mutual": mutual}

// declare names an attribute.
func (d *xmlGraph) declare(id, name string) error {
	d.names[id] = name
	return d.memory.Hold(nodeSize + len(id) + len(name))
}

// nameOf returns the name of an attribute, or its id if it was not declared.
func (d *xmlGraph) nameOf(id string) string {
	id = rows.Short(id)
	return cmp.Or(d.names[id], id)
}

// readDefault reads the rest of the declaration of an attribute of edges.
func (d *xmlGraph) readDefault(name string) error {
	return d.xml.Each("default", func(bounded.Element) error {
		value, err := d.xml.Text(nil)
		d.defaults.set(name, rows.Short(strings.TrimSpace(value)))
		return cmp.Or(err, d.defaults.check())
	})
}

// newEdge returns an edge on the current line. word is what the edge says of its
// direction, if anything.
func (d *xmlGraph) newEdge(word string, usual direction) edge {
	return edge{Line: d.xml.Line(), Direction: cmp.Or(directions[word], usual)}
}
