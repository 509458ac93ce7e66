package inspect

import (
	"slices"
	"sort"
	"time"

	"github.com/shoal/shoal/internal/base/cut"
)

const (
	// quietRate is the share of the mean rate of events below which a stream is quiet.
	quietRate = 0.1
	// Spells of some length count as recurring if they take this share of its
	// time, and either come this often or are no longer than a long weekend.
	recurringShare = 0.05
	recurringCount = 3
	longWeekend    = 4 * day
	// misdated is the share of events at each end of a stream whose times are not trusted.
	misdated = 0.005
)

// rhythm is how a stream's events lie in time.
type rhythm struct {
	// span leaves out the misdated, and any one break that is most of it.
	span time.Duration
	// tick is the usual gap between times that differ.
	tick time.Duration
	// quiet is the longest quiet spell that recurs, such as a night or a weekend.
	quiet time.Duration
}

func rhythmOf(events []sampled) (r rhythm) {
	trim := int(misdated * float64(len(events)))
	if events[trim].at != events[len(events)-1-trim].at {
		events = events[trim : len(events)-trim]
	}
	gaps := gapsOf(events)
	if gaps == nil {
		return r
	}
	slices.Sort(gaps)
	r.span, r.tick = cut.Between(events[0].at, events[len(events)-1].at), gaps[(len(gaps)-1)/2]
	if longest := gaps[len(gaps)-1]; longest > max(longWeekend, r.span/2) && len(gaps) > recurringCount {
		r.span -= longest
	}
	r.quiet = longestRecurring(quietSpells(events, r.span), r.span)
	return r
}

// gapsOf returns the gaps between times that differ.
func gapsOf(events []sampled) (gaps []time.Duration) {
	for i := 1; i < len(events); i++ {
		if gap := cut.Between(events[i-1].at, events[i].at); gap > 0 {
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

// quietSpells returns the lengths of the stretches that have fewer events than
// quietRate allows, shortest first. A trickle through the night does not end one.
//
// A stretch scores the events that it is allowed less those that it has. As in Kadane's
// algorithm, a spell runs from where the score leaves zero to where it is highest.
func quietSpells(events []sampled, span time.Duration) (spells []time.Duration) {
	allowed := quietRate * float64(len(events)) / float64(span)
	for start := 0; start < len(events)-1; {
		var score, best float64
		end, next := start, start
		for next < len(events)-1 && score >= 0 {
			next++
			score += allowed * float64(cut.Between(events[next-1].at, events[next].at))
			if score > best {
				best, end = score, next
			}
			score--
		}
		if end > start {
			spells = append(spells, cut.Between(events[start].at, events[end].at))
		}
		start = next
	}
	slices.Sort(spells)
	return spells
}

// longestRecurring takes spells from half a length up to it as being of that length.
func longestRecurring(spells []time.Duration, span time.Duration) time.Duration {
	sums := make([]float64, len(spells)+1)
	for i, spell := range spells {
		sums[i+1] = sums[i] + float64(spell)
	}
	for i, spell := range slices.Backward(spells) {
		first := sort.Search(i, func(j int) bool { return spells[j] >= spell/2 })
		if sums[i+1]-sums[first] >= recurringShare*float64(span) && (i+1-first >= recurringCount || spell <= longWeekend) {
			return spell
		}
	}
	return 0
}
