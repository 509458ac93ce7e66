package inspect

import (
	"fmt"
	"math"
	"time"
)

// These are rules of thumb for a first run, not tuned values.
const (
	wantedSteps   = 300 // Enough to show a story, and few enough to read.
	minStepEvents = 10
	windowDegree  = 20 // Adds at the average node in one window.
	windowSteps   = 24 // The fewest steps in a window, so that each changes little.
	// A stream that removes less than this share of its adds only grows.
	removedShare = 0.01
)

// Suggestion is settings to start with.
type Suggestion struct {
	Step       string `json:"step,omitempty"`
	StepEvents int64  `json:"step_events,omitempty"`
	Window     string `json:"window,omitempty"`
	Flags      string `json:"flags"`
	Reason     string `json:"reason"`
}

func (s *Summary) suggest() Suggestion {
	span := s.To.Sub(s.From).Seconds()
	steps := min(wantedSteps, max(1, float64(s.Events)/minStepEvents))
	switch {
	case s.Events == 0:
		return Suggestion{Reason: "there are no events"}
	case span == 0:
		count := int64(math.Pow(10, math.Round(math.Log10(float64(s.Events)/steps))))
		return Suggestion{
			StepEvents: count,
			Flags:      fmt.Sprintf("--step-events %d", count),
			Reason:     "no time passes in these events, so they are one step unless they are cut by count",
		}
	}
	step := nearest(span / steps)
	g := Suggestion{Step: step.text, Flags: "--step " + step.text}
	if float64(s.Removes+s.NodeRemoves) >= removedShare*float64(s.Adds) {
		g.Reason = "edges are removed, so no --window is needed"
		return g
	}
	filling := span * windowDegree / 2 * float64(s.Nodes) / float64(s.Adds)
	g.Window = nearest(max(min(filling, span/2), windowSteps*step.length.Seconds())).text
	g.Flags += " --window " + g.Window
	g.Reason = "edges are seldom or never removed, so without a window the graph only grows"
	return g
}

// A round length is one that a person would choose.
type round struct {
	text   string
	length time.Duration
}

var rounds = func() (all []round) {
	for _, unit := range []struct {
		round
		counts []int
	}{
		{round{"ms", time.Millisecond}, []int{100}},
		{round{"s", time.Second}, []int{1, 5, 10, 30}},
		{round{"m", time.Minute}, []int{1, 5, 10, 30}},
		{round{"h", time.Hour}, []int{1, 3, 6, 12}},
		{round{"d", 24 * time.Hour}, []int{1, 3, 7, 14, 30, 90, 180, 365, 1825}},
	} {
		for _, n := range unit.counts {
			all = append(all, round{fmt.Sprint(n) + unit.text, time.Duration(n) * unit.length})
		}
	}
	return all
}()

// nearest returns the round length that is nearest by ratio.
func nearest(seconds float64) round {
	distance := func(r round) float64 { return math.Abs(math.Log(r.length.Seconds() / seconds)) }
	best := rounds[0]
	for _, r := range rounds {
		if distance(r) < distance(best) {
			best = r
		}
	}
	return best
}
