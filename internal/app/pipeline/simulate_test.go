package pipeline

import (
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

// firstMinute returns the steps of a demo's first minute, and its rings.
func firstMinute(t *testing.T, settings config.Tracking) (steps []incremental.Step, rings [][]string) {
	t.Helper()
	settings.Step, settings.Window = DemoStep, DemoWindow
	tracker, err := incremental.New(settings)
	if err != nil {
		t.Fatal(err)
	}
	frames, err := activity(settings.Seed, time.Time{})
	if err != nil {
		t.Fatal(err)
	}
	played := time.Duration(0)
	for at, frame := range frames {
		if err := tracker.Add(slices.Collect(frame.Events(at))...); err != nil {
			t.Fatal(err)
		}
		if end := at.Add(actionFrame); end.Truncate(DemoStep).Equal(end) {
			steps = append(steps, tracker.Step(end))
		}
		if played += actionPace; played == time.Minute {
			return steps, frame.Rings.Names()
		}
	}
	t.Fatal("the simulation ended within a minute")
	return nil, nil
}

func TestDemoTopicsEvolveWithinAMinute(t *testing.T) {
	settings := config.DefaultTracking()
	settings.Actions = true
	steps, _ := firstMinute(t, settings)
	seen := map[incremental.Kind]bool{}
	// Until the window is full, communities change because evidence gathers.
	for _, step := range steps[DemoWindow/DemoStep:] {
		for _, c := range step.Changes {
			seen[c.Kind] = seen[c.Kind] || c.Size >= 20
		}
	}
	if !seen[incremental.Split] || !seen[incremental.Merge] {
		t.Errorf("large communities had only %v", seen)
	}
}

func TestDemoRingsAppearWithinAMinute(t *testing.T) {
	settings := config.DefaultTracking()
	settings.Within = time.Minute
	steps, rings := firstMinute(t, settings)
	told := map[string]bool{}
	for _, step := range steps {
		for _, c := range step.Changes {
			for _, name := range c.Added {
				told[name] = true
			}
		}
	}
	ringed := slices.Concat(rings...)
	for _, name := range ringed {
		if !told[name] {
			t.Errorf("account %s of a ring is never in a community", name)
		}
	}
	if len(told) == 0 || len(told) > 2*len(ringed) {
		t.Errorf("%d accounts are in communities, and %d in rings", len(told), len(ringed))
	}
}

func TestDemoOfActionsNeedsTimeBeforeThePresent(t *testing.T) {
	if _, err := activity(1, time.Now()); err == nil {
		t.Error("it would send events from the future")
	}
}
