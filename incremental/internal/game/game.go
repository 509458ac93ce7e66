// Package game is the method for small circles. Nodes play CoDeSEG's game, and
// OCEO's vote decides on splits and merges.
package game

import (
	"cmp"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/incremental/internal/play"
	"github.com/shoal/shoal/incremental/internal/potential"
	"github.com/shoal/shoal/incremental/internal/work"
)

// Game tracks communities. It is its engine's policy.
type Game struct {
	*play.Engine
	payoff
	resolution float64
	reviewers  []*play.Reviewer
}

// New returns the method.
func New(env method.Env) *Game {
	return On(play.NewEngine(env), cmp.Or(env.Settings.Resolution, DefaultResolution))
}

// On returns the method on an engine that another method may share.
func On(engine *play.Engine, resolution float64) *Game {
	g := &Game{Engine: engine, resolution: resolution}
	for range engine.Workers() {
		g.reviewers = append(g.reviewers, engine.NewReviewer())
	}
	return g
}

// Step brings the cover up to date with a change in the graph.
func (g *Game) Step(number uint64, d *graph.Delta) {
	g.payoff = newPayoff(g.View().Volume(), g.resolution)
	g.Begin(number, g, tuning)
	meter := g.View().Graph().Meter
	if d.Cold {
		cold := g.ColdBoard()
		cold.Singletons(g.View())
		g.cluster(cold)
		g.Start(d, cold)
	} else {
		g.Notice(d)
		g.Settle()
		meter.End(work.Moves)
		g.Review(d)
	}
	meter.End(work.Reviews)
	g.Finish()
}

// cluster finds groups on a board of singletons, by node moves and merges in turn.
func (f *payoff) cluster(b *play.Board) {
	b.Rules, b.Margin = f, freshMargin
	b.SettleAll()
	b.MergeAll()
}

// FindCircles plays node moves for plain structural entropy on a board of singletons.
// The groups that it leaves are small and dense, and are found in any graph.
func FindCircles(b *play.Board) {
	b.Rules, b.Margin = &payoff{Potential: potential.Potential{Reach: float64(b.View().Volume())}}, freshMargin
	b.SettleAll()
}

// Steady is true of every group, since none is large.
func (*Game) Steady(cover.Sums) bool { return true }

// Claims reports whether a node belongs in a group by either paper's rule.
func (g *Game) Claims(l cover.Link, degree int64, bar float64) bool {
	if g.ClaimsByShare(l, degree, g.View().Volume(), bar) {
		return true
	}
	// Joining is at most 2 * link * rate, and meanStaying at least in/size * rate.
	s := g.Sums(l.Group)
	return s.Inner > 0 && 2*float64(l.Weight)*float64(s.Size) > bar*peerShare*float64(s.Inner) &&
		g.Joining(s, l.Weight, degree) > bar*peerShare*g.meanStaying(s)
}
