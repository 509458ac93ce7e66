package inspect

import (
	"slices"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/base/cut"
)

// A window is full in either of two cases, both judged against its later half.
const (
	// Its nodes have enough neighbours to tell groups from chance, and it is more than
	// a row of unrelated bursts, in which the nodes would double with the events.
	fullDegree = 10
	nodeGrowth = 1.7
	// Or else the earlier half has hardly an edge that the later lacks.
	edgeGrowth = 1.15
	// minFull is the fewest events on which either is believed.
	minFull = 200
)

// never is the filling time of a window that does not fill within the sample.
const never = time.Duration(cut.Never)

// fillingTime returns how long a window takes to fill, as the median of some moments.
func (s *sample) fillingTime() time.Duration {
	var times []time.Duration
	for _, past := range s.probes(5) {
		times = append(times, fillingTime(past, s.actions))
	}
	slices.Sort(times)
	return times[len(times)/2]
}

// size is that of the graph in a window.
type size struct{ adds, nodes, edges float64 }

func (s size) full(half size) bool {
	dense := 2*s.edges >= fullDegree*s.nodes && s.nodes <= nodeGrowth*half.nodes
	return s.adds >= minFull && (dense || s.edges <= edgeGrowth*half.edges)
}

// fillingTime looks back from the last event for the shortest window that is full, and
// stays so while its adds double. Events of one instant are taken together.
//
// Under actions the nodes are the actors, and an object ties its k actors with k-1 edges.
func fillingTime(events []sampled, actions bool) time.Duration {
	nodes, edges := map[uint32]struct{}{}, map[uint64]struct{}{}
	objects, ends := map[uint32]struct{}{}, nodes
	if actions {
		ends = objects
	}
	adds, sizes := 0.0, []size{{}} // The first is that of the later half.
	found, foundAdds := never, 0.0
	for i, e := range slices.Backward(events) {
		if e.op == incremental.Add {
			adds++
			nodes[e.src], ends[e.dst], edges[e.pair()] = struct{}{}, struct{}{}, struct{}{}
		}
		if i > 0 && events[i-1].at == e.at {
			continue
		}
		now := size{adds, float64(len(nodes)), float64(len(edges) - len(objects))}
		sizes = append(sizes, now)
		for len(sizes) > 1 && sizes[1].adds <= adds/2 {
			sizes = sizes[1:]
		}
		switch {
		case !now.full(sizes[0]):
			found = never
		case found == never:
			found, foundAdds = cut.Between(e.at, events[len(events)-1].at), adds
		case adds >= 2*foundAdds:
			return found
		}
	}
	return found
}

// repeatShare returns the share of adds whose edge is added again within a window.
func (s *sample) repeatShare(window time.Duration) float64 {
	adds, edges := 0, map[uint64]struct{}{}
	for _, e := range within(s.probes(1)[0], window) {
		if e.op == incremental.Add {
			adds++
			edges[e.pair()] = struct{}{}
		}
	}
	return float64(adds-len(edges)) / float64(max(1, adds))
}
