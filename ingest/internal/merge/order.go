package merge

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"github.com/shoal/shoal/incremental"
)

// Entry is an event in a partition.
type Entry struct {
	incremental.Event
	Place Place
	// Sequence, if above zero, is the order in which shoal's own producer sent
	// the event.
	Sequence int64
	// Written is the timestamp of its record, or zero.
	Written time.Time

	at        int64 // the time by which it is ordered
	arrived   int64 // it was in the topic by then
	slot      int64 // the time by which it is cut: later than at if it is late
	rank      int64 // its order among the events of the same instant
	partition int32
	applied   bool
}

// Partition returns the number of the event's partition.
func (e *Entry) Partition() int { return int(e.partition) }

func compare(a, b *Entry) int {
	if a.at != b.at {
		return cmp.Compare(a.at, b.at)
	}
	return cmp.Or(cmp.Compare(a.partition, b.partition), cmp.Compare(a.Place, b.Place))
}

// arrange puts the ready events in the order in which they apply.
func (m *Merger) arrange() {
	if !m.unsorted {
		return
	}
	m.unsorted = false
	slices.SortFunc(m.ready, compare)
	for instant := range runs(m.ready, func(e *Entry) int64 { return e.at }) {
		if instant[0].partition != instant[len(instant)-1].partition {
			breakTies(instant)
		}
	}
}

// breakTies interleaves the events of one instant, which come sorted by
// partition. Ranks never fall within a partition, so its order holds.
func breakTies(instant []*Entry) {
	rank := rankBySequence
	if slices.ContainsFunc(instant, func(e *Entry) bool { return e.Sequence <= 0 }) {
		rank = rankByReach
	}
	for entries := range runs(instant, func(e *Entry) int64 { return int64(e.partition) }) {
		rank(entries)
	}
	slices.SortStableFunc(instant, func(a, b *Entry) int { return cmp.Compare(a.rank, b.rank) })
}

// rankBySequence restores the order of the file that the events came from.
func rankBySequence(entries []*Entry) {
	var rank int64
	for _, e := range entries {
		rank = max(rank, e.Sequence)
		e.rank = rank
	}
}

// rankByReach puts last the removals that can reach edges of other partitions.
// One that has an ordinary event behind it takes that event along, and goes
// before those that have none. A removal by prefix goes first, with the events
// ahead of it, since the adds that replace what it takes back have its time.
func rankByReach(entries []*Entry) {
	var rank int64
	for _, e := range entries {
		if reachesAcross(e) {
			rank = 1
		}
		e.rank = rank
	}
	for i := len(entries) - 1; i >= 0 && reachesAcross(entries[i]); i-- {
		entries[i].rank = 2
	}
	first := false
	for _, e := range slices.Backward(entries) {
		if first = first || e.Op == incremental.RemovePrefix; first {
			e.rank = -1
		}
	}
}

func reachesAcross(e *Entry) bool {
	return e.Op == incremental.RemoveNode || e.Op == incremental.Remove && e.ID != ""
}

// runs yields the stretches of entries that have the same key.
func runs(entries []*Entry, key func(*Entry) int64) iter.Seq[[]*Entry] {
	return func(yield func([]*Entry) bool) {
		for start, end := 0, 0; start < len(entries); start = end {
			for end < len(entries) && key(entries[end]) == key(entries[start]) {
				end++
			}
			if !yield(entries[start:end]) {
				return
			}
		}
	}
}
