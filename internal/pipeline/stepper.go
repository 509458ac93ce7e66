package pipeline

import (
	"context"
	"fmt"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

// stepper turns the batches of a source into steps. Sources know nothing of
// windows, so it adds the steps that hold only expiries.
type stepper struct {
	tracker  *incremental.Tracker
	tracking config.Tracking
	// emit is called straight after each step. A nil position means that the
	// source would still resume where it did before.
	emit func(step incremental.Step, position []byte, took time.Duration) error

	staged bool
	took   time.Duration
}

// midStep reports whether the tracker holds part of a step, and must not be read.
func (s *stepper) midStep() bool { return s.staged }

// apply runs the steps that a batch completes.
func (s *stepper) apply(ctx context.Context, b ingest.Batch) error {
	if !s.staged {
		if len(b.Events) == 0 && !b.More {
			return s.expire(ctx, b.End, b.Position)
		}
		// What expires at b.End itself belongs to the batch's own step.
		if s.tracking.StepEvents == 0 {
			if err := s.expire(ctx, b.End.Add(-time.Nanosecond), nil); err != nil {
				return err
			}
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
	return s.step(b.End, b.Position)
}

// expire runs a step at every boundary, up to and including until, by which an
// add has left the window.
func (s *stepper) expire(ctx context.Context, until time.Time, position []byte) error {
	for {
		due, ok := s.tracker.NextExpiry()
		if !ok {
			return nil
		}
		end := ingest.StepEnd(due.Add(-time.Nanosecond), s.tracking.Step)
		if end.After(until) {
			return nil
		}
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := s.step(end, position); err != nil {
			return err
		}
	}
}

func (s *stepper) step(end time.Time, position []byte) error {
	// Events that predate the end of --initial do not turn time back.
	if _, last := s.tracker.Last(); !end.IsZero() && end.Before(last) {
		end = last
	}
	start := time.Now()
	step := s.tracker.Step(end)
	took := s.took + time.Since(start)
	s.staged, s.took = false, 0
	return s.emit(step, position, took)
}

// initial runs a whole file as the first step. A graph's start cannot be mended
// later, so there is no step if any row is rejected.
func (s *stepper) initial(ctx context.Context, path string, o ingest.FileOptions) error {
	o.Step, o.StepEvents = 0, 0
	files, err := ingest.OpenFiles([]string{path}, o)
	if err != nil {
		return fmt.Errorf("--initial: %w", err)
	}
	defer files.Close()

	var last ingest.Batch
	err = readAhead(ctx, files, func(b ingest.Batch) error {
		last.End, b.More = b.End, true
		return s.apply(ctx, b)
	})
	if err != nil {
		return fmt.Errorf("--initial: %w", err)
	}
	if err := files.Err(); err != nil {
		return fmt.Errorf("--initial: %w: mend or remove them, since a graph starts only once", err)
	}
	return s.apply(ctx, last)
}
