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

var (
	Resolution  = 0.8
	Margin      = 0.1
	ColdMargin  = 1e-6
	MergeMargin = 0.5
	SplitMargin = 0.05
	VoteMargin  = 0.1
	WearLimit   = 0.2
	Revisit     = 1.0
	Share       = 0.2
	Peer        = 0.5
	Loyalty     = 1.25
)

// hubEdges is the number of edges above which a node is not played at every touch.
const hubEdges = 512

// Game tracks communities. Its board is the cover that subscribers see.
type Game struct {
	board
	schedule
	cover      *cover.Cover
	progress   func(done, total int)
	resolution float64
	overlap    bool
	seed, salt uint64

	loose     dense.Set // nodes that lost an edge or a neighbour within their group
	unsettled dense.Set // nodes whose claims to other groups may have changed
	regrouped dense.Set // groups that may have become another's twin

	reviewers []*reviewer
	searchers []*searcher
	scratch   []uint32 // by node; zero between uses
	ends      []dense.Keyed[graph.Node]
	sorter    dense.Sorter[graph.Node]
	runs      []int
	verdicts  []hosts
}

// New returns the method.
func New(env method.Env) *Game {
	workers := parallel.Workers()
	g := &Game{
		cover: env.Cover, progress: env.Progress,
		resolution: env.Settings.Resolution, overlap: env.Settings.Overlap, seed: env.Settings.Seed,
	}
	if g.resolution == 0 {
		g.resolution = Resolution
	}
	g.board = board{g: env.Graph, p: &env.Cover.Partition, margin: Margin, tracked: g, tallies: make([]paddedTally, workers)}
	for range workers {
		g.reviewers, g.searchers = append(g.reviewers, newReviewer()), append(g.searchers, new(searcher))
	}
	return g
}

// Step brings the cover up to date with a change in the graph.
func (g *Game) Step(number uint64, d *graph.Delta) {
	g.reach, g.salt = float64(g.g.Volume())/g.resolution, mix(g.seed, number)
	g.scratch = dense.Extend(g.scratch, g.g.Span())
	g.beginStep()
	if d.Cold {
		g.start(d)
	} else {
		g.notice(d)
		g.settle()
		g.review(d)
	}
	for again := true; again; again = g.overlap && g.mergeTwins() {
		for g.settleOnce() {
		}
		if g.overlap {
			g.placeGuests()
		}
	}
}

func (g *Game) settleOnce() bool {
	g.settle()
	return g.connect()
}

// start finds the groups of a graph that was empty before the step.
func (g *Game) start(d *graph.Delta) {
	cold := board{payoff: g.payoff, p: new(cover.Partition), margin: ColdMargin, tallies: g.tallies}
	cold.cluster(g.g)
	g.p.Adopt(cold.p)
	for _, n := range d.Touched {
		g.loose.Add(n)
		g.unsettle(n)
	}
}

// notice queues the ends that each changed edge may move. A stronger tie within a
// group, or a weaker one between groups, only confirms its ends where they are.
func (g *Game) notice(d *graph.Delta) {
	for _, n := range d.Appeared {
		g.p.Move(n, g.p.NewGroup(), 0, 0)
	}
	for _, e := range d.Edges {
		a, b, by := g.p.Home(e.U), g.p.Home(e.V), e.After-e.Before
		inner := a == b || a == cover.None || b == cover.None
		for _, end := range [2][2]graph.Node{{e.U, e.V}, {e.V, e.U}} {
			n, home := end[0], g.p.Home(end[0])
			if home == cover.None {
				continue
			}
			g.wearOut(home, max(by, -by))
			if inner && e.After == 0 {
				g.loose.Add(n)
			}
			g.wake(n, end[1], max(by, -by), inner == (by < 0))
		}
	}
	for _, n := range d.Vanished {
		g.dismissGuestsIfEmpty(g.cover.LastHome(n))
	}
}

// wake notes that n's tie to a neighbour has changed by some weight.
//
// Playing a hub costs its degree, and one edge in a million will not move it. So
// it is woken by lot, with a chance that follows the share of its degree at stake.
func (g *Game) wake(n, neighbour graph.Node, weight int64, mayMove bool) {
	if len(g.g.Edges(n)) > hubEdges {
		if lot := mix(g.salt, dense.Pair(n, neighbour)) % uint64(g.g.Degree(n)/hubEdges); lot >= uint64(weight) {
			return
		}
	}
	if mayMove {
		g.queue.Add(n)
	}
	g.unsettle(n)
}

func (g *Game) unsettle(n graph.Node) {
	if g.overlap {
		g.unsettled.Add(n)
	}
}

// move makes a move in the tracked cover, and notes all that may follow from it.
func (g *Game) move(n graph.Node, to cover.Group, toOld, toNew int64) {
	from := g.p.Home(n)
	g.p.Move(n, to, toOld, toNew)
	g.wearOut(from, g.g.Degree(n))
	g.wearOut(to, g.g.Degree(n))
	g.unsettle(n)
	for _, e := range g.g.Edges(n) {
		home := g.p.Home(e.To)
		if home == from {
			g.loose.Add(e.To)
		}
		g.wake(e.To, n, g.g.Weight(e), home != to)
	}
	g.dismissGuestsIfEmpty(from)
}

// dismissGuestsIfEmpty makes sure that no guest outlasts a group's last resident,
// not even a hub that no lot has woken.
func (g *Game) dismissGuestsIfEmpty(c cover.Group) {
	if members := g.cover.Members(c); g.overlap && g.p.Sums(c).Size == 0 && members != nil {
		members.Iterate(func(n graph.Node) bool {
			g.unsettle(n)
			return true
		})
	}
}

// connect cuts the groups that have come apart, and reports whether there were any.
func (g *Game) connect() (cut bool) {
	g.round, g.ends, g.runs = g.loose.Drain(dense.Reuse(g.round)), dense.Reuse(g.ends), dense.Reuse(g.runs)
	for _, n := range g.round {
		g.ends = append(g.ends, dense.Keyed[graph.Node]{Key: uint64(g.p.Home(n)), Value: n})
	}
	g.sorter.Sort(g.ends)
	for i, end := range g.ends {
		if i == 0 || end.Key != g.ends[i-1].Key {
			g.runs = append(g.runs, i)
			if g.overlap {
				g.regrouped.Add(cover.Group(end.Key))
			}
		}
	}
	groups := len(g.runs)
	g.runs = append(g.runs, len(g.ends))
	return g.splitWhere(groups, 64, func(worker, i int) [][]graph.Node {
		if ends := g.ends[g.runs[i]:g.runs[i+1]]; len(ends) > 1 {
			return g.searchers[worker].pieces(g, ends, g.scratch)
		}
		return nil
	})
}

// splitWhere asks, on all cores, for the pieces that should leave each of some
// groups, and then gives every piece a group of its own.
func (g *Game) splitWhere(groups, grain int, ask func(worker, i int) [][]graph.Node) (split bool) {
	answers := make([][][]graph.Node, (groups+grain-1)/grain)
	parallel.For(len(g.tallies), groups, grain, func(worker, from, to int) {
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

// mix is the finaliser of SplitMix64 over two numbers.
func mix(a, b uint64) uint64 {
	z := a + (b+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
