package incremental

import "time"

// Op is what an event does to the graph.
type Op uint8

// The operations. The zero value adds.
const (
	// Add adds the edge from Src to Dst.
	Add Op = iota
	// Remove removes the whole edge from Src to Dst or, if ID is set, takes back
	// only the add with that ID.
	Remove
	// RemoveNode removes all edges of Src.
	RemoveNode
)

// Event is one change to the graph.
type Event struct {
	Op       Op
	Src, Dst string
	// Weight is finite and above zero. Zero stands for the default, 1.
	Weight float64
	// Time is when the event happened, or zero for input that has no times.
	Time time.Time
	// ID optionally names an add, so that a later event can take it back or
	// replace it.
	ID string
}
