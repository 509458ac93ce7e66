package inspect

import (
	"cmp"
	"iter"
	"slices"
	"sort"
	"strconv"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/base/cut"
)

const (
	// maxSampled is how many events the advice goes by. They take 40 bytes each.
	maxSampled = 1_000_000
	// maxUnsorted is how many gather before the later ones are dropped.
	maxUnsorted = maxSampled + maxSampled/4
)

// A sample holds the earliest events, in whatever order they are read. A stretch of
// time with all its events keeps the graph's shape, which a draw from all would not.
type sample struct {
	events []sampled
	seen   uint32
	// full is set once events have been left out, which are those from horizon on.
	full    bool
	horizon int64
	// actions is set if each src is an actor and each dst an object.
	actions bool
}

// A sampled event is one with hashes for names. The few that collide do not show in advice.
type sampled struct {
	at, end      int64
	src, dst, id uint32
	weight       float32
	number       uint32 // in the input, which breaks ties
	op           incremental.Op
}

func (h *sampled) pair() uint64 { return uint64(min(h.src, h.dst))<<32 | uint64(max(h.src, h.dst)) }

func shortHash(name string) uint32 {
	if name == "" {
		return 0
	}
	return max(1, uint32(xxhash.Sum64String(name)))
}

func (s *sample) add(e *incremental.Event) {
	at := cut.Nanos(e.Time)
	// The hash of a prefix says nothing of the ids that start with it.
	if s.full && at >= s.horizon || e.Op == incremental.RemovePrefix {
		return
	}
	s.seen++
	if len(s.events) == maxSampled/16 {
		// To grow by steps would leave garbage of four times the size.
		s.events = slices.Grow(s.events, maxUnsorted-len(s.events))
	}
	weight := float32(min(e.Weight, 1e37))
	s.events = append(s.events, sampled{at, cut.Nanos(e.End), shortHash(e.Src), shortHash(e.Dst), shortHash(e.ID), weight, s.seen, e.Op})
	if len(s.events) >= maxUnsorted {
		s.sortAndTrim()
	}
}

func sortByTime(events []sampled) {
	slices.SortFunc(events, func(a, b sampled) int {
		if a.at != b.at {
			return cmp.Compare(a.at, b.at)
		}
		return cmp.Compare(a.number, b.number)
	})
}

// sortAndTrim sorts the events, and drops those that are too many.
func (s *sample) sortAndTrim() {
	sortByTime(s.events)
	if len(s.events) > maxSampled {
		s.events, s.full, s.horizon = s.events[:maxSampled], true, s.events[maxSampled].at
	}
}

// span returns the time from the first event to the last.
func (s *sample) span() time.Duration {
	return cut.Between(s.events[0].at, s.events[len(s.events)-1].at)
}

// probes returns the events up to each of some moments, at most five, which lie among the
// later half of the events. So each has a past to look back on.
func (s *sample) probes(count int) (pasts [][]sampled) {
	for _, tenths := range []int{8, 6, 10, 7, 9}[:count] {
		at := s.events[(len(s.events)-1)*tenths/10].at
		pasts = append(pasts, s.events[:sort.Search(len(s.events), func(i int) bool { return s.events[i].at > at })])
	}
	return pasts
}

// within returns the events of the window that ends with the last, or all with no window.
func within(events []sampled, window time.Duration) []sampled {
	if window == 0 {
		return events
	}
	start := cut.Add(events[len(events)-1].at, -window)
	return events[sort.Search(len(events), func(i int) bool { return events[i].at > start }):]
}

// asEvents yields sampled events as events, a few at a time.
func asEvents(events []sampled) iter.Seq[[]incremental.Event] {
	name := func(hash uint32) string {
		if hash == 0 {
			return ""
		}
		return strconv.FormatUint(uint64(hash), 36)
	}
	return func(yield func([]incremental.Event) bool) {
		var out []incremental.Event
		for some := range slices.Chunk(events, 4096) {
			out = out[:0]
			for _, h := range some {
				out = append(out, incremental.Event{
					Op: h.op, Src: name(h.src), Dst: name(h.dst), ID: name(h.id), Weight: float64(h.weight), Time: cut.Time(h.at), End: cut.Time(h.end),
				})
			}
			if !yield(out) {
				return
			}
		}
	}
}
