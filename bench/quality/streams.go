package main

import (
	"fmt"
	"sort"
	"strings"
	"time"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/score"
)

// stream is a real stream and the way it is cut.
type stream struct {
	name         string
	step, window time.Duration
}

func (s stream) String() string {
	return fmt.Sprintf("%s, step %s, window %s", s.name, short(s.step), short(s.window))
}

func short(d time.Duration) string {
	if d%day == 0 {
		return fmt.Sprintf("%dd", d/day)
	}
	return strings.NewReplacer("h0m0s", "h", "m0s", "m").Replace(d.String())
}

func (s stream) file() string { return "streams/" + s.name + ".csv" }

func (s stream) settings() config.Tracking {
	settings := config.DefaultTracking()
	settings.Step, settings.Window = s.step, s.window
	return settings
}

// contacts compares disjoint communities with groups that hold for the whole
// stream, such as classes. Every figure is a mean over the steps.
type contacts struct {
	stream
	nmi, covered, moved trial.Target
}

func (c contacts) run() ([]trial.Figure, error) {
	truth, err := trial.Truth("streams/" + c.name + ".truth")
	if err != nil {
		return nil, err
	}
	var (
		nmi, covered, moved trial.Mean
		before              map[string][]uint64
		broken              int
	)
	err = trial.Replay(disjoint(c.settings()), c.file(), func(r *trial.Run, step incremental.Step) error {
		after := memberships(r)
		if step.Nodes > 0 {
			covered.Add(float64(len(after)) / float64(step.Nodes))
		}
		if found := score.Restrict(r.Groups(), truth); len(found) > 0 {
			nmi.Add(score.Compare(score.Restrict(truth, found), found).NMI)
		}
		var changed trial.Mean
		for name, ids := range after {
			if earlier, ok := before[name]; ok {
				changed.Count(earlier[0] != ids[0])
			}
		}
		if changed != (trial.Mean{}) {
			moved.Add(changed.Value())
		}
		before = after
		broken += disconnected(r)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return []trial.Figure{
		{Measure: "NMI among nodes in a community", Value: nmi.Value(), Target: c.nmi},
		{Measure: "share of nodes in a community", Value: covered.Value(), Target: c.covered},
		{Measure: "share that change community in a step", Value: moved.Value(), Target: c.moved},
		disconnectedFigure(broken),
	}, nil
}

// memberships lists the communities of each node that is in any.
func memberships(r *trial.Run) map[string][]uint64 {
	of := map[string][]uint64{}
	for id, members := range r.Communities {
		for name := range members {
			of[name] = append(of[name], id)
		}
	}
	return of
}

// drift compares the tracked communities with a cold start on the same window,
// by the entropy that each saves.
type drift struct {
	stream
	every uint64 // steps from one comparison to the next
	ratio trial.Target
}

func (d drift) run() ([]trial.Figure, error) {
	events, err := trial.Events(d.file())
	if err != nil {
		return nil, err
	}
	from := func(t time.Time) int {
		return sort.Search(len(events), func(i int) bool { return !events[i].Time.Before(t) })
	}
	var reported, homes trial.Mean
	settings := d.settings()
	err = trial.Replay(settings, d.file(), func(r *trial.Run, step incremental.Step) error {
		if step.Number%d.every != 0 {
			return nil
		}
		window := events[from(step.Time.Add(-d.window)):from(step.Time)]
		found, cold, err := trial.Detect(settings, window)
		if err != nil {
			return err
		}
		if cold.Edges != step.Edges {
			return fmt.Errorf("step %d has %d edges, but its window has %d", step.Number, step.Edges, cold.Edges)
		}
		g := score.NewGraph(settings.Repeats, settings.Directed)
		g.Add(window...)
		if fit := g.Fit(found); fit.Saved > 0 {
			reported.Add(g.Fit(r.Groups()).Saved / fit.Saved)
			flat := fit.Entropy + fit.Saved
			homes.Add((flat - step.Entropy) / (flat - cold.Entropy))
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return []trial.Figure{
		{Measure: "entropy saved over a cold start's, by the step lines", Value: homes.Value(), Target: d.ratio},
		{Measure: "the same, recounted from the members", Value: reported.Value(), Target: d.ratio},
	}, nil
}

// connected checks every disjoint community after every step.
func (s stream) connected() ([]trial.Figure, error) {
	broken := 0
	err := trial.Replay(disjoint(s.settings()), s.file(), func(r *trial.Run, _ incremental.Step) error {
		broken += disconnected(r)
		return nil
	})
	if err != nil {
		return nil, err
	}
	return []trial.Figure{disconnectedFigure(broken)}, nil
}

func disconnectedFigure(count int) trial.Figure {
	return trial.Figure{Measure: "disconnected communities in all steps", Value: float64(count), Target: trial.AtMost(0)}
}

// disconnected counts the communities in which some member cannot reach another.
func disconnected(r *trial.Run) int {
	count := 0
	for _, members := range r.Communities {
		var queue []string
		for name := range members {
			queue = append(queue, name)
			break
		}
		seen := map[string]bool{queue[0]: true}
		for i := 0; i < len(queue) && len(queue) < len(members); i++ {
			for neighbor := range r.Tracker.Neighbors(queue[i]) {
				if members[neighbor] && !seen[neighbor] {
					seen[neighbor] = true
					queue = append(queue, neighbor)
				}
			}
		}
		if len(queue) < len(members) {
			count++
		}
	}
	return count
}
