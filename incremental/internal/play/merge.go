package play

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/parallel"
)

// merges is what a board needs to merge groups.
type merges struct {
	candidates dense.Set // the groups that may want to merge
	asking     []cover.Group
	partners   []cover.Group // of those
	movers     []graph.Node
}

// OfferMerge lets c look for a partner when groups next merge.
func (b *Board) OfferMerge(c cover.Group) { b.candidates.Add(c) }

// MergeAll lets every group merge, and nodes move in between, until none wants to.
func (b *Board) MergeAll() {
	for c := range cover.Group(b.Span()) {
		b.candidates.Add(c)
	}
	for b.mergeCandidates() {
		b.Settle()
	}
}

// mergeCandidates lets each candidate merge with its partner. Groups that merged are
// the next candidates. It reports whether any did.
func (b *Board) mergeCandidates() (merged bool) {
	b.asking = b.candidates.Drain(dense.Reuse(b.asking))
	b.asking = slices.DeleteFunc(b.asking, func(c cover.Group) bool { return b.Sums(c).Size == 0 })
	b.partners = dense.Extend(dense.Reuse(b.partners), len(b.asking))
	parallel.For(len(b.workers), len(b.asking), 32, func(worker, from, to int) {
		for i := from; i < to; i++ {
			b.partners[i] = b.Rules.Partner(b, b.Tally(worker), b.asking[i])
		}
	})
	for i, c := range b.asking {
		other := b.partners[i]
		if other == cover.None || b.Sums(c).Size == 0 {
			continue
		}
		if b.candidates.Has(c) || b.candidates.Has(other) || b.Sums(other).Size == 0 {
			b.candidates.Add(c) // one of the two has changed since c chose
			continue
		}
		minor := b.minor(b.Sums(c), b.Sums(other))
		if survivor := b.merge(c, other); !minor {
			b.candidates.Add(survivor)
		}
		merged = true
	}
	return merged
}

// leastMinor is the least that Tuning.Minor counts as. A group that has changed takes in no
// other in that round, so a hub with thousands of fragments would need as many rounds.
const leastMinor = 1.0 / 256

// minor reports whether one of two groups is too small to change the other.
func (b *Board) minor(x, y cover.Sums) bool {
	share := leastMinor
	if b.engine != nil {
		share = max(share, b.engine.tuning.Minor)
	}
	return float64(min(x.Volume, y.Volume)) < share*float64(max(x.Volume, y.Volume))
}

// merge moves the smaller of two groups into the larger, and returns that one.
func (b *Board) merge(c, other cover.Group) cover.Group {
	if b.Sums(c).Volume > b.Sums(other).Volume {
		c, other = other, c
	}
	b.movers = b.AppendResidents(dense.Reuse(b.movers), c)
	slices.Sort(b.movers)
	for _, n := range b.movers {
		b.transfer(n, other)
	}
	return other
}
