package play

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// Rules say which moves and merges pay. They only read the board, and are asked on
// several cores at once. Play ends because all that they allow raises one sum over
// the groups.
type Rules interface {
	// Choose returns the move that is best for n, which has the given links. Its
	// target is None if n should stay.
	Choose(b *Board, n graph.Node, links []cover.Link) Move
	// Gains reports whether a move to an existing group pays.
	Gains(b *Board, m Move) bool
	// Partner returns the group that c should merge with, or None.
	Partner(b *Board, t *cover.Tally, c cover.Group) cover.Group
}

// Move takes a node to another home.
type Move struct {
	Node graph.Node
	To   cover.Group
	// ToOld and ToNew are the weights of its edges to its home and to the target.
	ToOld, ToNew int64
	// Lead, for a node that stays, is the weight by which its ties may change before it
	// could want to move.
	Lead int64
}

// Alone stands for a new group as the target of a Move.
const Alone = ^cover.Group(0)

// Board is where node moves and merges are played: on the tracked communities, on
// a whole graph from cold, or on the members of one group under review.
type Board struct {
	*cover.Partition
	Rules Rules
	// Margin is what a move must gain, in a unit that the Rules choose.
	Margin float64
	// Progress, if set, hears how far each large round has come.
	Progress func(done, total int)
	// shuffle, unless it is zero, seeds the order of each round.
	shuffle uint64

	// engine, if set, makes the moves, since it has more to keep up to date.
	engine *Engine

	queue     dense.Set // the nodes whose ties have changed since they were played
	round     []graph.Node
	proposals [][]proposal // of a batch, by range
	workers   []worker

	merges
}

// NewBoard returns a board with a partition of its own, that thinks on so many cores.
func NewBoard(workers int) *Board {
	return &Board{Partition: new(cover.Partition), workers: make([]worker, workers)}
}

// worker is one goroutine's scratch.
type worker struct {
	cover.Tally
	hosts []cover.Group
	_     [64]byte // keeps two workers from writing to one cache line
}

// proposal is a move or, if its target is None, a new list of groups to be a guest in.
type proposal struct {
	Move
	hosts []cover.Group
}

// A round with at least minParallel nodes is thought through on all cores,
// batchSize nodes at a time.
const (
	minParallel = 48
	batchSize   = 4096
	grain       = graph.PrefetchSize / 2
)

// Workers is the number of cores that the board thinks on.
func (b *Board) Workers() int { return len(b.workers) }

// Tally is a worker's scratch for counting links.
func (b *Board) Tally(worker int) *cover.Tally { return &b.workers[worker].Tally }

// SettleAll plays every node until none wants to move.
func (b *Board) SettleAll() {
	for n := range graph.Node(b.View().Graph().Span()) {
		b.queue.Add(n)
	}
	b.Settle()
}

// Settle plays the queued nodes, in rounds, until none wants to move.
func (b *Board) Settle() {
	for {
		b.round = b.queue.Drain(dense.Reuse(b.round))
		if len(b.round) == 0 {
			return
		}
		b.arrange(b.round)
		if b.engine != nil {
			b.engine.notePlayed(b.round)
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
			done += len(batch)
			if b.Progress != nil {
				b.Progress(done, len(b.round))
			}
		}
	}
}

// arrange puts a round, which comes in order of number, into the order of play.
func (b *Board) arrange(round []graph.Node) {
	if b.shuffle == 0 {
		return
	}
	for i := range round {
		other := mix(b.shuffle, uint64(round[i])) % uint64(i+1)
		round[i], round[other] = round[other], round[i]
	}
}

// playBatch lets all nodes choose against the same state, and then applies their
// proposals in order. Batches do not depend on the number of workers, so the result
// does not either.
func (b *Board) playBatch(nodes []graph.Node) {
	b.proposals = dense.Extend(b.proposals, batchSize/grain)
	for i := range b.workers {
		b.workers[i].hosts = b.workers[i].hosts[:0]
	}
	for _, n := range nodes {
		b.queue.Remove(n) // whatever woke it again has happened by now
	}
	parallel.For(len(b.workers), len(nodes), grain, func(worker, from, to int) {
		proposals := b.proposals[from/grain][:0]
		b.prefetch(nodes[from:to])
		for _, n := range nodes[from:to] {
			if p, ok := b.propose(&b.workers[worker], n); ok {
				proposals = append(proposals, p)
			}
		}
		b.proposals[from/grain] = proposals
	})
	for _, proposals := range b.proposals[:(len(nodes)+grain-1)/grain] {
		for _, p := range proposals {
			if p.To == cover.None || b.stillGains(&p.Move) {
				b.apply(p)
			} else {
				b.View().Graph().Count(p.Node)
				b.play(p.Node)
			}
		}
	}
}

// prefetch readies some nodes for play, and counts that work.
func (b *Board) prefetch(nodes []graph.Node) {
	b.View().Graph().Prefetch(nodes)
	b.View().Graph().Count(nodes...)
	if b.hasGuests() {
		b.engine.cover.PrefetchGuests(nodes)
	}
}

func (b *Board) hasGuests() bool { return b.engine != nil && b.engine.overlap }

func (b *Board) play(n graph.Node) {
	b.queue.Remove(n)
	if p, ok := b.propose(&b.workers[0], n); ok {
		b.apply(p)
	}
}

// propose returns what n would change, if anything. It writes only n's own lead.
func (b *Board) propose(scratch *worker, n graph.Node) (proposal, bool) {
	links := scratch.Node(b.Partition, n)
	m := b.Rules.Choose(b, n, links)
	if b.engine != nil {
		b.engine.setLead(m, links)
	}
	if m.To != cover.None || !b.hasGuests() {
		return proposal{Move: m}, m.To != cover.None
	}
	start := len(scratch.hosts)
	scratch.hosts = b.engine.appendHosts(scratch.hosts, n, links)
	if hosts := scratch.hosts[start:]; !slices.Equal(hosts, b.engine.cover.GuestOf(n)) {
		return proposal{Move{Node: n}, hosts}, true
	}
	scratch.hosts = scratch.hosts[:start]
	return proposal{}, false
}

// stillGains checks a move against the moves that were made since it was chosen,
// and brings its weights up to date.
func (b *Board) stillGains(m *Move) bool {
	if m.To == Alone {
		return false
	}
	toOld, toNew := b.Links(m.Node, b.Home(m.Node), m.To)
	if toNew < m.ToNew || toOld > m.ToOld {
		return false
	}
	m.ToOld, m.ToNew = toOld, toNew
	return b.Rules.Gains(b, *m)
}

func (b *Board) apply(p proposal) {
	switch p.To {
	case cover.None:
		b.engine.setHosts(p.Node, p.hosts)
	case Alone:
		p.To = b.NewGroup()
		fallthrough
	default:
		b.move(p.Move)
	}
}

// move makes a move, and queues the neighbours that may want to follow.
func (b *Board) move(m Move) {
	b.View().Graph().Count(m.Node)
	if b.engine != nil {
		b.engine.move(m)
		return
	}
	b.Move(m.Node, m.To, m.ToOld, m.ToNew)
	for _, e := range b.View().Edges(m.Node) {
		if b.Home(e.To) != m.To {
			b.queue.Add(e.To)
		}
	}
}

// transfer moves n whether it gains or not, as part of a group's move.
func (b *Board) transfer(n graph.Node, to cover.Group) {
	toOld, toNew := b.Links(n, b.Home(n), to)
	b.move(Move{Node: n, To: to, ToOld: toOld, ToNew: toNew})
}
