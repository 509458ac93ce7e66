package evidence

import (
	"cmp"
	"math"
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/play"
)

const (
	// A step's searches may read searchFloor edges in vain, and searchEdge more for each that
	// it added, or fewer between established groups. That is enough to follow one new edge through
	// a group of a hundred.
	searchFloor       = 4096
	searchEdge        = 64
	searchEstablished = 8
	// maxIdle is how many nodes in a row may bring a region no gain. A loose group pays
	// only once enough of it is there.
	maxIdle = 32
	// A seed may reach nodes with this many edges for each of its new ones, even if
	// they are hubs.
	hubFactor = 16
	// maxRegion is the most nodes in a region. Each node that comes or goes is chosen by a
	// scan of the others, so a larger one would cost the square of its size. The rest of a
	// larger group can follow by node moves.
	maxRegion = 1024
)

// search finds dense groups where a step has added edges, without a walk over the
// communities that they lie in. No single node gains by being the first to leave, so
// node moves cannot find them, and a review of a huge community is rare.
//
// A node and its new neighbours are the seed of a region. The region grows by the
// outsiders that are best tied to it, and is then peeled, worst tied first. The best
// region on the way leaves, if it is worth more outside. Nodes with the most new
// edges go first, until the step's budget is spent.
type search struct {
	*Method
	region
	budget int

	added  []dense.Keyed[graph.Node] // each added edge from both ends
	sorter dense.Sorter[graph.Node]
	seeds  [][]dense.Keyed[graph.Node]
	done   dense.Set // nodes that were in the best of some region
	peeled []graph.Node
}

func (s *search) run(m *Method, d *graph.Delta) {
	s.Method, s.added, s.seeds = m, dense.Reuse(s.added), dense.Reuse(s.seeds)
	s.budget = searchFloor
	for _, e := range m.view.Changes(d) {
		if e.After > e.Before {
			s.added = append(s.added, dense.Keyed[graph.Node]{Key: uint64(e.U), Value: e.V}, dense.Keyed[graph.Node]{Key: uint64(e.V), Value: e.U})
			s.budget += m.earned(e)
		}
	}
	s.sorter.Sort(s.added)
	for rest := s.added; len(rest) > 0; {
		count := 1
		for count < len(rest) && rest[count].Key == rest[0].Key {
			count++
		}
		s.seeds, rest = append(s.seeds, rest[:count]), rest[count:]
	}
	slices.SortStableFunc(s.seeds, func(a, b []dense.Keyed[graph.Node]) int { return cmp.Compare(len(b), len(a)) })

	for _, seed := range s.seeds {
		if s.budget <= 0 {
			break
		}
		if n := graph.Node(seed[0].Key); !s.done.Has(n) {
			s.from(n, seed)
		}
	}
	s.peeled = s.done.Drain(dense.Reuse(s.peeled))
}

// earned is what an added edge adds to the budget.
func (m *Method) earned(e graph.EdgeChange) int {
	if m.established(m.Sums(m.Home(e.U))) && m.established(m.Sums(m.Home(e.V))) {
		return searchEstablished
	}
	return searchEdge
}

func (s *search) from(n graph.Node, seed []dense.Keyed[graph.Node]) {
	// A hub costs more to read than a few new edges pay for. It can follow by a node move.
	limit := max(play.HubEdges, hubFactor*len(seed))
	if s.g.EdgesAt(n) > limit {
		return
	}
	s.open(s.Method)
	s.take(n)
	for _, neighbour := range seed {
		// Half of the room is left for growing.
		if s.g.EdgesAt(neighbour.Value) <= limit && s.read < s.budget && s.sums.Size < maxRegion/2 {
			s.take(neighbour.Value)
		}
	}
	s.grow(limit)
	piece, leaves := s.peel()
	s.close()
	s.g.Meter.Add(s.read)
	for _, n := range piece {
		s.done.Add(n)
	}
	if leaves {
		slices.Sort(piece)
		s.Split(piece)
	} else {
		s.budget -= s.read
	}
}

// grow takes in outsiders until none has two edges to the region, or some in a row
// have brought no gain.
func (s *search) grow(limit int) {
	best, idle := s.gain(), 0
	for idle < maxIdle && s.read < s.budget && s.sums.Size < maxRegion {
		n, ok := s.bestOutsider(limit)
		if !ok {
			return
		}
		s.take(n)
		idle++
		if gain := s.gain(); gain > best {
			best, idle = gain, 0
		}
	}
}

// peel takes the region apart. It returns the nodes that it had when it gained most
// over its margin, and whether they should leave.
func (s *search) peel() (piece []graph.Node, leaves bool) {
	s.peeled = s.peeled[:0]
	start, best := 0, math.Inf(-1)
	for s.sums.Size > 0 {
		// A tree never pays for its labels.
		if gain := s.gain() - splitMargin(s.sums.Size); gain > best && s.edges >= int(s.sums.Size) {
			start, best, leaves = len(s.peeled), gain, gain > 0 && !s.known()
		} else if len(s.peeled) == 0 {
			return nil, false
		}
		n := s.worstInsider()
		s.drop(n)
		s.peeled = append(s.peeled, n)
	}
	return s.peeled[start:], leaves
}
