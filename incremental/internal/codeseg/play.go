package codeseg

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// move is a node's strategy, with its links to its home and to the target.
type move struct {
	to           cover.Group
	toOld, toNew int64
}

// Targets that are not groups.
const (
	stay  = cover.None
	leave = ^cover.Group(0)
)

const (
	// batchSize nodes choose at once. It is fixed, so that the result is the same
	// on any number of cores.
	batchSize = 2048
	grain     = 64
	// noise, times the weights involved, is more than rounding can add to a gain.
	// A move must beat it, or two nodes could trade places for ever.
	noise = 1e-12
)

// playRounds is Algorithm 1. A round is every node in a graph that is all new,
// and otherwise the queued ones.
func (m *Method) playRounds(d *graph.Delta) {
	enough := m.Threshold * m.volumes.entropy() / float64(m.Graph.NodeCount())
	done := 0
	for round := m.queue.Drain(nil); len(round) > 0; {
		var saved float64
		moved, total := 0, done+2*len(round) // another round may follow
		for batch := range slices.Chunk(round, batchSize) {
			gain, count := m.playBatch(batch)
			saved, moved, done = saved+gain, moved+count, done+len(batch)
			m.Progress(done, total)
		}
		round = m.queue.Drain(round[:0])
		if moved == 0 || saved/float64(moved) <= enough { // Eq. 13
			return
		}
		if d.Cold {
			round = append(round[:0], d.Touched...)
		}
	}
}

// playBatch is the parallel form of section 3.5. All nodes choose against the same
// state. Then they move in order, each with its gain recalculated, and one whose
// neighbor has moved in the meantime chooses again.
func (m *Method) playBatch(nodes []graph.Node) (saved float64, moved int) {
	m.moves = dense.Extend(m.moves, len(nodes))
	parallel.For(len(m.tallies), len(nodes), grain, func(worker, from, to int) {
		m.Graph.Count(nodes[from:to]...)
		for i := from; i < to; i++ {
			m.moves[i] = m.choose(m.tallies[worker], nodes[i])
		}
	})
	for _, n := range nodes {
		m.queue.Remove(n)
	}
	for i, n := range nodes {
		mv := m.moves[i]
		if m.queue.Has(n) {
			m.queue.Remove(n)
			mv = m.choose(m.tallies[0], n)
		}
		if gain := m.gain(n, mv); gain > 0 {
			m.makeMove(n, mv)
			saved, moved = saved+gain, moved+1
		}
	}
	return saved, moved
}

// choose returns the best of stay, leave and transfer (Eq. 4 to 7). Of equal
// transfers it takes the one to the lowest group.
func (m *Method) choose(t *cover.Tally, n graph.Node) move {
	home, degree := m.Cover.Home(n), m.volumes.degree(n)
	best, most := move{to: leave}, 0.0
	for _, l := range t.Node(&m.Cover.Partition, n) {
		if l.Group == home {
			best.toOld = l.Weight
			continue
		}
		gain := m.f.Joining(m.volumes.sums(l.Group), l.Weight, degree)
		if gain > most || gain == most && l.Group < best.to {
			best.to, best.toNew, most = l.Group, l.Weight, gain
		}
	}
	if most <= m.f.Staying(m.volumes.sums(home), best.toOld, degree) {
		return move{to: stay}
	}
	return best
}

// gain is the entropy that a move saves (Eq. 6 and 9), in the unit of the
// potential, or zero if it saves none.
func (m *Method) gain(n graph.Node, mv move) float64 {
	if mv.to == stay {
		return 0
	}
	var target cover.Sums
	if mv.to != leave {
		target = m.volumes.sums(mv.to)
	}
	home, degree := m.volumes.sums(m.Cover.Home(n)), m.volumes.degree(n)
	gain := m.f.Joining(target, mv.toNew, degree) - m.f.Staying(home, mv.toOld, degree)
	if gain <= noise*float64(home.Inner+target.Inner+mv.toNew) {
		return 0
	}
	return gain
}

// makeMove moves n, and gives its neighbors a turn in the next round.
func (m *Method) makeMove(n graph.Node, mv move) {
	if mv.to == leave {
		mv.to = m.Cover.NewGroup()
	}
	m.setHome(n, mv)
	m.unsettled.Add(n)
	m.Graph.Count(n)
	for _, e := range m.Graph.Edges(n) {
		m.queue.Add(e.To)
		m.unsettled.Add(e.To)
	}
}

func (m *Method) setHome(n graph.Node, mv move) {
	m.regroup(m.Cover.Home(n), mv.to)
	m.volumes.move(n, mv.to)
	m.Cover.Move(n, mv.to, mv.toOld, mv.toNew)
}
