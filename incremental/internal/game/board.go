package game

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// board is where node moves and merges are played: on the tracked communities, on
// a whole graph from cold, or on the members of one group under review.
type board struct {
	payoff
	g *graph.Graph
	p *cover.Partition
	// margin is what a move must gain for each unit of the mover's degree.
	margin float64
	// tracked, if set, makes the moves, since it has more to keep up to date.
	tracked *Game

	queue     dense.Set // the nodes that may want to move
	round     []graph.Node
	proposals []cover.Group
	tallies   []paddedTally // one for each worker

	ballot
}

// paddedTally keeps two workers from writing to one cache line.
type paddedTally struct {
	cover.Tally
	_ [64]byte
}

const (
	// alone stands for a new group as the target of a move.
	alone = ^cover.Group(0)
	// A round with at least minParallel nodes is thought through on all cores,
	// batchSize nodes at a time.
	minParallel = 512
	batchSize   = 4096
)

// settle plays the queued nodes, in rounds and in order of number, until none
// wants to move. It ends because every move raises F.
func (b *board) settle() {
	for {
		if b.round = b.queue.Drain(dense.Reuse(b.round)); len(b.round) == 0 {
			return
		}
		if len(b.round) < minParallel {
			for _, n := range b.round {
				b.play(n)
			}
			continue
		}
		for rest := b.round; len(rest) > 0; rest = rest[min(batchSize, len(rest)):] {
			b.playBatch(rest[:min(batchSize, len(rest))])
		}
	}
}

// playBatch lets all nodes choose against the same state, and then makes the moves
// in order, each only if it still gains. Batches do not depend on the number of
// workers, so the result does not either.
func (b *board) playBatch(nodes []graph.Node) {
	b.proposals = dense.Extend(b.proposals, len(nodes))
	parallel.For(len(b.tallies), len(nodes), 64, func(worker, from, to int) {
		for i := from; i < to; i++ {
			b.proposals[i], _, _ = b.choose(&b.tallies[worker].Tally, nodes[i])
		}
	})
	for i, n := range nodes {
		if b.proposals[i] != cover.None {
			b.play(n)
		}
	}
}

func (b *board) play(n graph.Node) {
	b.queue.Remove(n) // whatever woke it again has happened by now
	to, toOld, toNew := b.choose(&b.tallies[0].Tally, n)
	if to == alone {
		to = b.p.NewGroup()
	}
	if to != cover.None {
		b.move(n, to, toOld, toNew)
	}
}

// choose returns where n does best, with its links to its home and to there, or
// None if it should stay. These are CoDeSEG's stay, leave and transfer.
func (b *board) choose(t *cover.Tally, n graph.Node) (to cover.Group, toOld, toNew int64) {
	home, degree := b.p.Home(n), b.g.Degree(n)
	links := t.Node(b.p, n)
	for _, l := range links {
		if l.Group == home {
			toOld = l.Weight
		}
	}
	if toOld == degree {
		return cover.None, 0, 0
	}
	own := b.p.Sums(home)
	var margin float64
	if own.Size > 1 {
		margin = b.margin * float64(degree)
	}
	floor := b.stayingBelow(own, toOld, degree) + margin
	if floor > 0 && !slices.ContainsFunc(links, func(l cover.Link) bool {
		return l.Group != home && b.joiningAbove(l.Weight, l.Weight, degree) > floor
	}) {
		return cover.None, 0, 0
	}

	best := b.Staying(own, toOld, degree) + margin
	if best < 0 {
		to, best = alone, 0
	}
	shunned := cover.None
	if b.tracked != nil && toOld > 0 {
		shunned = b.tracked.departures[n].shunned()
	}
	for _, l := range links {
		s := b.p.Sums(l.Group)
		if l.Group == home || b.joiningAbove(s.Volume, l.Weight, degree) < best {
			continue
		}
		gain := b.Joining(s, l.Weight, degree)
		if l.Group == shunned {
			gain -= regret * 2 * float64(degree) * b.Rate(s.Volume+degree)
		}
		if gain > best || gain == best && l.Group < to {
			to, toNew, best = l.Group, l.Weight, gain
		}
	}
	return to, toOld, toNew
}

// move makes a move, and queues the neighbours that may want to follow.
func (b *board) move(n graph.Node, to cover.Group, toOld, toNew int64) {
	if b.tracked != nil {
		b.tracked.move(n, to, toOld, toNew)
		return
	}
	b.p.Move(n, to, toOld, toNew)
	for _, e := range b.g.Edges(n) {
		if b.p.Home(e.To) != to {
			b.queue.Add(e.To)
		}
	}
}

// transfer moves n whether it gains or not, as part of a group's move.
func (b *board) transfer(n graph.Node, to cover.Group) {
	toOld, toNew := b.p.Links(n, b.p.Home(n), to)
	b.move(n, to, toOld, toNew)
}

// cluster finds the groups of a graph from nothing, by node moves and merges in turn.
func (b *board) cluster(g *graph.Graph) {
	b.g = g
	b.p.Singletons(g)
	for n := range graph.Node(g.Span()) {
		b.queue.Add(n)
	}
	b.settle()
	for c := range cover.Group(b.p.Span()) {
		b.suitors.Add(c)
	}
	for b.mergeSuitors() {
		b.settle()
	}
}
