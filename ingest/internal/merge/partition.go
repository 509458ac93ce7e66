package merge

import (
	"cmp"
	"slices"
	"time"

	"github.com/shoal/shoal/internal/base/cut"
)

// overdue is how much longer than Idle an idle partition may go without a
// successful fetch before it counts as out of reach.
const overdue = 2 * time.Second

// Fetch is the outcome of one fetch from a partition. The zero value is a failure.
type Fetch struct {
	// Entries are in the partition's order.
	Entries []*Entry
	// Next is the offset of the next fetch, and AtEnd says that nothing is
	// there yet.
	Next  int64
	AtEnd bool
	// Asked and Answered are when the fetch began and ended.
	Asked, Answered time.Time
}

// A partition tracks the events of one partition from their fetch to their cut. Each
// that is not yet applied is in waiting or in fetched, both sorted by place, and all of
// waiting comes before all of fetched. Events apply in order of time and not of place,
// so some below floor may still be waiting or fetched. Those, and what start.Behind has
// left, are the Behind of its Mark. read, floor and reached never fall.
type partition struct {
	start Mark // where reading began; Behind shrinks as it is fetched again

	fetched []*Entry // not yet taken, by place
	waiting []*Entry // taken and not yet applied, by place
	read    Place    // all before this has been fetched
	floor   Place    // nothing at or after this has been applied

	newest  *Entry // the latest event that shows how far the partition has got
	reached int64  // its time
	early   byTime // early events that may yet show it

	// From quiet to checked, the partition is known to have had nothing new.
	// Both err on the short side, so that a pause of this process is not idleness.
	quiet, checked time.Time
}

// Add adds the next partition, to be fetched from start.First() on.
func (m *Merger) Add(start Mark) {
	m.partitions = append(m.partitions, &partition{
		start: start, read: PlaceOf(start.First(), 0), floor: start.Next, reached: cut.NoTime,
	})
}

// Fetched reports a fetch. The Merger keeps its entries.
func (m *Merger) Fetched(number int, f Fetch) {
	p, answered := m.partitions[number], cut.Nanos(f.Answered)
	m.now = max(m.now, answered)
	// Events of the future leave a partition idle, or one that has no others would
	// hold up every step.
	found := false
	for _, e := range f.Entries {
		e.at, e.partition = cut.Nanos(e.Time), int32(number)
		e.arrived = m.arrival(p, e, answered)
		if !p.start.consumedEvent(e.Place) && !e.Time.Before(p.start.From) {
			p.fetched, p.start.From = append(p.fetched, e), time.Time{}
			found = found || e.at <= answered
		}
	}
	p.read = max(p.read, PlaceOf(f.Next, 0))
	i, _ := slices.BinarySearch(p.start.Behind, p.read)
	p.start.Behind = p.start.Behind[i:]

	if found {
		m.wake(p, f.Answered)
	}
	switch {
	case !f.AtEnd:
		p.quiet = time.Time{}
	case p.quiet.IsZero():
		p.quiet = f.Answered
	}
	p.checked = f.Asked
}

// wake starts the wait for a partition's idleness again, and that of all if all were
// idle. A producer that starts up reaches the partitions one after another. If the rest
// stayed idle, the first would close steps that they have a part in.
func (m *Merger) wake(p *partition, now time.Time) {
	woken := []*partition{p}
	if m.allIdle {
		woken, m.allIdle = m.partitions, false
	}
	for _, p := range woken {
		if !p.quiet.IsZero() {
			p.quiet = now
		}
	}
}

// Backlog returns how many fetched events of a partition have yet to be taken.
func (m *Merger) Backlog(number int) int { return len(m.partitions[number].fetched) }

// Marks says of each partition which of its events have been in a cut.
func (m *Merger) Marks() []Mark {
	marks := make([]Mark, len(m.partitions))
	for i, p := range m.partitions {
		m.passEarly(p)
		marks[i] = p.mark()
	}
	return marks
}

func (p *partition) idle(now time.Time, idle time.Duration) bool {
	return len(p.fetched) == 0 && !p.quiet.IsZero() &&
		p.checked.Sub(p.quiet) >= idle && now.Sub(p.checked)-overdue <= idle
}

func (p *partition) take() *Entry {
	e := p.fetched[0]
	p.fetched[0], p.fetched = nil, p.fetched[1:]
	p.waiting = append(p.waiting, e)
	return e
}

func (p *partition) reach(e *Entry) {
	if e.at > p.reached {
		p.newest, p.reached = e, e.at
	}
}

func (p *partition) apply(e *Entry) {
	e.applied = true
	p.floor = max(p.floor, e.Place+1)
}

// sweep drops the applied entries from waiting. They are all below floor, so
// the cost follows the step and the disorder, however many events wait.
func (p *partition) sweep() {
	n := below(p.waiting, p.floor)
	first := n
	for i := n - 1; i >= 0; i-- {
		if e := p.waiting[i]; !e.applied {
			first--
			p.waiting[first] = e
		}
	}
	clear(p.waiting[:first])
	p.waiting = p.waiting[first:]
}

func (p *partition) mark() Mark {
	m := Mark{Next: max(p.read, p.floor), From: p.start.From}
	for _, entries := range [][]*Entry{p.waiting, p.fetched} {
		n := below(entries, p.floor)
		for _, e := range entries[:n] {
			m.Behind = append(m.Behind, e.Place)
		}
		if n < len(entries) {
			m.Next = min(m.Next, entries[n].Place)
		}
	}
	m.Behind = append(m.Behind, p.start.Behind...)
	return m
}

// below returns how many of the sorted entries come before place.
func below(entries []*Entry, place Place) int {
	n, _ := slices.BinarySearchFunc(entries, place, func(e *Entry, place Place) int { return cmp.Compare(e.Place, place) })
	return n
}
