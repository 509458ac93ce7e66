package evidence

import (
	"math"

	"github.com/shoal/shoal/incremental/internal/play"
)

// Worth has no constant. Those below say where it does not apply, how much noise it
// takes to tell subscribers of a change, and how much work a step may do. They are the
// same for all data; docs/quality.md has what they achieve.
const (
	// Up to tinyNodes, even two triangles with a bridge are worth less than one group.
	// A graph starts as a tiny one, and stays one, up to tinyStart. It can stay one with
	// up to tinyRegulars nodes besides its visitors, and tinyWithVisitors in all, provided that
	// the regulars have teamTies each among themselves.
	tinyNodes        = 20
	tinyStart        = 24
	tinyRegulars     = 30
	tinyWithVisitors = 60
	teamTies         = 2.5

	// Weights that are counts are tempered less, and uneven weights make each edge count as
	// less than one observation. This default resolution gives some of that back.
	countResolution = 1.1

	// A graph that is an excerpt counts as one part in excerptPopulation. Were it all there is,
	// a lone ring would be cut wherever it is a little thinner. This way a group is cut only
	// where under about a tenth of its ties cross.
	excerptPopulation = 1000

	// Margins are in nats. A node moves for odds of about 7 to 1.
	moveMargin = 2
	// A new group needs odds of 20 to 1, and a little more for each member, since worth
	// wavers with a group's size.
	groupMargin  = 3
	memberMargin = 0.1
	// A group that subscribers follow is slower to go than it was to come: it is merged
	// for a bit for each member, less whatever it is worth below zero.
	mergeMargin = math.Ln2
	// A hub does not leave its home for a group to which it has hubLoyalty times less weight.
	// Worth can rise by that, since it does not see that the hub's followers are then cut off.
	// They would come after it, all would merge back, and the next step would do it again.
	hubLoyalty = 32
	// A clustering from nothing needs only enough to rule out a cycle of rounding.
	freshMargin = 1e-6

	// reviewShare is how much of a group must change for it to be clustered afresh, and
	// how much of the graph, in one step, for all of it to be.
	reviewShare = 0.25
	// Changes that cancel out over many steps must add up to more in a steady group, which
	// has less than steadyShare of the graph. Such groups are most of a large graph.
	steadyReviewShare = 0.75
	steadyShare       = 1.0 / 32
	// smallGroup is the size up to which one new edge is worth a search for a partner.
	smallGroup = 64
	// A graph of up to smallGraph edges is clustered in milliseconds, so it gets a second
	// try, which starts at lenience times the resolution. There chance groups just appear.
	smallGraph = 20_000
	lenience   = 1.5
)

var tuning = play.Tuning{
	Margin: moveMargin, Burst: reviewShare, Drift: reviewShare, Churn: reviewShare, SteadyChurn: steadyReviewShare,
	LoneShare: 1, Minor: reviewShare / 2, CutsCost: true,
}

// splitMargin is what it must gain to tell subscribers of a new group of some size.
func splitMargin(size uint32) float64 { return groupMargin + memberMargin*float64(size) }

// coldMargin is what a group must gain when there is no past to be loyal to. Chance
// makes small groups, and hardly ever large ones, so it is the cost of one more label
// beyond that in a group of half the graph.
func (f *payoff) coldMargin(size uint32) float64 { return max(0, f.Label(size)-math.Ln2/f.Resolution) }
