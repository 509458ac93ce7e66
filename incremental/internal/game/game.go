// Package game is the default method. Nodes play CoDeSEG's game where a step has
// changed their edges; groups that have changed enough are reviewed for a split or
// a merge, which OCEO's vote decides; groups that came apart are cut; and nodes
// become guests of the other groups that they have a claim to.
package game

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// Game tracks communities. Its board is the cover that subscribers see.
type Game struct {
	board
	schedule
	memory
	cover      *cover.Cover
	resolution float64
	overlap    bool
	seed, salt uint64

	loose     dense.Set // nodes that lost an edge or a neighbour within their group
	regrouped dense.Set // groups that may have become another's twin

	reviewers []*reviewer
	searchers []*searcher
	scratch   []uint32 // by node; zero between uses
	ends      []dense.Keyed[graph.Node]
	sorter    dense.Sorter[graph.Node]
	runs      []int
}

// New returns the method.
func New(env method.Env) *Game {
	workers := parallel.Workers()
	g := &Game{
		cover:      env.Cover,
		resolution: env.Settings.Resolution, overlap: env.Settings.Overlap, seed: env.Settings.Seed,
	}
	if g.resolution == 0 {
		g.resolution = defaultResolution
	}
	g.board = board{g: env.Graph, p: &env.Cover.Partition, margin: moveMargin, tracked: g, progress: env.Progress, workers: make([]worker, workers)}
	for range workers {
		g.reviewers, g.searchers = append(g.reviewers, newReviewer()), append(g.searchers, new(searcher))
	}
	return g
}

// Step brings the cover up to date with a change in the graph.
func (g *Game) Step(number uint64, d *graph.Delta) {
	g.payoff, g.salt = newPayoff(g.g.Volume(), g.resolution), mix(g.seed, number)
	g.scratch = dense.Extend(g.scratch, g.g.Span())
	g.departures = dense.Extend(g.departures, g.g.Span())
	if d.Cold {
		g.start(d)
	} else {
		g.notice(d)
		g.settle()
		g.review(d)
	}
	g.finish()
	g.noteDepartures()
	g.closeSchedule()
}

// finish plays on until every group is connected, and none has a twin.
func (g *Game) finish() {
	for {
		if g.settle(); g.connect() {
			continue
		}
		if !g.mergeTwins() {
			break
		}
		// That merge may have lowered F, so moves could undo it for ever.
		g.margin *= 2
	}
	g.margin = moveMargin
}

// start finds the groups of a graph that was empty before the step.
func (g *Game) start(d *graph.Delta) {
	cold := board{payoff: g.payoff, p: new(cover.Partition), margin: freshMargin, progress: g.progress, workers: g.workers}
	cold.cluster(g.g)
	g.p.Adopt(cold.p)
	for _, n := range d.Touched {
		g.loose.Add(n)
		g.queue.Add(n)
	}
}

// splitWhere asks, on all cores, for the pieces that should leave each of some
// groups, and then gives every piece a group of its own.
func (g *Game) splitWhere(groups, grain int, ask func(worker, i int) [][]graph.Node) (split bool) {
	answers := make([][][]graph.Node, (groups+grain-1)/grain)
	parallel.For(len(g.workers), groups, grain, func(worker, from, to int) {
		for i := from; i < to; i++ {
			answers[from/grain] = append(answers[from/grain], ask(worker, i)...)
		}
	})
	for _, pieces := range answers {
		for _, piece := range pieces {
			c := g.p.NewGroup()
			for _, n := range piece {
				g.transfer(n, c)
				g.queue.Add(n)
			}
			g.loose.Add(piece[0])
			g.suitors.Add(c)
			split = true
		}
	}
	return split
}
