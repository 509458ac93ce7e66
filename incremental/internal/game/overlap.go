package game

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/potential"
)

// appendHosts appends the groups besides its home to which n has a claim, sorted.
// It reorders links.
func (g *Game) appendHosts(hosts []cover.Group, n graph.Node, links []cover.Link) []cover.Group {
	home, degree, claimed := g.p.Home(n), g.g.Degree(n), links[:0]
	lone := int64(loneShare * tieBreak * float64(degree))
	for _, l := range links {
		if (l.Edges >= 2 || l.Weight > lone) && l.Group != home {
			claimed = append(claimed, l)
		}
	}
	g.p.PrefetchSums(claimed)
	claimed = slices.DeleteFunc(claimed, func(l cover.Link) bool { return !g.claims(n, l, degree) })
	if len(claimed) > maxHosts {
		slices.SortFunc(claimed, func(a, b cover.Link) int {
			return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Group, b.Group))
		})
		claimed = claimed[:maxHosts]
	}
	for _, l := range claimed {
		hosts = append(hosts, l.Group)
	}
	slices.Sort(hosts[len(hosts)-len(claimed):])
	return hosts
}

func (g *Game) setHosts(n graph.Node, hosts []cover.Group) {
	g.cover.SetGuestOf(n, hosts)
	g.regrouped.Add(g.p.Home(n))
}

// tieBreak raises each bar a little, so that meeting it exactly is no claim,
// whichever way the weights were rounded.
const tieBreak = 1 + 1e-9

// claims reports whether a node belongs in a group by either paper's rule.
func (g *Game) claims(n graph.Node, l cover.Link, degree int64) bool {
	s, bar := g.p.Sums(l.Group), tieBreak
	if l.Edges >= 2 {
		if slices.Contains(g.cover.GuestOf(n), l.Group) {
			bar *= loyalty
		}
		if potential.Share(l.Weight, degree, s.Volume, float64(g.g.Volume())) > bar*guestShare {
			return true
		}
	}
	// Joining is at most 2 * link * rate, and meanStaying at least in/size * rate.
	return s.Inner > 0 && 2*float64(l.Weight)*float64(s.Size) > bar*peerShare*float64(s.Inner) &&
		g.Joining(s, l.Weight, degree) > bar*peerShare*g.meanStaying(s)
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
