// Package file reads a set of files and pipes as one stream of events.
//
// Files come in order of time. A first pass finds out whether they already are,
// as most are; then they are simply read again, with no memory or disk spent on
// them. A file without times needs no first pass, and a pipe cannot have one.
package file

import (
	"cmp"
	"context"
	"errors"
	"io"
	"iter"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/text/encoding"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/order"
	"github.com/shoal/shoal/ingest/internal/unpack"
	"github.com/shoal/shoal/internal/base/text"
)

// Set is files and pipes to read, with just one of AsWritten, Ordered and Each. A stream
// opens its file at its first call and closes it at its last, or else Close does. Only the
// pass that hands out an input's events counts them in Report, so each row counts once.
type Set struct {
	// Report says what happened to their rows.
	Report Report
	// Directed says that edges will keep their direction, and Initial that the input is
	// a graph's start, which may be an export. Set them before reading.
	Directed, Initial bool
	// MayBeActions has an input read as actions if its ends can be found in no other way.
	MayBeActions bool

	settings config.Input
	charset  encoding.Encoding
	inputs   []input
	unpacker unpack.Unpacker
	limit    int64
	total    atomic.Int64
	done     atomic.Int64
	surveyed atomic.Int64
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
	s := &Set{settings: settings, charset: charset}
	s.Report.Actions = settings.Actions
	for i, path := range paths {
		if path == "-" && slices.Contains(paths[:i], path) {
			return nil, errors.New("standard input can be read only once: name - once")
		}
		in, err := find(path, stdin)
		if err != nil {
			return nil, err
		}
		s.inputs = append(s.inputs, in)
		s.total.Add(in.size)
	}
	return s, nil
}

// Close closes what is open, once no stream is being read.
func (s *Set) Close() {
	for _, cleanup := range s.cleanups {
		cleanup()
	}
	s.cleanups = nil
	s.unpacker.Close()
}

// Progress returns the bytes read and to read in the current pass. The total is
// zero with a pipe.
func (s *Set) Progress() (done, total int64) {
	done = cmp.Or(s.done.Load(), s.surveyed.Load())
	if s.HasPipe() {
		return done, 0
	}
	return done, s.total.Load()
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

// ErrEnough ends a stream that has reached its limit.
var ErrEnough = errors.New("enough rows were read")

// AsWritten returns the events of each input in turn, unsorted. If limit is above
// zero, it ends once it has read that many rows of one.
func (s *Set) AsWritten(ctx context.Context, limit int64) order.Stream {
	s.limit = limit
	inputs, err := s.unpack(ctx, s.inputs)
	var streams []order.Stream
	for _, in := range inputs {
		streams = append(streams, s.stream(ctx, in, time.Time{}))
	}
	return func(buf []incremental.Event) ([]incremental.Event, error) {
		for ; len(streams) > 0; streams = streams[1:] {
			if events, err := streams[0](buf); !errors.Is(err, io.EOF) {
				return events, err
			}
		}
		return nil, cmp.Or(err, io.EOF)
	}
}

// Ordered returns all events in order of time. A pipe is taken as it comes,
// unless drain is set.
func (s *Set) Ordered(ctx context.Context, drain bool) (order.Stream, error) {
	inputs, err := s.unpack(ctx, s.inputs)
	if err != nil {
		return nil, err
	}
	return s.ordered(ctx, inputs, drain)
}

// Each yields the events of each input by themselves, in order of time, and of each
// file in an archive. A stream is closed when the next is asked for.
func (s *Set) Each(ctx context.Context) iter.Seq2[order.Stream, error] {
	return func(yield func(order.Stream, error) bool) {
		for given := range slices.Chunk(s.inputs, 1) {
			inputs, err := s.unpack(ctx, given)
			if err != nil {
				yield(nil, err)
				return
			}
			for one := range slices.Chunk(inputs, 1) {
				kept := len(s.cleanups)
				if !yield(s.ordered(ctx, one, true)) {
					return
				}
				for _, cleanup := range s.cleanups[kept:] {
					cleanup()
				}
				s.cleanups = slices.Delete(s.cleanups, kept, len(s.cleanups))
			}
		}
	}
}

func (s *Set) ordered(ctx context.Context, given []input, drain bool) (order.Stream, error) {
	var (
		untimed     []input
		timed, live []order.Input
		start       time.Time
	)
	sorted := true
	for _, in := range given {
		if in.pipe && !drain {
			live = append(live, order.Input{Stream: s.stream(ctx, in, time.Time{})})
			continue
		}
		first, inOrder, err := s.survey(ctx, in)
		if err != nil {
			return nil, err
		}
		if first.IsZero() && inOrder {
			untimed = append(untimed, in)
			continue
		}
		timed = append(timed, order.Input{Stream: s.stream(ctx, in, time.Time{}), NotBefore: first})
		sorted = sorted && inOrder
		if start.IsZero() || first.Before(start) {
			start = first
		}
	}
	if !sorted {
		all, err := s.sort(timed)
		if err != nil {
			return nil, err
		}
		timed, start = []order.Input{all}, all.NotBefore
	}
	// Beside files with times, those without are the graph that they start from.
	var inputs []order.Input
	for _, in := range untimed {
		inputs = append(inputs, order.Input{Stream: s.stream(ctx, in, start), NotBefore: start})
	}
	return order.Merge(slices.Concat(inputs, timed, live)), nil
}

// sort reads the inputs to their ends, unless there is just one and it has no times.
func (s *Set) sort(inputs []order.Input) (order.Input, error) {
	sorter := order.NewSorter(order.Budget)
	s.cleanups = append(s.cleanups, sorter.Close)
	var events []incremental.Event
	for _, in := range inputs {
		for {
			var err error
			events, err = in.Stream(events)
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				return order.Input{}, err
			}
			if len(inputs) == 1 && events[0].Time.IsZero() {
				return order.Input{Stream: prepend(events, in.Stream)}, nil
			}
			if err := sorter.Add(events); err != nil {
				return order.Input{}, err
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
