package evidence

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal/shoal/incremental/internal/graph"
)

// bots knows the nodes that are tied to much of the graph. Such a node says little about
// anyone, but its edges blur every group. So they are discounted, by degrees, as it
// reaches more of the graph and has more edges than its peers.
type bots struct {
	suspects []suspect // in order of node
	// surveyed is set once all nodes were looked at. From then on the touched ones are.
	surveyed bool
}

// suspect is a node with enough edges to be judged.
type suspect struct {
	node     graph.Node
	discount uint8
	// share is its neighbours over the graph's nodes, and ratio over the mean, when it was
	// judged. A judgement costs its degree, so it stands until one of them is far off.
	share, ratio float32
}

const (
	// The discount rises from nothing to all between these shares of the graph, times the
	// same between these multiples of the mean number of ties. In a dense graph everyone
	// reaches far, and in a large one many hubs are true leaders: a bot needs both.
	lowShare, highShare = 0.25, 0.5
	lowRatio, highRatio = 2, 4
	// rejudgeAt is how far off a judgement's share or ratio may get.
	rejudgeAt = 1.0 / 8
)

// discountBots judges the nodes that have become suspects, or have changed enough.
func (m *Method) discountBots(d *graph.Delta) {
	for _, n := range d.Touched {
		m.suspect(n)
	}
	if !m.bots.surveyed {
		for n := range graph.Node(m.g.Span()) {
			m.suspect(n)
		}
		m.bots.surveyed = true
	}
	m.g.Meter.Add(len(m.bots.suspects))
	kept := m.bots.suspects[:0]
	for _, s := range m.bots.suspects {
		if now := m.measure(s.node); !near(now.share, s.share) || !near(now.ratio, s.ratio) {
			s = m.judge(now)
			changes := m.view.SetDiscount(s.node, s.discount)
			m.Reweigh(changes)
			m.NoticeEdges(changes)
			if !s.suspicious(m.g) {
				continue
			}
		}
		kept = append(kept, s)
	}
	m.bots.suspects = kept
}

// suspect lists n, as never judged, if it has enough edges and is not listed yet.
func (m *Method) suspect(n graph.Node) {
	if !m.measure(n).suspicious(m.g) {
		return
	}
	i, listed := slices.BinarySearchFunc(m.bots.suspects, n, func(s suspect, n graph.Node) int { return cmp.Compare(s.node, n) })
	if !listed {
		m.bots.suspects = slices.Insert(m.bots.suspects, i, suspect{node: n})
	}
}

func near(now, then float32) bool { return max(now-then, then-now) < rejudgeAt*then }

func (m *Method) measure(n graph.Node) suspect {
	// Where edges are returned, a node has fewer neighbours than edges.
	part, nodes := float32(m.g.EdgesAt(n))/float32(m.g.EdgeCount()), float32(m.g.NodeCount())
	return suspect{node: n, share: part * float32(m.g.TieCount()) / nodes, ratio: part * nodes / 2}
}

// suspicious spares a node whose neighbours would make a tiny graph.
func (s suspect) suspicious(g *graph.Graph) bool {
	return s.share > lowShare && s.ratio > lowRatio && s.share*float32(g.NodeCount()) > tinyNodes
}

func (m *Method) judge(s suspect) suspect {
	if !s.suspicious(m.g) {
		return s
	}
	// The hub of a star has many neighbours, but no other edge is near it.
	m.g.Count(s.node)
	edges, others := m.g.Edges(s.node), 0
	for _, e := range edges {
		others += m.g.EdgesAt(e.To) - 1
	}
	reach := min(float64(s.share), float64(others)/float64(max(1, 2*(m.g.EdgeCount()-len(edges)))))
	s.discount = uint8(math.Round(graph.FullDiscount * ramp(reach, lowShare, highShare) * ramp(float64(s.ratio), lowRatio, highRatio)))
	return s
}

// ramp rises from 0 at low to 1 at high.
func ramp(x, low, high float64) float64 { return min(max((x-low)/(high-low), 0), 1) }
