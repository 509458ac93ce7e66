package merge

import (
	"cmp"
	"slices"
	"time"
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

type partition struct {
	number int
	start  Mark // where reading began; Behind shrinks as it is fetched again

	fetched []*Entry // not yet taken, by place
	waiting []*Entry // taken and not yet applied, by place
	read    Place    // all before this has been fetched
	floor   Place    // nothing at or after this has been applied

	newest  *Entry // the latest event taken
	reached int64  // its time

	// From quiet to checked, the partition is known to have had nothing new.
	// Both err on the short side, so that a pause of this process is not idleness.
	quiet, checked time.Time
}

// Add adds the next partition, to be fetched from m.First() on.
func (c *Cutter) Add(m Mark) {
	c.partitions = append(c.partitions, &partition{
		number: len(c.partitions), start: m,
		read: PlaceOf(m.First(), 0), floor: m.Next, reached: never,
	})
}

// Fetched reports a fetch. The Cutter keeps its entries.
func (c *Cutter) Fetched(number int, f Fetch) {
	p := c.partitions[number]
	before := len(p.fetched)
	for _, e := range f.Entries {
		e.at, e.partition = nanos(e.Time), int32(number)
		if !p.start.Consumed(e.Place) && !e.Time.Before(p.start.From) {
			p.fetched, p.start.From = append(p.fetched, e), time.Time{}
		}
	}
	p.read = max(p.read, PlaceOf(f.Next, 0))
	i, _ := slices.BinarySearch(p.start.Behind, p.read)
	p.start.Behind = p.start.Behind[i:]

	found := len(p.fetched) > before
	if found && c.resting {
		// A producer that starts up reaches the partitions one after another. If
		// the rest stayed idle, the first would close steps that they have a part in.
		c.resting = false
		for _, other := range c.partitions {
			if !other.quiet.IsZero() {
				other.quiet = f.Answered
			}
		}
	}
	switch {
	case !f.AtEnd:
		p.quiet = time.Time{}
	case found || p.quiet.IsZero():
		p.quiet = f.Answered
	}
	p.checked = f.Asked
}

// Backlog returns how many fetched events of a partition have yet to be taken.
func (c *Cutter) Backlog(number int) int { return len(c.partitions[number].fetched) }

// Marks says of each partition which of its events have been in a cut.
func (c *Cutter) Marks() []Mark {
	marks := make([]Mark, len(c.partitions))
	for i, p := range c.partitions {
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
	if e.at > p.reached {
		p.newest, p.reached = e, e.at
	}
	return e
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
