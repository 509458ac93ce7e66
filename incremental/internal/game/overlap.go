package game

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
	"github.com/shoal/shoal/incremental/internal/potential"
)

// guestList is where one node should be a guest.
type guestList struct {
	node  graph.Node
	hosts []cover.Group
}

// placeGuests decides afresh, on all cores, where each unsettled node is a guest.
func (g *Game) placeGuests() {
	const grain = 128
	g.round = g.unsettled.Drain(dense.Reuse(g.round))
	changes := make([][]guestList, (len(g.round)+grain-1)/grain)
	parallel.For(len(g.tallies), len(g.round), grain, func(worker, from, to int) {
		var room [maxHosts]cover.Group
		for _, n := range g.round[from:to] {
			if hosts := g.hosts(&g.tallies[worker].Tally, n, room[:0]); !slices.Equal(hosts, g.cover.GuestOf(n)) {
				changes[from/grain] = append(changes[from/grain], guestList{n, slices.Clone(hosts)})
			}
		}
	})
	for _, lists := range changes {
		for _, l := range lists {
			g.cover.SetGuestOf(l.node, l.hosts)
			g.regrouped.Add(g.p.Home(l.node))
		}
	}
}

// hosts appends the groups besides its home to which n has a claim, sorted.
func (g *Game) hosts(t *cover.Tally, n graph.Node, hosts []cover.Group) []cover.Group {
	home, degree := g.p.Home(n), g.g.Degree(n)
	links := slices.DeleteFunc(t.Node(g.p, n), func(l cover.Link) bool {
		return l.Group == home || !g.claims(n, l, degree)
	})
	if len(links) > maxHosts {
		slices.SortFunc(links, func(a, b cover.Link) int {
			return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Group, b.Group))
		})
		links = links[:maxHosts]
	}
	for _, l := range links {
		hosts = append(hosts, l.Group)
	}
	slices.Sort(hosts)
	return hosts
}

// claims reports whether a node belongs in a group by either paper's rule.
func (g *Game) claims(n graph.Node, l cover.Link, degree int64) bool {
	bar := 1 + 1e-9 // a tie is no claim, whichever way it is rounded
	if l.Edges < 2 && float64(l.Weight) <= bar*loneShare*float64(degree) {
		return false
	}
	s := g.p.Sums(l.Group)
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
