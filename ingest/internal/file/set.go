// Package file reads a set of files and pipes as one stream of events.
//
// Files come in order of time. A first pass finds out whether they already are,
// as most are; then they are simply read again, with no memory or disk spent on
// them. A file without times needs no first pass, and a pipe cannot have one.
package file

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/text/encoding"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/order"
	"github.com/shoal/shoal/ingest/internal/text"
)

// Set is files and pipes to read.
type Set struct {
	// Report says what happened to their rows.
	Report Report
	// SortBudget is the memory for sorting, in bytes.
	SortBudget int

	settings config.Input
	charset  encoding.Encoding
	inputs   []input
	done     atomic.Int64
	cleanups []func()
}

// Find returns the set of these paths, in which "-" is stdin. It must be closed.
func Find(paths []string, stdin io.Reader, settings config.Input) (*Set, error) {
	if err := settings.Validate(); err != nil {
		return nil, err
	}
	charset, err := text.Encoding(settings.Encoding)
	if err != nil {
		return nil, err
	}
	s := &Set{settings: settings, charset: charset, SortBudget: order.Budget}
	for i, path := range paths {
		if path == "-" && slices.Contains(paths[:i], path) {
			return nil, errors.New("standard input can be read only once: name - once")
		}
		in, err := find(path, stdin)
		if err != nil {
			return nil, err
		}
		s.inputs = append(s.inputs, in)
	}
	return s, nil
}

// Close closes what is open, once no stream is being read.
func (s *Set) Close() {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
	s.cleanups = nil
}

// Progress returns the bytes read and to read. The total is zero with a pipe.
func (s *Set) Progress() (done, total int64) {
	for _, in := range s.inputs {
		if in.pipe {
			return s.done.Load(), 0
		}
		total += in.size
	}
	return s.done.Load(), total
}

// HasPipe reports whether some events may come out of order.
func (s *Set) HasPipe() bool {
	return slices.ContainsFunc(s.inputs, func(in input) bool { return in.pipe })
}

// stream returns the events of an input as they stand. Those that have no time
// take start, if it is set.
func (s *Set) stream(ctx context.Context, in input, start time.Time) order.Stream {
	p := &pass{set: s, input: in, report: &s.Report, done: &s.done, last: start}
	s.cleanups = append(s.cleanups, p.close)
	return func(buf []incremental.Event) ([]incremental.Event, error) { return p.next(ctx, buf) }
}

// AsWritten returns the events of the first input, unsorted.
func (s *Set) AsWritten(ctx context.Context) order.Stream {
	return s.stream(ctx, s.inputs[0], time.Time{})
}

// Ordered returns all events in order of time. A pipe is taken as it comes,
// unless drain is set.
func (s *Set) Ordered(ctx context.Context, drain bool) (order.Stream, error) {
	var start time.Time
	firsts, sorted := make([]time.Time, len(s.inputs)), true
	for i, in := range s.inputs {
		if in.pipe {
			continue
		}
		first, inOrder, err := s.survey(ctx, in)
		if err != nil {
			return nil, err
		}
		firsts[i], sorted = first, sorted && inOrder
		if start.IsZero() || !first.IsZero() && first.Before(start) {
			start = first
		}
	}

	var merged, unsorted []order.Input
	for i, in := range s.inputs {
		var next order.Input
		if firsts[i].IsZero() && !in.pipe {
			// Beside files with times, one without is the graph that they start from.
			next = order.Input{Stream: s.stream(ctx, in, start), NotBefore: start}
		} else {
			next = order.Input{Stream: s.stream(ctx, in, time.Time{}), NotBefore: firsts[i]}
		}
		if in.pipe && !drain || sorted && !(drain && s.HasPipe()) {
			merged = append(merged, next)
		} else {
			unsorted = append(unsorted, next)
		}
	}
	if unsorted != nil {
		stream, err := s.sort(unsorted)
		if err != nil {
			return nil, err
		}
		merged = slices.Insert(merged, 0, order.Input{Stream: stream})
	}
	return order.Merge(merged), nil
}

// survey returns the first time in a file, and whether the file is in order. It
// stops at once if the first rows have no time, or when it meets disorder.
func (s *Set) survey(ctx context.Context, in input) (first time.Time, inOrder bool, err error) {
	p := pass{set: s, input: in, report: new(Report), done: new(atomic.Int64)}
	defer p.close()
	var (
		events []incremental.Event
		last   time.Time
	)
	for {
		if events, err = p.next(ctx, events); errors.Is(err, io.EOF) {
			return first, true, nil
		} else if err != nil {
			return first, false, err
		}
		if first.IsZero() {
			if first = events[0].Time; first.IsZero() {
				return first, true, nil
			}
		}
		for i := range events {
			if events[i].Time.Before(last) {
				return first, false, nil
			}
			last = events[i].Time
		}
	}
}

// sort reads the inputs to their ends, unless there is just one and it has no times.
func (s *Set) sort(inputs []order.Input) (order.Stream, error) {
	sorter := order.NewSorter(s.SortBudget)
	s.cleanups = append(s.cleanups, sorter.Close)
	var events []incremental.Event
	for _, in := range inputs {
		for {
			var err error
			if events, err = in.Stream(events); errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return nil, err
			}
			if len(inputs) == 1 && events[0].Time.IsZero() {
				return prepend(events, in.Stream), nil
			}
			if err := sorter.Add(events); err != nil {
				return nil, err
			}
		}
	}
	return sorter.Sorted(), nil
}

func prepend(first []incremental.Event, rest order.Stream) order.Stream {
	return func(buf []incremental.Event) ([]incremental.Event, error) {
		if first == nil {
			return rest(buf)
		}
		buf, first = append(buf[:0], first...), nil
		return buf, nil
	}
}
