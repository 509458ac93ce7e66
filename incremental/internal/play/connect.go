package play

import (
	"math"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// connection proves that the residents of each group are connected, without a walk
// over the group. It is the two-phase repair of shortest paths (Ramalingam and Reps,
// 1996), except that the paths need not be short.
//
// Every node has a height, or 0 if it has none yet. One resident of a group at most is
// at the top, and each other one with a height has a higher neighbour at home, which
// supports it. So all of those are connected, by way of the top. A node that may have
// lost its support is loose until connect has looked at it.
//
// Heights depend on the order of edges, and are not stored. They decide how much is
// searched, and never what is found.
type connection struct {
	heights []uint32 // by node
	loose   dense.Set

	searchers []searcher
	ends      []dense.Keyed[graph.Node] // the loose nodes, by home
	runs      []int                     // where each home starts in ends
	sorter    dense.Sorter[graph.Node]
}

const top = math.MaxUint32

// loosen notes that n has lost a neighbour within its home.
func (c *connection) loosen(n, lost graph.Node) {
	if c.heights[n] <= c.heights[lost] {
		c.loose.Add(n)
	}
}

// arrive notes that n has a new home.
func (c *connection) arrive(n graph.Node) {
	c.heights[n] = 0
	c.loose.Add(n)
}

// connect cuts the groups that have come apart, and reports whether there were any.
func (e *Engine) connect() (cut bool) {
	e.round, e.ends, e.runs = e.loose.Drain(dense.Reuse(e.round)), dense.Reuse(e.ends), dense.Reuse(e.runs)
	e.ends = slices.Grow(e.ends, len(e.round))
	for _, n := range e.round {
		e.ends = append(e.ends, dense.Keyed[graph.Node]{Key: uint64(e.Home(n)), Value: n})
	}
	e.sorter.Sort(e.ends)
	for i, end := range e.ends {
		e.round[i] = end.Value
		if i == 0 || end.Key != e.ends[i-1].Key {
			e.runs = append(e.runs, i)
		}
	}
	groups := len(e.runs)
	e.runs = append(e.runs, len(e.ends))
	return e.splitWhere(groups, grain, func(worker, i int) [][]graph.Node {
		if i%grain == 0 {
			e.g.Prefetch(e.round[e.runs[i]:e.runs[min(i+grain, groups)]])
		}
		return e.searchers[worker].pieces(e, e.round[e.runs[i]:e.runs[i+1]])
	})
}

// searcher repairs the heights of one group at a time. Each worker has its own. They
// share the engine's scratch for their marks, since no two have the same residents.
type searcher struct {
	*Engine
	group   cover.Group
	work    []graph.Node
	orphans []graph.Node
	read    int      // edges, since the search of this group began
	_       [64]byte // keeps two workers from writing to one cache line
}

// The marks of a node.
const (
	unmarked = iota
	waiting  // to be asked for its support
	orphan   // has none
)

// pieces returns the parts that must leave the group of some loose nodes, each sorted.
// The largest stays.
func (s *searcher) pieces(e *Engine, loose []graph.Node) (pieces [][]graph.Node) {
	s.Engine, s.group, s.read = e, e.Home(loose[0]), len(loose)
	defer func() { s.g.Meter.Add(s.read) }()
	s.findOrphans(loose)
	rest := int(s.Sums(s.group).Size)
	if len(s.orphans) < rest {
		s.adoptOrphans()
	}
	if len(s.orphans) == 0 {
		return nil
	}
	s.orphans = append(s.orphans, s.orphans[0])
	s.orphans[0] = s.chooseTop()
	largest := 0
	for _, n := range s.orphans {
		if s.scratch[n] != orphan {
			continue
		}
		s.work = s.work[:0]
		s.raise(n, top)
		s.spread()
		if len(s.work) == int(s.Sums(s.group).Size) {
			return nil
		}
		pieces = append(pieces, slices.Sorted(slices.Values(s.work)))
		rest, largest = rest-len(s.work), max(largest, len(s.work))
	}
	if rest > largest {
		slices.SortFunc(pieces, largestFirst)
		return pieces
	}
	if rest > 0 {
		pieces = append(pieces, s.others())
	}
	return allButLargest(pieces)
}

// chooseTop returns the orphan that is to be the next top. One with many edges is slow to
// leave, and has short paths to the others. Among those with about as many it takes any at
// random. Otherwise a chain that expires from one end could lose its top in every step.
func (s *searcher) chooseTop() (best graph.Node) {
	var most uint64
	for _, n := range s.orphans {
		// The number of edges counts between once and twice.
		if claim := uint64(s.g.EdgesAt(n)) * (1<<30 + mix(s.salt, uint64(n))>>34); claim > most {
			best, most = n, claim
		}
	}
	return best
}

// findOrphans lists the nodes that have no support, or only that of other orphans, and
// takes their heights away.
func (s *searcher) findOrphans(loose []graph.Node) {
	s.work, s.orphans = append(dense.Reuse(s.work), loose...), dense.Reuse(s.orphans)
	whole := len(loose) == int(s.Sums(s.group).Size)
	for _, n := range loose {
		s.scratch[n] = waiting
	}
	for i := 0; i < len(s.work); i++ {
		n, height := s.work[i], s.heights[s.work[i]]
		if !whole && (height == top || height > 0 && s.support(n, height) > height) {
			s.scratch[n] = unmarked
			continue
		}
		s.scratch[n], s.heights[n], s.orphans = orphan, 0, append(s.orphans, n)
		if whole {
			continue
		}
		s.read += s.g.EdgesAt(n)
		for _, e := range s.g.Edges(n) {
			if s.Home(e.To) == s.group && s.heights[e.To] < max(height, 1) && s.scratch[e.To] == unmarked {
				s.scratch[e.To], s.work = waiting, append(s.work, e.To)
			}
		}
	}
}

// support returns the greatest height among n's neighbours at home, or the first that
// is more than enough.
func (s *searcher) support(n graph.Node, enough uint32) (height uint32) {
	for _, e := range s.g.Edges(n) {
		s.read++
		if s.Home(e.To) == s.group {
			height = max(height, s.heights[e.To])
		}
		if height > enough {
			break
		}
	}
	return height
}

// adoptOrphans gives new heights to the orphans that still have a path to the top,
// and leaves the others in the list.
func (s *searcher) adoptOrphans() {
	s.work = s.work[:0]
	for _, n := range s.orphans {
		if height := s.support(n, top-1); height > 0 {
			s.raise(n, height-1)
		}
	}
	if len(s.work) < len(s.orphans) {
		s.spread()
	}
	s.orphans = slices.DeleteFunc(s.orphans, func(n graph.Node) bool { return s.scratch[n] != orphan })
}

func (s *searcher) raise(n graph.Node, height uint32) {
	s.scratch[n], s.heights[n], s.work = unmarked, height, append(s.work, n)
}

// spread gives heights to all orphans that can be reached from the nodes that have just got one.
func (s *searcher) spread() {
	for i := 0; i < len(s.work); i++ { //nolint:intrange // The list grows.
		below := max(s.heights[s.work[i]], 1) - 1
		s.read += s.g.EdgesAt(s.work[i])
		for _, e := range s.g.Edges(s.work[i]) {
			if s.Home(e.To) == s.group && s.scratch[e.To] == orphan {
				s.raise(e.To, below)
			}
		}
	}
}

// others returns the residents that are not in the list of orphans, sorted.
func (s *searcher) others() []graph.Node {
	slices.Sort(s.orphans)
	others := slices.DeleteFunc(s.AppendResidents(nil, s.group), func(n graph.Node) bool {
		_, found := slices.BinarySearch(s.orphans, n)
		return found
	})
	slices.Sort(others)
	return others
}
