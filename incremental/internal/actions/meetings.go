package actions

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/ranked"
	"github.com/shoal/shoal/internal/base/cut"
)

// meetings ties those who act in concert. Two actions meet if they are of different actors,
// on one object, and close in time, and if the later one is part of a burst.
//
// Whom an action meets is decided when it applies, from the actions that its object has then,
// and is kept. So a removal or an expiry only ever ends meetings: it cannot turn what is left
// of a crowd into a burst.
type meetings struct {
	*Stage
	within, quiet time.Duration
	crowds        bool

	moments ranked.List[moment]
	tally   tally
	changes []moment // of the open step, with the change in adds
}

// A burst is at least half of what its object has had in quietFactor times --within.
const quietFactor = 10

// act is an action of which all that matters is who did it to what, and when.
type act struct {
	object, actor graph.Node
	at            int64
}

// moment is a live act, in its object's order of time.
type moment struct {
	act
	// hash stands for the actor, and order, which puts equal times in order, for both ends.
	hash, order uint32
	adds        int32 // how many live adds are this act
	burst       bool
}

func (m moment) Less(other moment) bool { return m.compare(other) < 0 }

func (m moment) compare(other moment) int {
	if m.object != other.object {
		return cmp.Compare(m.object, other.object)
	}
	if m.at != other.at {
		return cmp.Compare(m.at, other.at)
	}
	return cmp.Compare(dense.Pair(m.order, m.actor), dense.Pair(other.order, other.actor))
}

func newMeetings(s *Stage, settings config.Tracking) *meetings {
	return &meetings{
		Stage: s, within: settings.Within, quiet: quietFactor * min(settings.Within, math.MaxInt64/quietFactor),
		crowds: settings.Crowds, tally: newTally(s, settings.MinShared),
	}
}

// newMoment takes no seed, since the meetings that were decided outlast a change of it.
func (m *meetings) newMoment(a act) moment {
	actor := m.hash(a.actor)
	both := dense.Hash(actor ^ dense.Hash(m.hash(a.object)))
	return moment{act: a, hash: uint32(actor >> 32), order: uint32(both >> 32)}
}

// follow lets all acts of a step come, in order of time, before any goes. An act that comes
// and goes within the step so counts toward its crowd as any other does.
func (m *meetings) follow(_ *graph.Delta, afresh bool) {
	m.gather()
	var gone []moment
	for _, change := range m.changes {
		rank := m.moments.Rank(change)
		live := m.moments.At(rank)
		if live != nil && live.act == change.act {
			live.adds += change.adds
			change = *live
		} else {
			m.arrive(rank, change)
		}
		if change.adds == 0 {
			gone = append(gone, change)
		}
	}
	for _, x := range gone {
		m.moments.Delete(m.moments.Rank(x))
		m.tally.part(x.act)
	}
	m.tally.flush(afresh)
}

// gather lists the acts whose adds have changed, in order. An action with no time meets nobody.
func (m *meetings) gather() {
	all := dense.Reuse(m.changes)
	for _, c := range m.Actions.AddChanges() {
		if c.At != cut.Never {
			x := m.newMoment(act{c.V, c.U, c.At})
			if x.adds = 1; c.Lost {
				x.adds = -1
			}
			all = append(all, x)
		}
	}
	slices.SortFunc(all, moment.compare)
	m.changes = all[:0]
	for _, x := range all {
		if last := len(m.changes) - 1; last >= 0 && m.changes[last].act == x.act {
			m.changes[last].adds += x.adds
		} else {
			m.changes = append(m.changes, x)
		}
	}
}

// arrive puts a new act at its rank, and has it meet those around it. There are later ones
// only if it has come late.
func (m *meetings) arrive(rank int, x moment) {
	rankAt := func(by time.Duration) int {
		return m.moments.Rank(moment{act: act{object: x.object, at: cut.Add(x.at, by)}})
	}
	earlier := rank - rankAt(-m.within)
	if x.burst = m.crowds || 2*earlier >= rank-rankAt(-m.quiet); x.burst {
		m.meet(x, rank-min(earlier, maxScan), rank, earlier)
	}
	if next := m.moments.At(rank); next != nil && next.object == x.object {
		later := rankAt(min(m.within, math.MaxInt64-1)+1) - rank
		m.meet(x, rank, rank+min(later, maxScan), later)
	}
	m.moments.Insert(rank, x)
}

// Among more than exactCrowd others, an act meets only a sample, and looks only at the
// maxScan that are nearest in time. The sample shrinks to about leastSample in a crowd of
// that size, which is still enough to hold a farm of accounts together.
const (
	exactCrowd  = 128
	maxScan     = 2048
	leastSample = 16
)

// meet has x meet the acts between two ranks, which are part of a crowd on one side of it.
//
// Whether two actors are in the sample goes by a hash of the pair. So the same pairs meet on
// every object that they share, which a new draw for each would make too unlikely.
func (m *meetings) meet(x moment, from, to, crowd int) {
	m.ties.Meter.Add(1 + to - from)
	size := float64(max(crowd, exactCrowd))
	sample := uint64(max(exactCrowd*exactCrowd/(size*size), leastSample/size) * (1 << 32))
	for other := range m.moments.Range(from, to) {
		if dense.Hash(uint64(x.hash)+uint64(other.hash))>>32 < sample && other.actor != x.actor && (other.burst || other.Less(x)) {
			m.tally.meet(x.act, other.act)
		}
	}
}

func (m *meetings) size() int {
	return m.moments.Len()/2 + len(m.tally.meetings) + len(m.tally.partners)
}
