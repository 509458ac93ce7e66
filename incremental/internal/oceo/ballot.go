package oceo

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// ballot stands for the paper's P, the best structure so far. It holds no copy,
// only the actions that lead from P to D and what the nodes that they concern
// earned in P.
type ballot struct {
	d       *structure
	actions []action
	voters  []voter
	// The nodes among the voters, and the groups whose members all are.
	nodes, groups dense.Set
}

type action struct {
	node   graph.Node
	group  cover.Group
	joined bool
}

type voter struct {
	node   graph.Node
	payoff float64
}

// note must be called before each action. The first that concerns a node finds
// its payoff as it was in P.
func (b *ballot) note(a action) {
	b.actions = append(b.actions, a)
	b.enrol(a.node)
	if !b.groups.Has(a.group) {
		b.groups.Add(a.group)
		for _, n := range b.d.groups[a.group].members {
			b.enrol(n)
		}
	}
}

func (b *ballot) enrol(n graph.Node) {
	if !b.nodes.Has(n) {
		b.nodes.Add(n)
		b.voters = append(b.voters, voter{n, b.d.total(n)})
	}
}

// ascends reports whether D Nash-ascends P: whether more nodes earn more in D
// than earn less (Eq. 11 and 12).
func (b *ballot) ascends() bool {
	b.d.g.Meter.Add(len(b.voters))
	lead := 0
	for _, v := range b.voters {
		switch gain := b.d.total(v.node) - v.payoff; {
		case gain > noise:
			lead++
		case gain < -noise:
			lead--
		}
	}
	return lead > 0
}

// reset makes P the same as D.
func (b *ballot) reset() {
	for _, a := range b.actions {
		b.groups.Remove(a.group)
	}
	for _, v := range b.voters {
		b.nodes.Remove(v.node)
	}
	b.actions, b.voters = dense.Reuse(b.actions), dense.Reuse(b.voters)
}

// undo makes D the same as P.
func (b *ballot) undo() {
	for _, a := range slices.Backward(b.actions) {
		if a.joined {
			b.d.leave(a.node, a.group)
		} else {
			b.d.join(a.node, a.group)
		}
	}
	b.reset()
}
