package trial

import (
	"context"
	"io"
	"log/slog"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/pipeline"
	"github.com/shoal/shoal/internal/testkit/dataset"
)

// Replay plays a stream as shoal replay does, and calls visit after each step.
func Replay(settings config.Tracking, name string, visit func(*Run, incremental.Step) error) error {
	path, err := dataset.Find(name)
	if err != nil {
		return err
	}
	r, err := NewRun(settings)
	if err != nil {
		return err
	}
	ctx, fail := context.WithCancelCause(context.Background())
	defer fail(nil)
	err = pipeline.Replay(ctx, []string{path}, io.Discard, pipeline.ReplayOptions{
		Tracking: settings,
		Input:    config.DefaultInput(),
		Log:      slog.Default(),
		Format:   func(dst []byte, _ incremental.Step) []byte { return dst },
		Observe: func(tracker *incremental.Tracker, step incremental.Step) {
			r.Tracker = tracker
			if err := r.follow(step); err != nil {
				fail(err)
			} else if err := visit(r, step); err != nil {
				fail(err)
			}
		},
	})
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}
