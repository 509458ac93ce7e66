package game

import (
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/play"
)

// Pieces clusters the residents of c afresh, and returns the parts that should leave.
func (g *Game) Pieces(worker int, c cover.Group) [][]graph.Node {
	r := g.reviewers[worker]
	if !r.Take(g.Engine, c) {
		return nil
	}
	g.cluster(r.Board)
	if r.Whole() || !g.better(r.Board, g.Sums(c)) {
		return nil
	}
	return r.Leavers()
}

// better reports whether the pieces on a board beat the whole: either F rises, or
// most members earn more, each by a margin. The second case undoes what a merge
// vote would never have allowed but node moves have brought about.
func (f *payoff) better(b *play.Board, whole cover.Sums) bool {
	gain := -f.Worth(whole.Inner, whole.Volume)
	joint, ayes := f.Rate(whole.Volume), uint32(0)
	var largest int64
	for piece := range cover.Group(b.Span()) {
		s := b.Sums(piece)
		if s.Size == 0 {
			continue
		}
		gain += f.Worth(s.Inner, s.Volume)
		largest = max(largest, s.Volume)
		apart := f.Rate(s.Volume)
		for n := range b.Residents(piece) {
			b.View().Graph().Count(n)
			var own, all int64
			for _, e := range b.View().Edges(n) {
				weight := b.View().Weight(n, e)
				all += weight
				if b.Home(e.To) == piece {
					own += weight
				}
			}
			if float64(own)*apart > float64(all)*(joint+voteMargin) {
				ayes++
			}
		}
	}
	return gain > splitMargin*float64(whole.Volume-largest) || float64(ayes) > (1-f.quorum)*float64(whole.Size)
}
