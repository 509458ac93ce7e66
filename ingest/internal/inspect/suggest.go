package inspect

import (
	"fmt"
	"math"
	"strings"
	"time"
)

// These are rules of thumb, which docs/time.md explains.
const (
	wantedSteps   = 300 // Enough to show a story, and few enough to read.
	minStepEvents = 10
	// A window has this many steps at least, so that each changes little, and at most,
	// since more would only repeat each other.
	minWindowSteps, maxWindowSteps = 6, 24
	// A window of more than this share of the span shows little change.
	windowShare = 0.1
	// A window is this many times a quiet spell, so that it still holds part of the
	// busy time before.
	quietMargin = 1.5
	// A stream that removes less than this share of its adds only grows.
	removedShare = 0.01
	// repeatedShare is the share of adds from which repeats are worth counting.
	repeatedShare = 0.1
)

// Suggestion is settings to start with.
type Suggestion struct {
	Actions     bool   `json:"actions,omitempty"`
	Step        string `json:"step,omitempty"`
	StepEvents  int64  `json:"step_events,omitempty"`
	Window      string `json:"window,omitempty"`
	Repeats     string `json:"repeats,omitempty"`
	MinEvidence int    `json:"min_evidence,omitempty"`
	Flags       string `json:"flags"`
	// Reason is all reasons in one line.
	Reason string `json:"reason"`

	reasons []string
	window  time.Duration
}

// add gives a flag its reason. An empty flag is a reason to leave one out.
func (g *Suggestion) add(flag, format string, args ...any) {
	reason := fmt.Sprintf(format, args...)
	if flag != "" {
		g.Flags, reason = strings.TrimSpace(g.Flags+" "+flag), flag+": "+reason
	}
	g.reasons = append(g.reasons, reason)
	g.Reason = strings.Join(g.reasons, "; ")
}

// suggest sets the suggestion, with the window that the events alone call for.
func (s *Summary) suggest() {
	s.sample.sortAndTrim()
	if len(s.sample.events) == 0 {
		s.Suggested = Suggestion{Reason: "there are no events"}
		return
	}
	if s.snapshots {
		s.suggestActions(&s.Suggested)
		s.Suggested.add("--snapshots", "each file is one step, so it needs no --step or --window")
		return
	}
	s.rhythm = rhythmOf(s.sample.events)
	if s.sample.full && s.To.After(s.From) {
		// The rest of the stream is taken to go on at the same rate.
		whole, events := s.To.Sub(s.From), float64(s.Events-s.SelfLoops)
		s.rhythm.span = min(whole, scale(s.rhythm.span, events/float64(len(s.sample.events))))
	}
	s.suggestWindow(s.window())
}

// window returns a window and why, or else zero and why none is needed.
func (s *Summary) window() (time.Duration, string) {
	switch {
	case s.rhythm.span == 0:
		return 0, ""
	case s.removes():
		return 0, "edges are removed"
	case float64(s.Ends) >= removedShare*float64(s.Adds):
		return 0, "edges have ends"
	case s.Adds-s.SelfLoops < 2*minFull:
		return 0, "there are too few edges to leave any out"
	}
	r, lengths := s.rhythm, s.windows()
	filling, why := s.sample.fillingTime(), "that holds enough edges for each node"
	if filling == never && (s.Partial || s.sample.full) {
		filling = scale(r.span, max(fullDegree/2*float64(s.Nodes), float64(len(s.sample.events)))/float64(s.Adds))
		why = "at the rate seen, that should hold enough edges for each node"
	}
	window := lengths.atLeast(min(filling, never-r.quiet) + r.quiet)
	if most := scale(r.span, windowShare); !s.Partial {
		window = min(window, lengths.atMost(most))
		if filling > most {
			why = "edges are sparse, but a longer one would hide how the graph changes"
		}
	}
	if r.quiet/2 > r.tick {
		outlasts := fmt.Sprintf("the stream is quiet for up to %s at a time, and communities must outlast that", formatLength(r.quiet))
		if least := lengths.atLeast(scale(r.quiet, quietMargin)); least >= window {
			return least, outlasts
		} else if least > window/minWindowSteps {
			why += "; it outlasts quiet spells of " + formatLength(r.quiet)
		}
	}
	return max(window, lengths.atLeast(r.tick)), why
}

func (s *Summary) removes() bool {
	return float64(s.Removes+s.NodeRemoves) >= removedShare*float64(s.Adds)
}

// calendar returns the step of the calendar that the times keep to, if any.
func (s *Summary) calendar() (calendarStep, bool) {
	for _, c := range calendarSteps {
		// An hour either way is daylight saving.
		if tick := s.rhythm.tick.Round(day); tick >= c.shortest && tick <= c.windows[0] && (s.rhythm.tick-tick).Abs() <= time.Hour {
			return c, true
		}
	}
	return calendarStep{}, false
}

func (s *Summary) windows() choices {
	if c, ok := s.calendar(); ok {
		return c.windows
	}
	return roundLengths
}

// suggestWindow sets the suggestion for a window, which may be zero.
func (s *Summary) suggestWindow(window time.Duration, why string) {
	g := Suggestion{window: window}
	s.suggestActions(&g)
	s.suggestStep(&g)
	if window > 0 {
		g.Window = formatLength(window)
		g.add("--window "+g.Window, "%s", why)
	} else if why != "" {
		g.add("", "no --window: %s", why)
	}
	// Where edges are removed, an add of a live one tells its state, and not one more contact.
	if share := s.sample.repeatShare(window); share >= repeatedShare && !s.removes() && !g.Actions {
		why := "frequent ties should weigh more, but not drown the rest as their sum could"
		g.Repeats = "log"
		if s.weighted {
			g.Repeats, why = "sum", "their weights should add up"
		}
		g.add("--repeats "+g.Repeats, "%s of the adds repeat an edge, and %s", percent(share), why)
	}
	s.Suggested = g
}

// suggestActions comes first, since the other settings are chosen for what it says.
func (s *Summary) suggestActions(g *Suggestion) {
	switch g.Actions = s.sample.actions; {
	case s.meeting.Within > 0:
		g.add(withinFlags(s.meeting), "as given")
	case g.Actions:
		g.add("--actions", "%s", s.whyActions)
	case s.mayBeActions != "":
		g.add("", "the events are taken for edges, but %s", s.mayBeActions)
	}
}

// suggestForMeetings sets the suggestion for the --within that the user has given. A tie takes
// meetings on several objects, which are rarer than actions, so the window is a long one.
func (s *Summary) suggestForMeetings() {
	if s.snapshots {
		s.Suggested = Suggestion{}
		s.suggest()
		return
	}
	window, why := s.window()
	if window > 0 {
		lengths := s.windows()
		window = max(s.Suggested.window, lengths.atMost(scale(s.rhythm.span, windowShare)), lengths.atLeast(scale(s.meeting.Within, leastReach)))
		why = "actors must meet several times within it to be tied"
	}
	s.suggestWindow(window, why)
}

func (s *Summary) suggestStep(g *Suggestion) {
	r, steps := s.rhythm, min(wantedSteps, max(1, float64(s.Events)/minStepEvents))
	if r.span == 0 {
		g.StepEvents = int64(math.Pow(10, math.Round(math.Log10(float64(s.Events)/steps))))
		g.add(fmt.Sprint("--step-events ", g.StepEvents), "no time passes in these events, so they are one step unless they are cut by count; shoal detect prints the communities of that step")
		return
	}
	if c, ok := s.calendar(); ok {
		g.Step = c.name
		g.add("--step "+g.Step, "times are a %s apart", c.name)
		return
	}
	step := scale(r.span, 1/steps)
	if g.window > 0 {
		step = min(max(step, g.window/maxWindowSteps), g.window/minWindowSteps)
	}
	step = roundLengths.nearest(max(step, r.tick))
	g.Step = formatLength(step)
	switch {
	case step == roundLengths.nearest(r.tick):
		g.add("--step "+g.Step, "times are about that far apart")
	case g.window > 0:
		g.add("--step "+g.Step, "each step renews a small part of the window, and there are up to %d", r.span/step+1)
	case step > r.span/2:
		g.add("--step "+g.Step, "there are too few events for many steps")
	default:
		g.add("--step "+g.Step, "that makes up to %d steps", r.span/step+1)
	}
}
