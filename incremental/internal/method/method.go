// Package method says what a detection method must do to be a tracker's.
package method

import (
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/internal/base/wire"
)

// Env is what a method works on for all of its life.
type Env struct {
	Settings config.Tracking
	Graph    *graph.Graph
	Cover    *cover.Cover
	// Excerpt is set if the graph leaves out nearly all of its population, as the few who act
	// in concert do. Chance would then tie hardly any of its nodes to each other.
	Excerpt bool
	// Progress reports how far a long step has come. It is never nil, and must
	// be called on the goroutine that called Step.
	Progress func(done, total int)
}

// Method keeps a Cover in step with a Graph.
//
// What it does must follow from the settings, the step's number, the graph, the
// cover and its saved state alone: not from the number of cores, nor from the
// order of a node's edges, of a group's residents, of a Tally or of a map.
type Method interface {
	// Step is called for each step whose Delta is not empty, after the Cover has
	// followed it. It must leave every node with a home, and no two groups with
	// the same members.
	//
	// After a restart the first call finds a graph and a cover that it has never
	// seen, so whatever a method derives from them it builds on first use, and
	// again when the Delta is Rescaled.
	Step(number uint64, d *graph.Delta)
}

// Stateful is a Method with state that cannot be derived from graph and cover.
//
// Such state only steers later steps. When its Format is not the stored one it is
// dropped, and the method carries on from the cover that subscribers were told of.
type Stateful interface {
	Method
	// Format changes whenever the encoding or the meaning of the state does.
	Format() uint64
	// Save writes the whole state, or else what the last Step changed in it.
	Save(w *wire.Writer, whole bool)
	// Load reads what Save wrote, after graph and cover were read. The Cover has
	// only its Span until the next Step. Faults are left in the Reader.
	Load(r *wire.Reader, whole bool)
}
