// Package incremental keeps the communities of a changing graph current.
//
// A [Tracker] takes the edge events of a step, moves only the nodes that those
// events concern, and returns what happened to each community under ids that
// stay the same from step to step.
//
// Under the setting Actions, events are what actors do to objects. The graph is then
// that of the ties between actors, and all lookups but [Tracker.Adds] answer about it.
//
// The package does no I/O, reads no clock and takes its randomness from the seed.
// Its output depends on the settings and on the order of the events of each edge
// and node; not on the number of cores, on restarts, or on the order of unrelated
// events within a step.
package incremental
