package incremental

import "time"

// Kind names what happened to a community in a step.
type Kind string

// The kinds of change.
const (
	// Birth is a new id that does not come mainly from one earlier community.
	Birth Kind = "birth"
	// Return is an id that is back after a death or a merge, with mostly the same
	// members. If it came out of another community, From names that one.
	Return Kind = "return"
	// Grow is a change of members that raised the size.
	Grow Kind = "grow"
	// Shrink is a change of members that lowered the size.
	Shrink Kind = "shrink"
	// Shift is a change of members that left the size as it was.
	Shift Kind = "shift"
	// Split is reported on the parent, with To, and on each piece, with From.
	Split Kind = "split"
	// Merge is reported on the survivor, with From, and on each community that
	// it took in, with To and size 0.
	Merge Kind = "merge"
	// Death is the end of a community that has no heir.
	Death Kind = "death"
)

// Change is what one step did to one community. Applying Added and Removed to
// its earlier members gives its present ones.
type Change struct {
	Kind Kind
	// Community is the stable id, counted from 1.
	Community uint64
	// Size is the number of members after the step.
	Size int
	// Added and Removed are sorted.
	Added, Removed []string
	// From and To are the sorted ids at the other end of a split, a merge or a return.
	From, To []uint64
	// Strength is the evidence for the community, in bits to two decimals: how much
	// better it explains the edges of its residents, those whose home it is, than
	// chance does, less what it costs to name them. Edges is the number of edges among
	// them. Both are 0 only if it has ended, or was stored by a release without them.
	Strength float64
	Edges    int
	// Leaders are the three members, at most, with the most weight into its residents:
	// best first, and by name where equal. Grow, Shrink and Shift have none.
	Leaders []string
}

// Step is the outcome of one step. The Tracker never changes its
// slices, so it can be handed to another goroutine.
type Step struct {
	// Number counts steps from 1, with no gaps.
	Number uint64
	// Time is the end of the step in UTC, or zero for input that has no times.
	Time time.Time
	// Changes has one entry for each community that changed, in order of id.
	Changes []Change
	// Events is how many events the step held. Of those, SelfLoops joined a node
	// to itself and Absent removed something that was not there.
	Events, SelfLoops, Absent int
	// Expired is how many adds left the window or reached their end.
	Expired int
	// Nodes, Edges and Communities are the totals after the step.
	Nodes, Edges, Communities int
	// Entropy is the two-dimensional structural entropy in bits, and Modularity
	// is Newman's. Both place each node in its home group only.
	Entropy, Modularity float64
}

// Home says that a step changed a node's home community, or that the node
// appeared or vanished.
type Home struct {
	Node string
	// Community is 0 if the node's group is too small or too weak to report.
	Community uint64
	// Gone is set if the node lost its last edge.
	Gone bool
}
