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
	// progress, if set, hears how far each large round has come.
	progress func(done, total int)

	queue   dense.Set // the nodes whose ties have changed since they were played
	round   []graph.Node
	wishes  [][]wish // of a batch, by range
	workers []worker

	ballot
}

// worker is one goroutine's scratch.
type worker struct {
	cover.Tally
	hosts []cover.Group
	_     [64]byte // keeps two workers from writing to one cache line
}

const (
	// alone stands for a new group as the target of a move.
	alone = ^cover.Group(0)
	// A round with at least minParallel nodes is thought through on all cores,
	// batchSize nodes at a time.
	minParallel = 48
	batchSize   = 4096
	grain       = graph.PrefetchSize / 2
)

// settle plays the queued nodes, in rounds and in order of number, until none
// wants to move. It ends because every move raises F.
func (b *board) settle() {
	for {
		if b.round = b.queue.Drain(dense.Reuse(b.round)); len(b.round) == 0 {
			return
		}
		if len(b.round) < minParallel {
			b.workers[0].hosts = b.workers[0].hosts[:0]
			b.prefetch(b.round)
			for _, n := range b.round {
				b.play(n)
			}
			continue
		}
		done := 0
		for batch := range slices.Chunk(b.round, batchSize) {
			b.playBatch(batch)
			if done += len(batch); b.progress != nil {
				b.progress(done, len(b.round))
			}
		}
	}
}

// playBatch lets all nodes choose against the same state, and then grants their
// wishes in order. Batches do not depend on the number of workers, so the result
// does not either.
func (b *board) playBatch(nodes []graph.Node) {
	b.wishes = dense.Extend(b.wishes, batchSize/grain)
	for i := range b.workers {
		b.workers[i].hosts = b.workers[i].hosts[:0]
	}
	for _, n := range nodes {
		b.queue.Remove(n) // whatever woke it again has happened by now
	}
	parallel.For(len(b.workers), len(nodes), grain, func(worker, from, to int) {
		wishes := b.wishes[from/grain][:0]
		b.prefetch(nodes[from:to])
		for _, n := range nodes[from:to] {
			if w, ok := b.wish(&b.workers[worker], n); ok {
				wishes = append(wishes, w)
			}
		}
		b.wishes[from/grain] = wishes
	})
	for _, wishes := range b.wishes[:(len(nodes)+grain-1)/grain] {
		for _, w := range wishes {
			if w.to == cover.None || b.stillGains(&w) {
				b.grant(w)
			} else {
				b.play(w.node)
			}
		}
	}
}

func (b *board) prefetch(nodes []graph.Node) {
	if b.g.Prefetch(nodes); b.tracked != nil && b.tracked.overlap {
		b.tracked.cover.PrefetchGuests(nodes)
	}
}

func (b *board) play(n graph.Node) {
	b.queue.Remove(n)
	if w, ok := b.wish(&b.workers[0], n); ok {
		b.grant(w)
	}
}

func (b *board) grant(w wish) {
	switch w.to {
	case cover.None:
		b.tracked.setHosts(w.node, w.hosts)
	case alone:
		b.move(w.node, b.p.NewGroup(), w.toOld, w.toNew)
	default:
		b.move(w.node, w.to, w.toOld, w.toNew)
	}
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
