package pipeline

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/synth"
)

const (
	// DemoStep and DemoWindow suit the simulated actions.
	DemoStep, DemoWindow = time.Hour, 12 * time.Hour

	// Actions are played at an hour a second, and bear the simulation's own times, so that
	// --within means what it does on real data. Frames come faster than the default --idle,
	// since a pause that long would close a step before all its actions had come.
	actionFrame, actionPace = 15 * time.Minute, 250 * time.Millisecond
	// societyPace is the time from one frame of the society to the next.
	societyPace = time.Second
)

// SimulatesActions tells whether the demo plays simulated actions.
func (o DemoOptions) SimulatesActions() bool {
	return o.File == "" && o.Tracking.WithDefaults().Actions
}

// scene yields the frames of a simulation, each with the time at which it begins.
type scene = iter.Seq2[time.Time, synth.Frame]

func (o DemoOptions) simulate(ctx context.Context, service *Service, producer *ingest.Producer) error {
	o.Log.Info("the data is simulated", "seed", o.Tracking.Seed)
	frames, pace, name := society(o.Tracking.Seed), societyPace, synth.Person
	if o.SimulatesActions() {
		last, err := service.lastStepEnd(o.Tracking.Graph)
		if err != nil {
			return err
		}
		if frames, err = activity(o.Tracking.Seed, last); err != nil {
			return err
		}
		// Accounts have the lowest numbers, which would share a few family names. The factor
		// has no divisor in common with People, so no two accounts get one name.
		pace, name = actionPace, func(v int32) string { return synth.Person(v * 7 % synth.People) }
	}
	// The simulation starts over, so whoever an earlier one left must go.
	stale := o.Service.Data != ""
	tick := time.NewTicker(pace)
	defer tick.Stop()
	for at, frame := range frames {
		var events []incremental.Event
		for v := int32(0); stale && v < synth.People; v++ {
			events = append(events, incremental.Event{Op: incremental.RemoveNode, Src: synth.Person(v), Time: at})
		}
		stale = false
		if err := producer.Send(ctx, slices.AppendSeq(events, frame.NamedEvents(at, name))); err != nil {
			return err
		}
		select {
		case <-tick.C:
		case <-ctx.Done():
			return ctx.Err()
		}
	}
	o.Log.Info("the simulation has reached the present; the page stays up")
	return nil
}

// society has each frame happen when it is asked for.
func society(seed uint64) scene {
	return func(yield func(time.Time, synth.Frame) bool) {
		for frame := range synth.Society(seed) {
			if !yield(time.Now(), frame) {
				return
			}
		}
	}
}

// activity is a site small enough for a person to follow. It runs from the year 2000, or from
// after the last stored step, up to the present, since events from the future are rejected.
func activity(seed uint64, last time.Time) (scene, error) {
	start := time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)
	if last.After(start) {
		// The topic may still hold the actions of a step that an earlier demo left open.
		start = ingest.StepEnd(last.Add(DemoStep), DemoStep)
	}
	p := synth.DefaultActivity()
	p.Accounts, p.Topics, p.Daily, p.Mixing, p.Every = 300, 6, 40, 0.1, int(10*time.Hour/actionFrame)
	p.Viral, p.Idols, p.Fans, p.Rings, p.Raids = 2, 2, 30, []int{12, 16, 24}, 18
	p.Step, p.Steps, p.Seed = actionFrame, int(time.Since(start)/actionFrame), seed
	if p.Steps < 1 {
		return nil, errors.New("the history in --data reaches the present, which leaves no time for simulated actions: name another directory")
	}
	frames, err := p.Frames()
	return func(yield func(time.Time, synth.Frame) bool) {
		at := start
		for frame := range frames {
			if !yield(at, frame) {
				return
			}
			at = at.Add(actionFrame)
		}
	}, err
}

// lastStepEnd is zero if the graph has no step yet.
func (s *Service) lastStepEnd(name string) (time.Time, error) {
	g := s.fleet.graphs()[name]
	if g == nil {
		return time.Time{}, fmt.Errorf("graph %s is not running", name)
	}
	_, last := g.Store.Range()
	if last == 0 {
		return time.Time{}, nil
	}
	step, _, err := g.Store.Summary(last)
	return step.Time, err
}
