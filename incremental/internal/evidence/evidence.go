// Package evidence is the default method. It plays the same game as package game, for
// a payoff that makes a community pay for naming its members, so it reports only
// groups that chance does not explain, and reports them at their real size.
package evidence

import (
	"cmp"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/game"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/incremental/internal/play"
	"github.com/shoal/shoal/incremental/internal/work"
)

// Method tracks communities. It is its engine's policy, except in a tiny graph.
type Method struct {
	*play.Engine
	payoff
	g          *graph.Graph
	resolution float64
	// population is how many times as large as the graph the whole is that chance draws from.
	population int

	tiny bool // see tiny.go
	game *game.Game

	view      *graph.View // nil until it is first needed
	bots      bots
	search    search
	reviewers []*reviewer
	misfits   []graph.Node // by group; see hasMisfit
}

// New returns the method.
func New(env method.Env) *Method {
	m := &Method{Engine: play.NewEngine(env), g: env.Graph, resolution: cmp.Or(env.Settings.Resolution, 1), population: 1}
	if env.Graph.Counts {
		m.resolution = cmp.Or(env.Settings.Resolution, countResolution)
	}
	if env.Excerpt {
		m.population = excerptPopulation
	}
	m.game = game.On(m.Engine, m.resolution*game.DefaultResolution)
	for range m.Workers() {
		m.reviewers = append(m.reviewers, m.newReviewer())
	}
	return m
}

// Step brings the cover up to date with a change in the graph.
func (m *Method) Step(number uint64, d *graph.Delta) {
	wasTiny := m.tiny
	m.tiny = m.isTiny(d)
	m.chooseView()
	if m.tiny != wasTiny && !d.Cold {
		m.ScheduleAll()
	}
	if m.tiny {
		m.game.Step(number, d)
		return
	}

	m.Begin(number, m, tuning)
	if !d.Cold {
		m.Notice(d)
	}
	m.discountBots(d)
	m.payoff = newPayoff(m.view, m.resolution, m.population)
	if d.Cold {
		m.Start(d, m.fromNothing())
	} else {
		m.Settle()
		m.g.Meter.End(work.Moves)
		m.search.run(m, d)
		m.Settle()
		m.g.Meter.End(work.Search)
		m.noticeBridges(d)
		m.Review(d)
		m.startOverIfBetter(d)
	}
	m.Settle()
	m.g.Meter.End(work.Reviews)
	m.misfits = dense.Extend(m.misfits, m.Span())
	m.SplitChanged(d, m.cliques)
	m.Finish()
}

// noticeBridges lets a small group look for a partner when a new edge is much of what
// leads out of it. That may be little of its volume, and so bring no review.
func (m *Method) noticeBridges(d *graph.Delta) {
	for _, e := range m.view.Changes(d) {
		ends := [2]cover.Group{m.Home(e.U), m.Home(e.V)}
		if e.After <= e.Before || ends[0] == ends[1] {
			continue
		}
		for _, c := range ends {
			if s := m.Sums(c); s.Size <= smallGroup && float64(e.After-e.Before) >= reviewShare*float64(s.Volume-s.Inner) {
				m.OfferMerge(c)
			}
		}
	}
}

// fromNothing clusters the whole graph on a board of its own.
//
// Where the evidence is thin, rough halves merge before their borders are put right.
// So a small graph is also tried with cheaper labels at first, and the better try stays.
func (m *Method) fromNothing() *play.Board {
	best := m.clusterAll(m.Resolution)
	if m.g.EdgeCount() <= smallGraph {
		if other := m.clusterAll(lenience * m.Resolution); m.total(other) > m.total(best)+freshMargin {
			return other
		}
	}
	return best
}

func (m *Method) clusterAll(firstResolution float64) *play.Board {
	cold, f := m.ColdBoard(), m.payoff
	cold.Singletons(m.view)
	c := clusterer{mover: mover{payoff: &f, margin: m.coldMargin}}
	f.Resolution = firstResolution
	c.cluster(cold)
	f.Resolution = m.Resolution
	c.improve(cold)
	return cold
}

// startOverIfBetter follows a step that has rewired much of the graph. Moves from the
// earlier communities can then end far from the best, and a fresh start costs no more
// than the step itself.
func (m *Method) startOverIfBetter(d *graph.Delta) {
	rewired := 0
	for _, e := range d.Edges {
		if e.Before == 0 || e.After == 0 {
			rewired++
		}
	}
	if float64(rewired) < reviewShare*float64(m.g.EdgeCount()) {
		return
	}
	cold, known := m.fromNothing(), uint32(m.g.NodeCount()-len(d.Appeared))
	if m.total(cold)-m.total(&m.Board) > splitMargin(known) {
		m.StartOver(cold)
	}
}

// chooseView has the cover count in the weights of a tiny graph, or else in tempered
// ones with bots discounted.
func (m *Method) chooseView() {
	switch {
	case m.tiny:
		m.view, m.bots = nil, bots{}
		if view := m.tinyView(); view != m.View() {
			m.SetView(view)
		}
	case m.View() != m.view:
		m.view = m.g.Discountable()
		for _, s := range m.bots.suspects {
			m.view.SetDiscount(s.node, s.discount)
		}
		m.SetView(m.view)
	}
}

// established reports whether a group is a small part of the graph, and pays for itself.
// New communities mostly form elsewhere, in the loose rest of a graph.
func (m *Method) established(s cover.Sums) bool {
	return float64(s.Volume) < steadyShare*float64(m.Volume) && m.worth(s) > 0
}

// Steady reports whether a group is established and closed. Open ones can hide others.
func (m *Method) Steady(s cover.Sums) bool { return closed(s.Inner, s.Volume) && m.established(s) }

// Claims reports whether a node belongs in a group by OCEO's rule, with a link
// that pays for one more label.
func (m *Method) Claims(l cover.Link, degree int64, bar float64) bool {
	if !m.ClaimsByShare(l, degree, m.Volume, bar) {
		return false
	}
	s := m.Sums(l.Group)
	return m.Surprise(l.Weight, degree, s.Volume) > bar*m.Label(s.Size)
}
