package pipeline

import (
	"context"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/sink"
)

// track turns the source's batches into committed steps. It lends the tracker to
// readers only between steps, and keeps it for good if it stops within one.
func (g *graph) track(ctx context.Context) error {
	g.turns.lock()
	for {
		expiry, _ := g.stepper.tracker.NextExpiry()
		between := !g.stepper.midStep()
		if between {
			g.turns.unlock()
		}
		batch, forced, err := g.next(ctx, expiry)
		if err != nil {
			return err
		}
		if between {
			g.turns.lock()
		}
		switch {
		case forced:
			err = g.stepper.step(ctx, batch.End, batch.Position)
		case between && len(batch.Events) == 0 && batch.End.IsZero():
			err = g.store.Bookmark(batch.Position)
		default:
			err = g.stepper.apply(ctx, batch)
		}
		if err != nil {
			return err
		}
	}
}

// commit stores the step that the tracker has just made.
func (g *graph) commit(step incremental.Step, position []byte, took time.Duration) error {
	t := g.options.Tracking
	initial := step.Number == 1 && g.options.Service.Initial != ""
	slow := took > t.Step && t.StepEvents == 0 && !initial
	if slow && g.slowWarn.Allow() {
		g.log.Warn("the method is too slow for the step length, so a live stream falls behind; raise --step or choose a faster --method",
			"method", t.Method, "step", step.Number, "took", took, "length", t.Step)
	}
	g.metrics.Observe(step, took, slow)
	g.log.Debug("step", "step", step.Number, "events", step.Events, "changes", len(step.Changes), "took", took)
	result, err := g.stepper.tracker.Result()
	if err != nil {
		return err
	}
	return g.store.Append(result, sink.AppendStep(nil, t.Graph, step), position)
}
