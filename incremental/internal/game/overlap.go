package game

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// maxHosts is the most groups that a node is a guest in.
const maxHosts = 2

// hosts is sorted, with None for unused places first.
type hosts [maxHosts]cover.Group

// placeGuests decides afresh where each unsettled node is a guest.
func (g *Game) placeGuests() {
	g.round = g.unsettled.Drain(dense.Reuse(g.round))
	g.verdicts = dense.Extend(dense.Reuse(g.verdicts), len(g.round))
	parallel.For(len(g.tallies), len(g.round), 128, func(worker, from, to int) {
		for i := from; i < to; i++ {
			g.verdicts[i] = g.hostsOf(&g.tallies[worker].Tally, g.round[i])
		}
	})
	for i, n := range g.round {
		groups := g.verdicts[i][:]
		for len(groups) > 0 && groups[0] == cover.None {
			groups = groups[1:]
		}
		if !slices.Equal(groups, g.cover.GuestOf(n)) {
			g.cover.SetGuestOf(n, groups)
			g.regrouped.Add(g.p.Home(n))
		}
	}
}

// hostsOf returns the groups besides its home to which n has the strongest claims.
func (g *Game) hostsOf(t *cover.Tally, n graph.Node) (best hosts) {
	var claims [maxHosts]float64
	home, degree, now := g.p.Home(n), g.g.Degree(n), g.cover.GuestOf(n)
	links := t.Node(g.p, n)
	for _, l := range links {
		if l.Group == home {
			continue
		}
		claim := g.claim(l, degree, len(g.g.Edges(n)))
		if slices.Contains(now, l.Group) {
			claim *= Loyalty
		}
		if claim <= 1+1e-9 {
			continue
		}
		group := l.Group
		for i := range best {
			if claim > claims[i] || claim == claims[i] && group < best[i] {
				claims[i], claim, best[i], group = claim, claims[i], group, best[i]
			}
		}
	}
	slices.Sort(best[:])
	return best
}

// claim is above 1 if a node belongs in a group by either paper's rule.
func (g *Game) claim(l cover.Link, degree int64, edges int) float64 {
	s := g.p.Sums(l.Group)
	var claim float64
	if l.Edges >= 2 {
		claim = (float64(l.Weight)/float64(degree) - float64(s.Volume)/float64(g.g.Volume())) / Share
	}
	if s.Inner > 0 {
		claim = max(claim, g.joining(s, l.Weight, degree)/(Peer*g.meanStaying(s)))
	}
	return claim
}

// mergeTwins merges groups that have each other's residents as guests, since they
// would be one community under two ids. It reports whether there were any.
func (g *Game) mergeTwins() (merged bool) {
	g.asking = g.regrouped.Drain(dense.Reuse(g.asking))
	for _, c := range g.asking {
		if twin := g.twin(c); twin != cover.None {
			g.merge(c, twin)
			merged = true
		}
	}
	return merged
}

func (g *Game) twin(c cover.Group) cover.Group {
	for n := range g.p.Residents(c) {
		for _, other := range g.cover.GuestOf(n) {
			if g.p.Sums(other).Size > 0 && g.allGuests(c, other) && g.allGuests(other, c) {
				return other
			}
		}
		break // a twin hosts every resident, so asking one is enough
	}
	return cover.None
}

func (g *Game) allGuests(c, host cover.Group) bool {
	for n := range g.p.Residents(c) {
		if !slices.Contains(g.cover.GuestOf(n), host) {
			return false
		}
	}
	return true
}
