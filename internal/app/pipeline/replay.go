package pipeline

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/tables"
	"github.com/shoal/shoal/internal/base/terminal"
	"github.com/shoal/shoal/internal/settings"
)

// ReplayOptions are the settings and the ends of a replay.
type ReplayOptions struct {
	Tracking config.Tracking
	Input    config.Input
	// Initial, if set, names a file that is the first step.
	Initial string
	// OneStep takes all events as one step, whatever their times.
	OneStep bool

	// Format appends the output of one step.
	Format func(dst []byte, step incremental.Step) []byte
	// Choice, if set, takes the place of Format.
	Choice *Choice
	// Tables, if set, gets every step, whatever is printed.
	Tables *tables.Writer
	// Observe, if set, is called after each step, and may read the tracker.
	Observe func(*incremental.Tracker, incremental.Step)

	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// Progress gets a progress bar if it is a terminal.
	Progress io.Writer
	Log      *slog.Logger
}

// Validate reports the first setting that is out of range or at odds with another.
func (o ReplayOptions) Validate() error {
	t, usual := o.Tracking, config.DefaultTracking()
	if o.Input.Snapshots && (t.Window > 0 || t.StepEvents > 0 || t.Step != usual.Step) {
		return errors.New("--snapshots makes each file one step and the whole graph: leave out --step, --step-events and --window")
	}
	return cmp.Or(t.Validate(), inputFor(t, o.Input).Validate())
}

// Replay tracks the events of some files and writes every step to out. Reading,
// tracking and printing each have a goroutine. Rejected rows do not stop it, but
// make it return an error at the end.
func Replay(ctx context.Context, paths []string, out io.Writer, o ReplayOptions) error {
	o.Tracking.TimeZone = o.Input.TimeZone
	tracker, err := incremental.New(o.Tracking)
	if err != nil {
		return err
	}
	log := cmp.Or(o.Log, slog.Default())
	warnOfShortWindow(o.Tracking, log)
	source := filesFor(o.Tracking, o.Input, o.Stdin, o.Log)
	if !o.OneStep {
		source.Step, source.Calendar, source.StepEvents = o.Tracking.Step, o.Tracking.Calendar, o.Tracking.StepEvents
	}
	files, err := ingest.OpenFiles(paths, source)
	if err != nil {
		return err
	}
	defer files.Close()

	stopBar := watchProgress(o.Progress, files, tracker.OnProgress, func() uint64 {
		number, _ := tracker.Last()
		return number
	})
	defer stopBar()
	if terminal.Is(out) {
		out = clearingWriter{out, stopBar}
	}
	steps := newHandoff[[]output](namesAhead)
	printed := make(chan error, 1)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	go func() {
		err := printSteps(steps, out, o.Format)
		// With nowhere to print, there is no point in waiting for input.
		steps.close(err)
		cancel()
		printed <- err
	}()

	var chosen *chooser
	if o.Choice != nil {
		chosen = newChooser(o.Choice, tracker)
	}
	s := stepper{tracker: tracker, rule: settings.Steps(o.Tracking), emit: func(step incremental.Step, _ []byte, _ time.Duration) error {
		if o.Observe != nil {
			o.Observe(tracker, step)
		}
		if o.Tables != nil {
			if err := o.Tables.Add(tracker, step); err != nil {
				return err
			}
		}
		next := output{step: &step}
		if chosen != nil {
			text, err := chosen.text(step)
			if err != nil || len(text) == 0 {
				return err
			}
			next = output{text: text}
		}
		return steps.put(next.weight(), func(queue *[]output) { *queue = append(*queue, next) })
	}}
	if o.Initial != "" {
		err = s.initial(ctx, o.Initial, source)
	}
	times := grainCheck{within: o.Tracking.Within}
	if err == nil {
		err = readAhead(ctx, files, func(b ingest.Batch) error {
			times.see(b.Events)
			return s.apply(ctx, b)
		})
	}
	times.warn(log)
	if number, end := tracker.Last(); number > 0 && end.IsZero() {
		warnOfNoTimes(o.Tracking, log)
	}
	steps.close(io.EOF)
	return cmp.Or(<-printed, err, files.Err())
}
