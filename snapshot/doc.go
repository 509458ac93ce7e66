// Package snapshot stores the steps of one graph: it commits them, recovers the
// tracker after a stop or a crash, and answers questions about the past.
//
// A step is committed by one append to a journal, which is the only truth.
// Three things follow the journal in the background and never hold it up:
// checkpoints of the tracker, which bound the time that recovery takes; an index
// of history, which a [View] reads; and retention, which removes old steps.
package snapshot
