package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/doubt"
	"github.com/shoal/shoal/ingest/internal/file"
	"github.com/shoal/shoal/ingest/internal/order"
	"github.com/shoal/shoal/internal/base/cut"
	"github.com/shoal/shoal/internal/settings"
)

// FileOptions says how files are read and cut into steps.
type FileOptions struct {
	Input config.Input
	// Step is the length of a step. Calendar, in Input's zone, and StepEvents take its
	// place as they do in [config.Tracking]. With none of them, Next gives one step,
	// which ends with its last event. With Input.Snapshots it gives one for each file.
	Step       time.Duration
	Calendar   string
	StepEvents int
	// Stdin is what the path "-" reads. Nil is the process's standard input.
	Stdin io.Reader
	// Log hears of rejected rows and of guesses. Nil is the default logger.
	Log *slog.Logger
	// Repeats and Directed are the settings of the tracker that gets the events, if one
	// does. Log then hears of rows that overwrite each other, and of graph files whose
	// direction is another.
	Repeats  string
	Directed bool
	// Initial says that the file starts a graph whose stream Input describes. If it is
	// an export of shoal's, a mapping that does not fit it is then left out.
	Initial bool
	// MayBeActions is for a caller that does not know how the events will be tracked. A file
	// whose ends can be found only as an actor and an object is then read as under Input.Actions.
	MayBeActions bool
}

// Counts says what became of the input so far.
type Counts struct {
	// Events were read. Skipped messages or rows did not pass a filter, and
	// Rejected ones could not be read.
	Events, Skipped, Rejected int64
	// Late events came through a pipe after their step had closed.
	Late int64
	// Early events came from Kafka before their time, and waited for it.
	Early int64
}

// Files reads events from files, in order of time, and from pipes, as they come.
// Read it with either Next or Events, from one goroutine.
type Files struct {
	set      *file.Set
	endTimes *doubt.EndTimes
	batcher  batcher
	// snapshots takes the place of batcher if each file is a step.
	snapshots *snapshots

	// A goroutine reads ahead. Each of readAhead slices is in free, with the goroutine, in
	// full or in current, so a send to either channel never blocks.
	start   sync.Once
	cancel  context.CancelFunc
	full    chan []incremental.Event
	free    chan []incremental.Event
	current []incremental.Event
	err     error // Why full was closed.
}

// readAhead is how many slices of events go round.
const readAhead = 8

// OpenFiles returns a reader of the given paths, which must be closed.
func OpenFiles(paths []string, o FileOptions) (*Files, error) {
	set, err := file.Find(paths, o.Stdin, o.Input.WithDefaults())
	if err != nil {
		return nil, err
	}
	set.Report.WatchOverwrites(o.Input.WithDefaults(), o.Repeats, o.Directed)
	set.Report.Log, set.Directed, set.Initial = cmp.Or(o.Log, slog.Default()), o.Directed, o.Initial
	set.MayBeActions = o.MayBeActions
	cutting := config.Tracking{Step: o.Step, Calendar: o.Calendar, TimeZone: o.Input.TimeZone, StepEvents: o.StepEvents}
	if o.Calendar != "" {
		if err := cutting.Validate(); err != nil {
			return nil, err
		}
	}
	f, rule := &Files{set: set, endTimes: doubt.WatchEndTimes(o.Input.End)}, settings.Steps(cutting)
	f.batcher = batcher{steps: cut.New(rule, time.Time{}), unsorted: set.HasPipe() && rule.ByTime()}
	// Nothing can come of a single step before a pipe ends, so the pipe may as well be sorted.
	drain := rule == cut.Rule{}
	f.batcher.read = func(ctx context.Context) ([]incremental.Event, error) { return f.receive(ctx, drain) }
	if o.Input.Snapshots {
		f.snapshots = &snapshots{read: f.batcher.read}
		warnOfShellOrder(paths, set.Report.Log)
	}
	return f, nil
}

// Next returns the next step, or a part of it, and io.EOF after the last step.
// The slice of events is valid until the next call. Their strings stay valid,
// but each holds a block of the file in memory: clone those that are kept.
func (f *Files) Next(ctx context.Context) (Batch, error) {
	if f.snapshots != nil {
		return f.snapshots.next(ctx)
	}
	return f.batcher.next(ctx)
}

// Events is like Next, but takes no notice of steps.
func (f *Files) Events(ctx context.Context) ([]incremental.Event, error) {
	return f.receive(ctx, false)
}

func (f *Files) receive(ctx context.Context, drain bool) ([]incremental.Event, error) {
	f.start.Do(func() {
		var reading context.Context
		reading, f.cancel = context.WithCancel(context.WithoutCancel(ctx))
		f.full, f.free = make(chan []incremental.Event, readAhead), make(chan []incremental.Event, readAhead)
		for range readAhead {
			f.free <- nil
		}
		go func() {
			defer close(f.full)
			f.err = f.produce(reading, drain)
		}()
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if f.current != nil {
		f.free <- f.current
		f.current = nil
	}
	select {
	case f.current = <-f.full:
		if f.current == nil {
			return nil, f.err
		}
		return f.current, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (f *Files) produce(ctx context.Context, drain bool) error {
	defer f.set.Close()
	if f.snapshots != nil {
		return f.produceSnapshots(ctx)
	}
	stream, err := f.set.Ordered(ctx, drain)
	if err != nil {
		return err
	}
	return f.forward(ctx, stream)
}

// forward hands a stream's events to the caller, and returns why it ended.
func (f *Files) forward(ctx context.Context, stream order.Stream) error {
	for {
		select {
		case buf := <-f.free:
			events, err := stream(buf)
			if err != nil {
				f.free <- buf
				return err
			}
			f.endTimes.See(events)
			f.full <- events
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// Progress returns how many bytes were read, and how many there are, or zero if
// that is not known. Any goroutine may call it.
func (f *Files) Progress() (done, total int64) { return f.set.Progress() }

// Counts returns the counts so far. Any goroutine may call it.
func (f *Files) Counts() Counts {
	r := &f.set.Report
	return Counts{Events: r.Events.Load(), Skipped: r.Skipped.Load(), Rejected: r.Rejected.Load(), Late: f.batcher.late.Load()}
}

// Err returns an error if any row was rejected.
func (f *Files) Err() error { return rejected(f.Counts().Rejected) }

func rejected(n int64) error {
	switch n {
	case 0:
		return nil
	case 1:
		return errors.New("1 row was rejected")
	default:
		return fmt.Errorf("%d rows were rejected", n)
	}
}

// Close stops the reading, and logs a summary of what was left out or late.
func (f *Files) Close() error {
	if f.cancel == nil {
		return nil
	}
	f.cancel()
	f.cancel = nil
	for range f.full { // It is closed once the goroutine has cleaned up.
		continue
	}
	report, counts := &f.set.Report, f.Counts()
	if errors.Is(f.err, io.EOF) && counts.Events > 0 {
		if note := f.endTimes.Note(report.SawEnd); note != "" {
			report.Log.Warn(note)
		}
	}
	report.Summarize()
	if counts.Events == 0 && counts.Skipped > 0 {
		report.Log.Warn("everything was skipped: check --keep and --format", "skipped", counts.Skipped)
	} else if counts == (Counts{}) && errors.Is(f.err, io.EOF) {
		report.Log.Warn("the input holds no events")
	}
	if counts.Late > 0 {
		report.Log.Warn("events came after their step had closed, and went into a later one: read from a file to have them sorted", "late", counts.Late)
	}
	return nil
}
