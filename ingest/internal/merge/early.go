package merge

import (
	"container/heap"
	"time"

	"github.com/shoal/shoal/internal/base/cut"
)

// An event is early if its time is after its arrival. It goes into the step of its
// own time, as in a file, but does not show that its partition has got that far: the
// records behind it may well be from producers whose clocks are right.
//
// If only early events come, something must still move time. So an early event counts
// as any other once its partition has been read up to its time, provided that no
// event which is not early has come behind it.

// arrival returns when an event was in the topic, as far as is known, if it was
// fetched by now. That tells an early event even if its time has come since.
func (m *Merger) arrival(p *partition, e *Entry, now int64) int64 {
	// Timestamps are rounded down to milliseconds.
	written := cut.Add(cut.Nanos(e.Written), time.Millisecond)
	if cut.Add(written, m.MaxSkew) < e.at {
		return min(e.at, now)
	}
	// The timestamp can be from the same fast clock, though by no more than MaxSkew.
	// Then a stored step that holds a later record shows that the event was there.
	if e.Place < p.start.Next && cut.Add(written, -m.MaxSkew) < e.at {
		written = min(written, cut.Add(cut.Nanos(m.After), m.Lateness))
	}
	return min(written, now)
}

func (m *Merger) takeEarly(p *partition, e *Entry, now time.Time) {
	m.Counts.Early++
	m.outliers.noteEarly(e)
	p.readUpTo(e.arrived)
	heap.Push(&p.early, e)
	if e.at <= m.now {
		m.hold(e, now)
		return
	}
	heap.Push(&m.future, e)
	if len(m.future) > m.MaxHeld/2 {
		m.advance(now)
	}
}

// advance makes room in future by treating its first event as one of the present.
// Each gets an instant of its own, so early events still apply in order of time.
func (m *Merger) advance(now time.Time) {
	m.Counts.Advanced++
	e := m.future.pop()
	m.now++
	e.at = m.now
	m.hold(e, now)
	m.holdDue(now)
}

// holdDue takes from future the events whose time has come.
func (m *Merger) holdDue(now time.Time) {
	for len(m.future) > 0 && m.future[0].at <= m.now {
		m.hold(m.future.pop(), now)
	}
}

// catchUp does for early events what the wall clock has made due.
func (m *Merger) catchUp(now time.Time) {
	m.now = max(m.now, cut.Nanos(now))
	m.holdDue(now)
	for _, p := range m.partitions {
		read := int64(cut.NoTime)
		if len(p.fetched) == 0 && !p.quiet.IsZero() {
			read = cut.Nanos(p.checked)
		}
		if p.readUpTo(read) {
			m.wake(p, now)
		}
	}
}

// readUpTo says that all which arrived before t has been taken. It lets the early
// events up to then count, and those that a step has taken, and reports whether
// there were any.
func (p *partition) readUpTo(t int64) (found bool) {
	for len(p.early) > 0 && (p.early[0].at <= t || p.early[0].applied) {
		p.reach(p.early.pop())
		found = true
	}
	return found
}

// passEarly raises a partition's floor past the early events at which its Mark would
// stop. The Mark then counts the rejected and skipped records behind them as consumed,
// so that an erasure takes those too.
func (m *Merger) passEarly(p *partition) {
	for _, entries := range [][]*Entry{p.waiting, p.fetched} {
		for _, e := range entries[below(entries, p.floor):] {
			// One whose time has come is passed only if a step has closed since it arrived.
			// Otherwise every event of a producer with a fast clock would be listed.
			if e.at <= m.now && e.arrived >= min(e.at, m.closed) {
				return
			}
			p.floor = e.Place + 1
		}
	}
}
