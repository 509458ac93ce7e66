package pipeline

import (
	"cmp"
	"context"
	"iter"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

// TrySuggestion completes an inspection with what a tracker finds under the settings
// that it suggests, and those that the user has given. If ctx ends first, the inspection
// has what was found until then.
func TrySuggestion(ctx context.Context, found ingest.Inspection, given config.Tracking) error {
	return unlessEnded(ctx, found.TryWith(given, func(settings config.Tracking, events iter.Seq[[]incremental.Event]) (incremental.Step, error) {
		tracker, err := incremental.New(settings)
		if err != nil {
			return incremental.Step{}, err
		}
		var end time.Time
		for some := range events {
			if err := cmp.Or(ctx.Err(), tracker.Add(some...)); err != nil {
				return incremental.Step{}, err
			}
			end = some[len(some)-1].Time
		}
		return tracker.Step(end), nil
	}))
}
