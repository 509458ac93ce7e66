package oceo

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/potential"
)

// noise is more than rounding can add to a difference of payoffs.
const noise = 1e-12

// tally adds up a node's edges by each group of their far ends.
type tally struct {
	byGroup []cover.Link
	groups  []cover.Group // those that the last count met
}

func (t *tally) count(d *structure, n graph.Node) {
	for _, c := range t.groups {
		t.byGroup[c] = cover.Link{}
	}
	d.g.Count(n)
	t.byGroup, t.groups = dense.Extend(t.byGroup, len(d.groups)), t.groups[:0]
	for _, e := range d.g.Edges(n) {
		for _, s := range d.memberships[e.To] {
			l := &t.byGroup[s.group]
			if l.Edges == 0 {
				t.groups = append(t.groups, s.group)
			}
			l.Edges++
			l.Weight += d.g.Weight(e)
		}
	}
}

// play is the turn of node n in its group c (step 4 of section III.B).
func (m *Method) play(n graph.Node, c cover.Group) {
	m.tally.count(&m.d, n)
	here, memberships := m.d.payoff(n, *m.d.membership(n, c)), len(m.d.memberships[n])
	to, there := m.bestOther(n)
	switch content := m.satisfies(c, here); {
	case content && memberships < m.Memberships:
		if to != cover.None && m.satisfies(to, there) {
			m.act(action{n, to, true})
		}
	case !content && m.hasBetterGroup(n, here):
		m.act(action{n, c, false})
	case there > here+noise:
		m.transfer(n, c, to)
	case there > m.Payoff && m.detours[n] > 0:
		m.detours[n]--
		m.transfer(n, c, to)
	}
}

func (m *Method) transfer(n graph.Node, from, to cover.Group) {
	if to == cover.None {
		to = m.newGroup()
	}
	m.act(action{n, to, true})
	m.act(action{n, from, false})
}

// satisfies reports whether the node that was last tallied has reason to be in
// group c besides its others. The paper asks only for the payoff, but one edge of
// four meets that, and a ring of cliques would fuse along its single links.
func (m *Method) satisfies(c cover.Group, payoff float64) bool {
	return payoff > m.Payoff && m.tally.byGroup[c].Edges >= 2
}

func (m *Method) hasBetterGroup(n graph.Node, payoff float64) bool {
	better := 0
	for _, s := range m.d.memberships[n] {
		if m.d.payoff(n, s) >= payoff {
			better++
		}
	}
	return better > 1 // one is the membership in question
}

// bestOther returns the group that would pay n most for joining, and that payoff.
// None stands for a group of its own, which is open to a node with one membership.
func (m *Method) bestOther(n graph.Node) (best cover.Group, most float64) {
	degree := m.d.degrees[n]
	most = math.Inf(-1)
	if len(m.d.memberships[n]) == 1 {
		most = potential.Share(0, degree, degree, m.d.reach)
	}
	for _, c := range m.tally.groups {
		if m.d.membership(n, c) != nil {
			continue
		}
		payoff := potential.Share(m.tally.byGroup[c].Weight, degree, m.d.groups[c].volume+degree, m.d.reach)
		if payoff > most || payoff == most && c < best {
			best, most = c, payoff
		}
	}
	return best, most
}

// act joins or leaves a group, and wakes the nodes whose options that changes.
func (m *Method) act(a action) {
	if m.detours != nil {
		m.ballot.note(a)
	}
	if a.joined {
		m.join(a.node, a.group)
	} else {
		m.leave(a.node, a.group)
	}
	m.resized.Add(a.group)
	m.woken.Add(a.node)
	for _, e := range m.Graph.Edges(a.node) {
		m.woken.Add(e.To)
	}
}
