package game

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// wish is a move to another home or, if to is None, a new list of groups to be a guest in.
type wish struct {
	node         graph.Node
	to           cover.Group
	toOld, toNew int64
	hosts        []cover.Group
}

// wish returns what n would change, if anything. It only reads the board.
func (b *board) wish(scratch *worker, n graph.Node) (wish, bool) {
	links := scratch.Node(b.p, n)
	if to, toOld, toNew := b.choose(n, links); to != cover.None {
		return wish{node: n, to: to, toOld: toOld, toNew: toNew}, true
	}
	if b.tracked == nil || !b.tracked.overlap {
		return wish{}, false
	}
	start := len(scratch.hosts)
	scratch.hosts = b.tracked.appendHosts(scratch.hosts, n, links)
	if hosts := scratch.hosts[start:]; !slices.Equal(hosts, b.tracked.cover.GuestOf(n)) {
		return wish{node: n, hosts: hosts}, true
	}
	scratch.hosts = scratch.hosts[:start]
	return wish{}, false
}

// choose returns where n does best, with its links to its home and to there, or
// None if it should stay. These are CoDeSEG's stay, leave and transfer.
func (b *board) choose(n graph.Node, links []cover.Link) (to cover.Group, toOld, toNew int64) {
	home, degree := b.p.Home(n), b.g.Degree(n)
	var rival int64 // its strongest link elsewhere
	for _, l := range links {
		if l.Group == home {
			toOld = l.Weight
		} else {
			rival = max(rival, l.Weight)
		}
	}
	if rival == 0 {
		return cover.None, 0, 0
	}
	own := b.p.Sums(home)
	margin := b.marginFor(own, degree)
	ceiling := b.joiningAbove(0, 1, degree) // for each unit of link, to any group
	if b.stayingBelow(own, toOld, degree)+margin > ceiling*float64(rival) {
		return cover.None, 0, 0
	}

	b.p.PrefetchSums(links)
	best := b.Staying(own, toOld, degree) + margin
	if best < 0 {
		to, best = alone, 0
	}
	for _, l := range links {
		if l.Group == home || ceiling*float64(l.Weight) < best {
			continue
		}
		s := b.p.Sums(l.Group)
		if b.joiningAbove(s.Volume, l.Weight, degree) < best {
			continue
		}
		gain := b.Joining(s, l.Weight, degree)
		if gain >= best && toOld > 0 && b.tracked != nil && b.tracked.departures[n].shunned() == l.Group {
			gain -= regret * 2 * float64(degree) * b.Rate(s.Volume+degree)
		}
		if gain > best || gain == best && l.Group < to {
			to, toNew, best = l.Group, l.Weight, gain
		}
	}
	return to, toOld, toNew
}

// stillGains checks a move against the moves that were made since it was chosen.
func (b *board) stillGains(w *wish) bool {
	if w.to == alone {
		return false
	}
	home, degree := b.p.Home(w.node), b.g.Degree(w.node)
	toOld, toNew := b.p.Links(w.node, home, w.to)
	if toNew < w.toNew || toOld > w.toOld {
		return false
	}
	w.toOld, w.toNew = toOld, toNew
	own := b.p.Sums(home)
	return b.Joining(b.p.Sums(w.to), toNew, degree) > b.Staying(own, toOld, degree)+b.marginFor(own, degree)
}

// marginFor spares a node that is alone: it has nothing to be loyal to.
func (b *board) marginFor(own cover.Sums, degree int64) float64 {
	if own.Size == 1 {
		return 0
	}
	return b.margin * float64(degree)
}
