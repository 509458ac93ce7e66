package game

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// connect cuts the groups that have come apart, and reports whether there were any.
func (g *Game) connect() (cut bool) {
	g.round, g.ends, g.runs = g.loose.Drain(dense.Reuse(g.round)), dense.Reuse(g.ends), dense.Reuse(g.runs)
	g.ends = slices.Grow(g.ends, len(g.round))
	for _, n := range g.round {
		g.ends = append(g.ends, dense.Keyed[graph.Node]{Key: uint64(g.p.Home(n)), Value: n})
	}
	g.sorter.Sort(g.ends)
	for i, end := range g.ends {
		g.round[i] = end.Value
		if i == 0 || end.Key != g.ends[i-1].Key {
			g.runs = append(g.runs, i)
			if g.overlap {
				g.regrouped.Add(cover.Group(end.Key))
			}
		}
	}
	groups := len(g.runs)
	g.runs = append(g.runs, len(g.ends))
	return g.splitWhere(groups, grain, func(worker, i int) [][]graph.Node {
		if i%grain == 0 {
			g.g.Prefetch(g.round[g.runs[i]:g.runs[min(i+grain, groups)]])
		}
		if ends := g.ends[g.runs[i]:g.runs[i+1]]; len(ends) > 1 {
			return g.searchers[worker].pieces(g, ends, g.scratch)
		}
		return nil
	})
}

// searcher finds the parts of a group that have come apart. Each worker has its own.
//
// A group can only break where it lost an edge or a resident, so every part holds
// one of the loose ends that such a loss left. A search starts from each, searches
// unite where they meet, and all stop once a single one is still going. In a sound
// group that takes a few steps, however large the group is.
type searcher struct {
	reached []graph.Node // also the queue
	// Long lists of edges are followed a little at a time, when nothing else waits.
	putOff   []unfollowed
	searches []search
	going    int
}

// unfollowed is the edges of a node from some place on.
type unfollowed struct {
	node graph.Node
	from int
}

const edgesAtATime = 32

type search struct {
	parent  uint32 // in a union-find forest
	waiting int    // for a root: its nodes whose edges are still to be followed
}

// pieces returns the parts that must leave a group, each sorted. The largest stays.
// owners is zeroed scratch by node, shared by searchers of different groups.
func (s *searcher) pieces(game *Game, ends []dense.Keyed[graph.Node], owners []uint32) [][]graph.Node {
	c := cover.Group(ends[0].Key)
	s.reached, s.putOff = dense.Reuse(s.reached), dense.Reuse(s.putOff)
	s.searches, s.going = append(dense.Reuse(s.searches), search{}), len(ends)
	for _, end := range ends {
		owners[end.Value] = uint32(len(s.searches))
		s.searches = append(s.searches, search{owners[end.Value], 1})
		s.reached = append(s.reached, end.Value)
	}
	var at cursor
	s.run(game, c, owners, &at, 1)
	pieces, found := s.finished(owners)
	if size := int(game.p.Sums(c).Size); 2*found >= size {
		// Which search is left going depends on the order of edges. That must not
		// decide which part stays, unless it is the largest anyway.
		s.run(game, c, owners, &at, 0)
		pieces, _ = s.finished(owners)
		slices.SortFunc(pieces, largestFirst)
		pieces = pieces[1:]
	}
	for _, n := range s.reached {
		owners[n] = 0
	}
	slices.SortFunc(pieces, largestFirst)
	return pieces
}

// cursor is how far run has come in its two queues.
type cursor struct{ reached, putOff int }

// run goes on until no more than limit searches are going.
func (s *searcher) run(game *Game, c cover.Group, owners []uint32, at *cursor, limit int) {
	for s.going > limit {
		var u unfollowed
		if at.reached < len(s.reached) {
			u.node = s.reached[at.reached]
			at.reached++
		} else {
			u = s.putOff[at.putOff]
			at.putOff++
		}
		root, edges := s.root(owners[u.node]), game.g.Edges(u.node)
		for _, e := range edges[u.from:min(u.from+edgesAtATime, len(edges))] {
			if game.p.Home(e.To) != c {
				continue
			}
			if owners[e.To] == 0 {
				owners[e.To] = root
				s.reached = append(s.reached, e.To)
				s.searches[root].waiting++
			} else if other := s.root(owners[e.To]); other != root {
				s.searches[other].parent = root
				s.searches[root].waiting += s.searches[other].waiting
				s.going--
			}
		}
		if u.from += edgesAtATime; u.from < len(edges) {
			s.putOff = append(s.putOff, u)
		} else if s.searches[root].waiting--; s.searches[root].waiting == 0 {
			s.going--
		}
	}
}

func (s *searcher) root(i uint32) uint32 {
	for s.searches[i].parent != i {
		s.searches[i].parent = s.searches[s.searches[i].parent].parent
		i = s.searches[i].parent
	}
	return i
}

// finished returns the parts that were searched to their end, and their total size.
func (s *searcher) finished(owners []uint32) (pieces [][]graph.Node, total int) {
	var places map[uint32]int
	for _, n := range s.reached {
		root := s.root(owners[n])
		if s.searches[root].waiting > 0 {
			continue
		}
		if places == nil {
			places = map[uint32]int{}
		}
		if _, ok := places[root]; !ok {
			places[root], pieces = len(pieces), append(pieces, nil)
		}
		pieces[places[root]] = append(pieces[places[root]], n)
		total++
	}
	for _, piece := range pieces {
		slices.Sort(piece)
	}
	return pieces, total
}
