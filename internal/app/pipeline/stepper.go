package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/base/cut"
)

// stepper turns the batches of a source into steps. Sources know nothing of
// windows and ends, so it adds the steps that hold only expiries.
type stepper struct {
	tracker *incremental.Tracker
	rule    cut.Rule
	// live is set if steps must not end ahead of the wall clock.
	live bool
	// emit is called straight after each step. A nil position means that the
	// source would still resume where it did before.
	emit func(step incremental.Step, position []byte, took time.Duration) error

	staged bool          // the tracker holds part of a step
	took   time.Duration // by that part

	// began is when the tracker began the step that it is making, and nil between steps.
	began      atomic.Pointer[time.Time]
	phaseBegan time.Time
}

// stallTime is how long a step may run before it counts as a stall. Steps mostly take
// milliseconds, and a probe should not take a graph out of service for a slow one.
const stallTime = 10 * time.Second

// health returns an error while a step has stalled. Any goroutine may call it.
func (s *stepper) health() error {
	if began := s.began.Load(); began != nil && time.Since(*began) > stallTime {
		return fmt.Errorf("a step has been running for %v", time.Since(*began).Round(time.Second))
	}
	return nil
}

// timePhases has observe called as each phase of a step ends.
func (s *stepper) timePhases(observe func(phase string, edges int, took time.Duration)) {
	s.tracker.OnWork(func(phase string, edges int) {
		now := time.Now()
		observe(phase, edges, now.Sub(s.phaseBegan))
		s.phaseBegan = now
	})
}

// longestStep holds the days in the longest step of the calendar.
var longestStep = map[string]int{"day": 1, "week": 7, "month": 31, "year": 366}

// warnOfShortWindow tells of a window that looks like one step of the calendar, such as
// 30d, but has lost the first of the month by the end of a long one.
func warnOfShortWindow(t config.Tracking, log *slog.Logger) {
	if days := longestStep[t.Calendar]; t.StepEvents == 0 && t.Window > 0 && t.Window < time.Duration(days)*24*time.Hour {
		log.Warn(fmt.Sprintf("a %s can be longer than the window, and its first adds then expire unseen: set --window %dd or more", t.Calendar, days))
	}
}

// midStep reports whether the tracker holds part of a step, and must not be read.
func (s *stepper) midStep() bool { return s.staged }

// apply runs the steps that a batch completes.
func (s *stepper) apply(ctx context.Context, b ingest.Batch) error {
	switch {
	case s.staged:
	case b.Whole:
		s.tracker.Clear()
	case len(b.Events) == 0 && !b.More:
		return s.expire(ctx, cut.Nanos(b.End), b.Position)
	case s.rule.Count == 0:
		// What expires at b.End itself belongs to the batch's own step.
		if err := s.expire(ctx, cut.Add(cut.Nanos(b.End), -1), nil); err != nil {
			return err
		}
	}
	start := time.Now()
	if err := s.tracker.Add(b.Events...); err != nil {
		return err
	}
	s.staged, s.took = true, s.took+time.Since(start)
	if b.More {
		return nil
	}
	return s.step(ctx, b.End, b.Position)
}

// expire runs a step at every boundary, up to and including until, by which an
// add has left the window or reached its end.
func (s *stepper) expire(ctx context.Context, until int64, position []byte) error {
	_, last := s.tracker.Last()
	steps := cut.New(s.rule, last)
	for {
		expiry, _ := s.tracker.NextExpiry()
		due := steps.Expire(expiry, until)
		if !due {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.step(ctx, cut.Time(steps.End()), position); err != nil {
			return err
		}
	}
}

// step closes the open step, and emits it. If ctx ends first, the step is given up.
func (s *stepper) step(ctx context.Context, end time.Time, position []byte) error {
	start := time.Now()
	s.began.Store(&start)
	s.phaseBegan = start.Add(-s.took) // staging the events belongs to the first phase
	step, err := s.tracker.StepContext(ctx, end)
	s.began.Store(nil)
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	took := s.took + time.Since(start)
	s.staged, s.took = false, 0
	return s.emit(step, position, took)
}

// initial runs a whole file as the first step. A graph's start cannot be mended
// later, so there is no step if any row is rejected.
func (s *stepper) initial(ctx context.Context, path string, o ingest.FileOptions) error {
	o.Step, o.Calendar, o.StepEvents, o.Input.Snapshots = 0, "", 0, false
	o.Initial = true
	files, err := ingest.OpenFiles([]string{path}, o)
	if err != nil {
		return fmt.Errorf("--initial: %w", err)
	}
	defer files.Close()

	var last ingest.Batch
	var onTime time.Time // the latest event that is not early
	now := time.Now()
	err = readAhead(ctx, files, func(b ingest.Batch) error {
		for i := range b.Events {
			if t := b.Events[i].Time; t.After(onTime) && !t.After(now) {
				onTime = t
			}
		}
		last.End, b.More = b.End, true
		return s.apply(ctx, b)
	})
	if err != nil {
		return fmt.Errorf("--initial: %w", err)
	}
	if err := files.Err(); err != nil {
		return fmt.Errorf("--initial: %w: mend or remove them, since a graph starts only once", err)
	}
	if s.live && last.End.After(now) {
		o.Log.Warn("--initial has early events, which are in the first step but do not move time", "latest", last.End)
		last.End = cmp.Or(onTime, now)
	}
	return s.apply(ctx, last)
}
