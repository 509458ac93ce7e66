package score

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/shoal/shoal/incremental"
)

// Graph is what a sequence of events leaves behind, with no window. It keeps a log of
// the adds, which only grows, and works out which are live when it is scored. An add is
// live unless its weight is zero, its index is below the mark of its edge or of either
// of its nodes or of a prefix of its id, or its end is before the latest time of any event.
type Graph struct {
	repeats  string
	directed bool
	nodes    numbering
	adds     []edge         // the weight is zero once the add is taken back by id
	byID     map[string]int // index into adds

	// The marks: how many adds there were at the last removal.
	edgeRemoved map[ends]int
	nodeRemoved map[int32]int
	prefixes    map[int32][]prefixMark // by node

	endOf  map[int]time.Time // by index in adds, for those that have an end
	latest time.Time
}

type prefixMark struct {
	prefix string
	adds   int
}

type ends struct{ u, v int32 }

type edge struct {
	ends
	weight float64
}

// NewGraph returns an empty graph that reads events as a tracker with these
// settings would.
func NewGraph(repeats string, directed bool) *Graph {
	return &Graph{
		repeats:     repeats,
		directed:    directed,
		nodes:       numbering{},
		byID:        map[string]int{},
		edgeRemoved: map[ends]int{},
		nodeRemoved: map[int32]int{},
		prefixes:    map[int32][]prefixMark{},
		endOf:       map[int]time.Time{},
	}
}

// Add applies events in order.
func (g *Graph) Add(events ...incremental.Event) {
	for _, e := range events {
		if e.Time.After(g.latest) {
			g.latest = e.Time
		}
		switch {
		case e.Op == incremental.RemoveNode:
			g.nodeRemoved[g.nodes.number(e.Src)] = len(g.adds)
		case e.Op == incremental.RemovePrefix:
			n := g.nodes.number(e.Src)
			g.prefixes[n] = append(g.prefixes[n], prefixMark{e.ID, len(g.adds)})
		case e.Op == incremental.Remove && e.ID != "":
			g.takeBack(e.ID)
		case e.Op == incremental.Remove:
			g.edgeRemoved[g.ends(e)] = len(g.adds)
		case e.Src == e.Dst:
			g.takeBack(e.ID) // a self-loop is no edge, but it still replaces the add with its id
		default:
			if e.ID != "" {
				g.takeBack(e.ID)
				g.byID[e.ID] = len(g.adds)
			}
			if !e.End.IsZero() {
				g.endOf[len(g.adds)] = e.End
			}
			g.adds = append(g.adds, edge{g.ends(e), cmp.Or(e.Weight, 1)})
		}
	}
}

func (g *Graph) takeBack(id string) {
	if i, ok := g.byID[id]; ok {
		g.adds[i].weight = 0
		delete(g.byID, id)
	}
}

// takeBackPrefixes settles the marks of prefixes in one pass over the ids.
func (g *Graph) takeBackPrefixes() {
	if len(g.prefixes) == 0 {
		return
	}
	for id, i := range g.byID {
		covers := func(m prefixMark) bool { return i < m.adds && strings.HasPrefix(id, m.prefix) }
		if slices.ContainsFunc(g.prefixes[g.adds[i].u], covers) || slices.ContainsFunc(g.prefixes[g.adds[i].v], covers) {
			g.takeBack(id)
		}
	}
	clear(g.prefixes)
}

func (g *Graph) ends(e incremental.Event) ends {
	u, v := g.nodes.number(e.Src), g.nodes.number(e.Dst)
	if !g.directed && u > v {
		u, v = v, u
	}
	return ends{u, v}
}

// edges returns the live edges, each once.
func (g *Graph) edges() []edge {
	g.takeBackPrefixes()
	var edges []edge
	index := make(map[ends]int, len(g.adds))
	for i, add := range g.adds {
		if add.weight == 0 || i < max(g.edgeRemoved[add.ends], g.nodeRemoved[add.u], g.nodeRemoved[add.v]) {
			continue
		}
		if end, ok := g.endOf[i]; ok && end.Before(g.latest) {
			continue
		}
		switch j, seen := index[add.ends]; {
		case !seen:
			index[add.ends] = len(edges)
			edges = append(edges, add)
		case g.repeats == "latest":
			edges[j].weight = add.weight
		default:
			edges[j].weight += add.weight
		}
	}
	if g.repeats == "log" {
		for i := range edges {
			edges[i].weight = math.Log1p(edges[i].weight) / math.Ln2
		}
	}
	return edges
}
