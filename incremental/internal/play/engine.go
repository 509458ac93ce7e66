// Package play is the machinery of the community game, without its payoff. Nodes
// move where a step has changed their edges; groups that have changed enough are
// reviewed for a split or a merge; groups that came apart are cut; and nodes become
// guests of the other groups that they have a claim to.
//
// A method supplies a Policy, and calls the parts of a step in turn.
package play

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/incremental/internal/parallel"
	"github.com/shoal/shoal/incremental/internal/work"
)

// Policy is all that an Engine leaves to a method. It only reads the engine, and is
// asked on several cores at once.
type Policy interface {
	Rules
	// Pieces returns the parts that should leave a group under review, each sorted.
	// No two calls with the same worker run at once.
	Pieces(worker int, c cover.Group) [][]graph.Node
	// Steady reports whether a group is unlikely to hide others.
	Steady(s cover.Sums) bool
	// Claims reports whether a node of some degree belongs, as a guest, in a group to
	// which it has a link. What that takes is scaled by bar.
	Claims(l cover.Link, degree int64, bar float64) bool
}

// Tuning has the constants that go with a Policy.
type Tuning struct {
	// Margin is the board's. It keeps noise from moving a node that subscribers were
	// told about.
	Margin float64
	// A group is reviewed when these shares of its volume have changed: within one
	// step, on balance since its last review, or in all since then.
	Burst, Drift, Churn float32
	// SteadyChurn takes the place of Churn for a group that the Policy calls steady.
	SteadyChurn float32
	// A claim takes two edges, or one that is more than LoneShare of the degree.
	LoneShare float64
	// Minor is the share of a group's volume below which taking in another group is
	// no reason for it to look for a partner itself.
	Minor float64
	// CutsCost is set if a group can be worth more than its connected parts.
	CutsCost bool
}

// Engine keeps the cover that subscribers see, which is its Board, up to date.
//
// Between steps every node has a home, the residents of each group are connected,
// no two groups have the same members, and nothing is queued. All else that lasts
// is the schedule and the nodes' leads and last homes, which only steer later steps.
type Engine struct {
	Board
	schedule
	leads
	returns
	connection
	policy Policy
	tuning Tuning

	g          *graph.Graph
	cover      *cover.Cover
	overlap    bool
	seed, salt uint64

	regrouped dense.Set // groups that may have become another's twin
	deserted  dense.Set // groups that the step has taken nodes from
	scratch   []uint32
}

// NewEngine returns the engine of a tracker.
func NewEngine(env method.Env) *Engine {
	e := &Engine{g: env.Graph, cover: env.Cover, overlap: env.Settings.Overlap, seed: env.Settings.Seed}
	e.Board = Board{Partition: &env.Cover.Partition, Progress: env.Progress, engine: e, workers: make([]worker, parallel.Workers())}
	// The usual seeds play in order of number, which reads memory in order. They are the
	// default, and what a literal of settings has.
	if e.seed > 1 {
		e.shuffle = e.seed
	}
	e.searchers = make([]searcher, len(e.workers))
	e.reviewed = make([][]graph.Node, len(e.workers))
	return e
}

// Scratch has a number for each node. They are zero between uses.
func (e *Engine) Scratch() []uint32 { return e.scratch }

// Begin opens a step, which is played by the given policy.
func (e *Engine) Begin(number uint64, policy Policy, tuning Tuning) {
	e.policy, e.Rules, e.tuning, e.Margin = policy, policy, tuning, tuning.Margin
	e.salt = mix(e.seed, number)
	e.scratch = dense.Extend(e.scratch, e.g.Span())
	e.heights = dense.Extend(e.heights, e.g.Span())
	e.lead = dense.Extend(e.lead, e.g.Span())
	e.departures = dense.Extend(e.departures, e.g.Span())
}

// ColdBoard returns a board for the whole graph, on all cores.
func (e *Engine) ColdBoard() *Board {
	return &Board{Partition: new(cover.Partition), Progress: e.Progress, shuffle: e.shuffle, workers: e.workers}
}

// Start gives the nodes of a graph that was empty their homes on a cold board.
func (e *Engine) Start(d *graph.Delta, cold *Board) {
	e.Adopt(cold.Partition)
	for _, n := range d.Touched {
		e.arrive(n)
		e.regrouped.Add(e.Home(n))
		e.queue.Add(n)
	}
}

// StartOver replaces all groups by those on a cold board.
func (e *Engine) StartOver(cold *Board) {
	for c := range cover.Group(cold.Span()) {
		e.movers = cold.AppendResidents(dense.Reuse(e.movers), c)
		if len(e.movers) > 0 {
			e.Split(e.movers)
		}
	}
}

// Finish plays on until every group is connected and none has a twin, and closes
// the step.
func (e *Engine) Finish() {
	// A cut or a merge of twins may lower the payoff, so that moves could undo it for
	// ever. Each makes moves harder.
	for {
		e.Settle()
		if !e.connect() {
			if !e.mergeTwins() {
				break
			}
			e.Margin *= 2
		} else if e.tuning.CutsCost {
			e.Margin *= 2
			e.settleAndMerge()
		}
	}
	e.noteDepartures()
	e.closeSchedule()
	e.closeLeads()
	e.g.Meter.End(work.Cuts)
}

func (e *Engine) settleAndMerge() {
	e.Settle()
	for e.mergeCandidates() {
		e.Settle()
	}
}

// Split gives some nodes a group of their own.
func (e *Engine) Split(piece []graph.Node) {
	c := e.NewGroup()
	for _, n := range piece {
		e.transfer(n, c)
		e.queue.Add(n)
	}
	e.regrouped.Add(c)
	e.candidates.Add(c)
}

// splitWhere asks, on all cores, for the pieces that should leave each of some
// groups, and then gives every piece a group of its own.
func (e *Engine) splitWhere(groups, grain int, ask func(worker, i int) [][]graph.Node) (split bool) {
	answers := make([][][]graph.Node, (groups+grain-1)/grain)
	parallel.For(len(e.workers), groups, grain, func(worker, from, to int) {
		for i := from; i < to; i++ {
			answers[from/grain] = append(answers[from/grain], ask(worker, i)...)
		}
	})
	for _, pieces := range answers {
		for _, piece := range pieces {
			e.Split(piece)
			split = true
		}
	}
	return split
}
