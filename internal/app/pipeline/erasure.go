package pipeline

import (
	"context"
	"errors"
	"time"

	"github.com/shoal/shoal/ingest"
)

// erasurePeriod is how often a quiet graph looks for an erasure that has fallen due.
const erasurePeriod = 250 * time.Millisecond

// quiet is since when, on the wall clock, a graph has been at a step.
type quiet struct {
	step  uint64
	since time.Time
}

// next returns the source's next batch.
//
// Retention and the tracker's memory go by the time of steps, so on a quiet graph they
// would keep an erased node for ever. There, next asks for a step with no events, and
// reports that with forced. It does so only once that much time has really passed:
// a gap in a backlog must give the steps of a replay.
func (g *graph) next(ctx context.Context, expiry time.Time) (batch ingest.Batch, forced bool, err error) {
	if g.options.Service.Retain > 0 && !g.stepper.midStep() {
		return g.nextOrErasure(ctx, expiry)
	}
	batch, err = g.source.Next(ctx, expiry)
	return batch, false, err
}

func (g *graph) nextOrErasure(ctx context.Context, expiry time.Time) (ingest.Batch, bool, error) {
	step, end := g.stepper.tracker.Last()
	if step != g.quiet.step || g.quiet.since.IsZero() {
		g.quiet = quiet{step, time.Now()}
	}
	for {
		wanted, due := expiry, g.store.Erasure().Due
		forcing := due.After(end) && time.Since(g.quiet.since) >= due.Sub(end) && (expiry.IsZero() || due.Before(expiry))
		if forcing {
			wanted = due
		}
		period, cancel := context.WithTimeout(ctx, erasurePeriod)
		batch, err := g.source.Next(period, wanted)
		over := period.Err() != nil
		cancel()
		if !over || !errors.Is(err, context.DeadlineExceeded) || ctx.Err() != nil {
			return batch, forcing && len(batch.Events) == 0 && !batch.More && batch.End.After(end), err
		}
	}
}
