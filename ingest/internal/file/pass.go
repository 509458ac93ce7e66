package file

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/doubt"
	"github.com/shoal/shoal/ingest/internal/table"
	"github.com/shoal/shoal/internal/base/text"
)

const (
	// maxEvents is about the most events that a pass returns at a time.
	maxEvents = 4096
	// Events point into their block, and keep it in memory while they are held. If
	// that comes to more than maxShare bytes for each, they get copies instead.
	maxShare = 256
)

// A pass reads one input once, in the order of its lines.
type pass struct {
	set    *Set
	input  input
	report *Report
	done   *atomic.Int64 // Counts the bytes that were read.
	// last is the time for a row that has none: that of the row before.
	last time.Time

	file   io.Closer
	lines  *text.Lines
	parser parser
	guard  *doubt.Guard
	number int // Of the input, in the order of their first events.
	rows   int64
	begun  bool // Some events were returned.
}

func (p *pass) open(ctx context.Context) error {
	file, err := p.input.open()
	if err != nil {
		return err
	}
	r := io.Reader(file)
	if !p.input.pipe {
		r = text.Counted(io.LimitReader(r, p.input.size), p.done)
	}
	p.file, p.lines = file, text.Open(ctx, r, p.input.pipe, p.set.charset)
	if p.parser, err = p.recognize(); err == nil {
		p.report.Layout = p.input.describe(p.parser)
	}
	return err
}

func (p *pass) note(note string) { p.report.Note(p.input.name, note) }

func (p *pass) close() {
	if p.file != nil {
		p.lines.Close()
		_ = p.file.Close() // Nothing was written.
		p.file, p.lines, p.parser = nil, nil, nil
	}
}

// next is an order.Stream, given a context.
func (p *pass) next(ctx context.Context, events []incremental.Event) (_ []incremental.Event, err error) {
	if p.file == nil {
		err = p.open(ctx)
	}
	for events = events[:0]; err == nil && len(events) == 0; {
		err = p.lines.Fill()
		if errors.Is(err, text.ErrTooLong) {
			p.report.Reject(p.input.name, p.input.originalLine(p.lines.Number), err)
			err = nil
		} else if err == nil && p.enough() {
			err = ErrEnough
		} else {
			events = p.block(events)
		}
	}
	if err != nil {
		if p.guard != nil {
			p.guard.End()
		}
		p.close()
		if !errors.Is(err, io.EOF) {
			err = fmt.Errorf("%s: %w", p.input.name, err)
		}
		return nil, err
	}
	p.watch(events)
	p.fillTimes(events)
	p.report.SawEnd = p.report.SawEnd || p.parser.SawEnd()
	p.report.Events.Add(int64(len(events)))
	return events, nil
}

// watch looks for signs that the events are not what the input means.
func (p *pass) watch(events []incremental.Event) {
	if p.guard == nil {
		var src, dst string
		if named, ok := p.parser.(interface{ Ends() (src, dst string) }); ok {
			src, dst = named.Ends()
		}
		in := p.set.settings
		in.Actions, p.report.Ends = p.report.Actions, [2]string{src, dst}
		p.guard = doubt.NewGuard(src, dst, in, p.note)
		p.report.inputs++
		p.number = p.report.inputs
	}
	p.guard.See(events)
	p.report.overwrites.See(p.number, events)
}

func (p *pass) enough() bool { return p.rows == p.set.limit && p.rows > 0 }

// block appends the events in the current block of lines.
func (p *pass) block(events []incremental.Event) []incremental.Event {
	skipped, size := int64(0), 0
	for len(events) < maxEvents && !p.enough() {
		line, ok := p.lines.Next()
		if !ok {
			break
		}
		if line == "" {
			continue
		}
		size += len(line)
		number, before := p.lines.Number, len(events)
		var err error
		events, err = p.parser.Append(events, line, p.lines)
		switch {
		case err == nil && len(events) == before:
			skipped++
		case err == nil:
		case errors.Is(err, table.ErrNoRow):
			continue
		default:
			p.report.Reject(p.input.name, p.input.originalLine(number), err)
		}
		p.rows++
	}
	p.report.Skipped.Add(skipped)
	if size > maxShare*len(events) {
		for i := range events {
			e := &events[i]
			e.Src, e.Dst, e.ID = strings.Clone(e.Src), strings.Clone(e.Dst), strings.Clone(e.ID)
		}
	}
	return events
}

// fillTimes gives each event that has no time that of the event before, so that
// it keeps its place in the file. The first ones take the first time there is.
func (p *pass) fillTimes(events []incremental.Event) {
	begun := p.begun
	p.begun = true
	if p.last.IsZero() {
		first := slices.IndexFunc(events, func(e incremental.Event) bool { return !e.Time.IsZero() })
		if first < 0 {
			if p.report.Actions && p.set.MayBeActions {
				p.note("actions that have no time take that of their sending in a service, so under --within they all meet")
			}
			return
		}
		p.last = events[first].Time
		if begun {
			p.note("the first rows have no time and later ones do, so rows are applied as they come, unsorted")
		}
	}
	last, filled := p.last, false
	for i := range events {
		if e := &events[i]; e.Time.IsZero() {
			e.Time, filled = last, true
		} else {
			last = e.Time
		}
	}
	p.last = last
	if filled {
		p.note("rows that have no time take that of the row before them, or else the first time in the input")
		if p.report.Actions {
			p.note("an action that takes the time of another row is at the same moment, so under --within the two can meet")
		}
	}
}
