package actions

import (
	"slices"

	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

// tally holds the meetings that last, and ties the actors who meet on enough objects.
type tally struct {
	*Stage
	minShared uint32

	partners map[act][]partner // each meeting from both sides, in no particular order
	meetings map[venue]uint32  // how many there are
	objects  map[uint64]uint32 // by pair: on how many objects the two meet
	changed  []uint64          // the pairs whose tie the open step may have changed
}

// partner is another act on the same object.
type partner struct {
	actor graph.Node
	at    int64
}

// venue is two actors, the lower first, and an object on which they meet.
type venue struct{ u, v, object graph.Node }

func newTally(s *Stage, minShared int) tally {
	return tally{
		Stage: s, minShared: uint32(min(minShared, 1<<31)),
		partners: map[act][]partner{}, meetings: map[venue]uint32{}, objects: map[uint64]uint32{},
	}
}

func venueOf(a act, other graph.Node) venue {
	return venue{min(a.actor, other), max(a.actor, other), a.object}
}

// meet begins a meeting.
func (t *tally) meet(a, b act) {
	t.partners[a] = append(t.partners[a], partner{b.actor, b.at})
	t.partners[b] = append(t.partners[b], partner{a.actor, a.at})
	v, pair := venueOf(a, b.actor), pairOf(a.actor, b.actor)
	if t.meetings[v]++; t.meetings[v] > 1 {
		return
	}
	if t.objects[pair]++; t.objects[pair] >= t.minShared {
		t.changed = append(t.changed, pair)
	}
}

// part ends all meetings of an act.
func (t *tally) part(a act) {
	t.ties.Meter.Add(1 + len(t.partners[a]))
	for _, p := range t.partners[a] {
		other := act{a.object, p.actor, p.at}
		if theirs := t.partners[other]; len(theirs) == 1 {
			delete(t.partners, other)
		} else {
			theirs[slices.Index(theirs, partner{a.actor, a.at})] = theirs[len(theirs)-1]
			t.partners[other] = theirs[:len(theirs)-1]
		}
		pair := pairOf(a.actor, p.actor)
		if lower(t.meetings, venueOf(a, p.actor)) == 0 && lower(t.objects, pair)+1 >= t.minShared {
			t.changed = append(t.changed, pair)
		}
	}
	delete(t.partners, a)
}

// lower takes one from a count, and returns what is left.
func lower[K comparable](counts map[K]uint32, key K) uint32 {
	left := counts[key] - 1
	if left == 0 {
		delete(counts, key)
	} else {
		counts[key] = left
	}
	return left
}

// flush sets the ties that the open step has changed or, if afresh is set, all of them.
func (t *tally) flush(afresh bool) {
	if afresh {
		t.clearTies()
		for pair, count := range t.objects {
			if count >= t.minShared {
				t.changed = append(t.changed, pair)
			}
		}
	}
	slices.Sort(t.changed)
	for _, pair := range slices.Compact(t.changed) {
		if count := t.objects[pair]; count >= t.minShared {
			t.setTie(pair, float64(count))
		} else {
			t.setTie(pair, 0)
		}
	}
	t.changed = dense.Reuse(t.changed)
}
