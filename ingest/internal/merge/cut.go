package merge

import (
	"container/heap"
	"math"
	"time"
)

// nextEnd returns the end of the earliest step that has events.
func (c *Cutter) nextEnd() (int64, bool) {
	switch {
	case c.MidStep():
		return c.open, true
	case len(c.held) > 0:
		return c.held[0].end, true
	}
	return 0, false
}

// cutByTime closes the earliest step that has events.
func (c *Cutter) cutByTime(end int64) Cut {
	c.release(end-1, math.MaxInt)
	return c.emit(len(c.ready), end, false)
}

// cutByCount closes a step if it can be filled with events up to safe, or if a
// short one will do.
func (c *Cutter) cutByCount(safe int64, short bool) (Cut, bool) {
	want := c.StepEvents - c.staged
	if len(c.ready) < want {
		c.release(safe, math.MaxInt)
	}
	n := min(want, len(c.ready))
	if n < want && (!short || n+c.staged == 0) {
		return Cut{}, false
	}
	return c.emitCounted(n, false), true
}

// emitCounted hands out n events of a step that is cut by count. Its time is
// that of its last event, unless that would take time backwards.
func (c *Cutter) emitCounted(n int, more bool) Cut {
	c.arrange()
	if n > 0 {
		c.closed = max(c.closed, c.ready[n-1].at)
	}
	return c.emit(n, c.closed, more)
}

// spill makes room by handing out the earliest events as a part of their step.
// That changes no result, unless an event still to come belongs before them.
func (c *Cutter) spill() Cut {
	some := c.MaxHeld/8 + 1
	if c.StepEvents > 0 {
		if len(c.ready) == 0 {
			c.Counts.Forced++
			c.release(math.MaxInt64, some)
		}
		want := c.StepEvents - c.staged
		return c.emitCounted(min(len(c.ready), want), len(c.ready) < want)
	}
	end, _ := c.nextEnd()
	if c.held[0].end > end {
		c.Counts.Forced++
		return c.cutByTime(end)
	}
	c.closed = max(c.closed, end-int64(c.Step))
	c.release(end-1, some)
	return c.emit(len(c.ready), end, true)
}

// release moves held events up to the time last to ready. It stops at about n,
// but never between events of one instant, which are arranged together.
func (c *Cutter) release(last int64, n int) {
	for len(c.held) > 0 && c.held[0].at <= last {
		e, _ := heap.Pop(&c.held).(*Entry)
		c.ready, c.unsorted = append(c.ready, e), true
		if n--; n == 0 {
			last = e.at
		}
	}
}

// emit hands out the first n ready events.
func (c *Cutter) emit(n int, end int64, more bool) Cut {
	c.arrange()
	c.events = c.events[:0]
	for _, e := range c.ready[:n] {
		c.events = append(c.events, e.Event)
		c.partitions[e.partition].apply(e)
	}
	clear(c.ready[:n])
	c.ready = c.ready[n:]
	for _, p := range c.partitions {
		p.sweep()
	}
	cut := Cut{Events: c.events, More: more, End: time.Unix(0, end).UTC()}
	if more {
		c.staged, c.open = c.staged+n, end
	} else {
		c.staged, c.closed, c.After = 0, max(c.closed, end), cut.End
	}
	return cut
}
