package ingest

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"github.com/shoal/shoal/incremental"
)

// StepEnd returns the end of the step that holds t: the first multiple of step,
// counted from the Unix epoch, that is after t.
func StepEnd(t time.Time, step time.Duration) time.Time {
	// Truncate would count from the year 1.
	into := time.Duration(t.UnixNano() % int64(step))
	if into < 0 {
		into += step
	}
	return t.Add(step - into).UTC()
}

// maxHeld is how many events of one step are held back to be sorted, when they
// come from a pipe.
const maxHeld = 1 << 17

// A cutter cuts a stream of events into steps, by count if count is set, else
// by time if step is, and else not at all.
type cutter struct {
	read  func(context.Context) ([]incremental.Event, error)
	step  time.Duration
	count int
	// unsorted is set if events may come out of order within a step.
	unsorted bool
	late     atomic.Int64

	rest []incremental.Event // Read, and in no batch yet.
	held []incremental.Event
	size int       // Events so far in the open step.
	end  time.Time // Of the open step, or else of the last.
}

func (c *cutter) next(ctx context.Context) (Batch, error) {
	for {
		b, err := c.part(ctx)
		if err != nil || !c.unsorted || b.End.IsZero() {
			return b, err
		}
		if c.held = append(c.held, b.Events...); !b.More || len(c.held) >= maxHeld {
			slices.SortStableFunc(c.held, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) })
			b.Events, c.held = c.held, c.held[:0]
			return b, nil
		}
	}
}

// part returns the events that were read and that belong to the open step.
func (c *cutter) part(ctx context.Context) (Batch, error) {
	if len(c.rest) == 0 {
		var err error
		if c.rest, err = c.read(ctx); errors.Is(err, io.EOF) && c.size > 0 {
			c.size = 0
			return Batch{End: c.end}, nil
		} else if err != nil {
			return Batch{}, err
		}
	}
	var (
		n    int
		more bool
	)
	if c.count == 0 && c.step > 0 {
		n = c.byTime()
		more = n == len(c.rest)
	} else {
		n = c.byCount()
		more = c.size+n != c.count
	}
	b := Batch{Events: c.rest[:n:n], More: more, End: c.end}
	if c.rest, c.size = c.rest[n:], c.size+n; !more {
		c.size = 0
	}
	return b, nil
}

// byTime returns how many of the next events belong to the open step, which it
// starts if there is none. Late events belong to it too.
func (c *cutter) byTime() int {
	if c.size == 0 {
		c.end = time.Time{}
	}
	start := c.end.Add(-c.step)
	for i := range c.rest {
		switch t := c.rest[i].Time; {
		case t.IsZero():
		case c.end.IsZero():
			c.end = StepEnd(t, c.step)
			start = c.end.Add(-c.step)
		case !t.Before(c.end):
			return i
		case t.Before(start):
			c.late.Add(1)
		}
	}
	return len(c.rest)
}

// byCount is byTime for steps that end with their last event. A late event does
// not turn time back.
func (c *cutter) byCount() int {
	n := len(c.rest)
	if c.count > 0 {
		n = min(n, c.count-c.size)
	}
	for i := range c.rest[:n] {
		if t := c.rest[i].Time; t.After(c.end) {
			c.end = t
		}
	}
	return n
}
