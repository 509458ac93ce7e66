package game

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// memory keeps a node that is torn between two groups from following every small
// shift in its ties. Going back once is free, since the first move may have been a
// mistake. After that it takes a clear gain to change sides again.
type memory struct {
	departures []departure // by node

	moved    dense.Set
	departed []graph.Node // the nodes whose departure the last step changed
}

// departure is twice the home that a node last left, plus 1 if it left it for the
// home that it had before.
type departure uint32

func (d departure) from() cover.Group { return cover.Group(d >> 1) }

// shunned is the group that the node is slow to go back to, or None.
func (d departure) shunned() cover.Group { return d.from() * cover.Group(d&1) }

// noteDepartures ends a step. Moves that were undone within it do not count.
func (g *Game) noteDepartures() {
	moved := g.moved.Drain(dense.Reuse(g.departed))
	g.departed = moved[:0]
	for _, n := range moved {
		var d departure
		switch home, last := g.p.Home(n), g.cover.LastHome(n); home {
		case last:
			continue
		case cover.None:
		case g.departures[n].from():
			d = departure(last<<1 | 1)
		default:
			d = departure(last << 1)
		}
		if d != g.departures[n] {
			g.departures[n], g.departed = d, append(g.departed, n)
		}
	}
}
