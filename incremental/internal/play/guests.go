package play

import (
	"cmp"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/potential"
)

const (
	// guestShare is the payoff above which OCEO lets a node join.
	guestShare = 0.2
	// loyalty scales the bar for a node that is a guest already.
	loyalty = 0.8
	// maxHosts is the most groups that a node is a guest in.
	maxHosts = 15
)

// appendHosts appends the groups besides its home to which n has a claim, sorted.
// It reorders links.
func (e *Engine) appendHosts(hosts []cover.Group, n graph.Node, links []cover.Link) []cover.Group {
	home, degree, claimed := e.Home(n), e.View().Degree(n), links[:0]
	lone := int64(e.tuning.LoneShare * tieBreak * float64(degree))
	for _, l := range links {
		if (l.Edges >= 2 || l.Weight > lone) && l.Group != home {
			claimed = append(claimed, l)
		}
	}
	e.PrefetchSums(claimed)
	claimed = slices.DeleteFunc(claimed, func(l cover.Link) bool { return !e.claims(n, l, degree) })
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

func (e *Engine) setHosts(n graph.Node, hosts []cover.Group) {
	e.cover.SetGuestOf(n, hosts)
	e.regrouped.Add(e.Home(n))
}

// tieBreak raises each bar a little, so that meeting it exactly is no claim,
// whichever way the weights were rounded.
const tieBreak = 1 + 1e-9

func (e *Engine) claims(n graph.Node, l cover.Link, degree int64) bool {
	bar := tieBreak
	if l.Edges >= 2 && slices.Contains(e.cover.GuestOf(n), l.Group) {
		bar *= loyalty
	}
	return e.policy.Claims(l, degree, bar)
}

// ClaimsByShare is OCEO's rule for guests: two edges, and a share of the node's
// degree that is well above what chance gives in a graph of some volume.
func (e *Engine) ClaimsByShare(l cover.Link, degree, volume int64, bar float64) bool {
	return l.Edges >= 2 && potential.Share(l.Weight, degree, e.Sums(l.Group).Volume, float64(volume)) > bar*guestShare
}

// mergeTwins merges groups that have each other's residents as guests, since they
// would be one community under two ids. It reports whether there were any.
func (e *Engine) mergeTwins() (merged bool) {
	e.asking = e.regrouped.Drain(dense.Reuse(e.asking))
	if !e.overlap {
		return false
	}
	for _, c := range e.asking {
		if twin := e.twin(c); twin != cover.None {
			e.merge(c, twin)
			merged = true
		}
	}
	return merged
}

func (e *Engine) twin(c cover.Group) cover.Group {
	for n := range e.Residents(c) {
		for _, other := range e.cover.GuestOf(n) {
			if e.Sums(other).Size > 0 && e.allGuests(c, other) && e.allGuests(other, c) {
				return other
			}
		}
		break // a twin hosts every resident, so asking one is enough
	}
	return cover.None
}

func (e *Engine) allGuests(c, host cover.Group) bool {
	asked := 0
	defer func() { e.g.Meter.Add(asked) }()
	for n := range e.Residents(c) {
		asked++
		if !slices.Contains(e.cover.GuestOf(n), host) {
			return false
		}
	}
	return true
}
