package inspect

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

const (
	// chanceBits is the strength above which communities are no accident.
	chanceBits = 20
	// tinyGraph is the most nodes that hold too little evidence for anything.
	tinyGraph = 20
	// Structure is clear if this share of the nodes is in communities.
	clearShare = 1.0 / 3
	// A window shows a structure once it has this part of the share that the best has.
	nearlyAll = 0.8
	// In a graph of under leastForEvidence nodes, even real groups fall short of chanceBits.
	leastForEvidence = 100
	// trialEvents is about how many events are tried for one window.
	trialEvents = 300_000
)

// Trial makes one step of some events on an empty graph.
type Trial = func(config.Tracking, iter.Seq[[]incremental.Event]) (incremental.Step, error)

// Structure is what the default method finds in one window.
type Structure struct {
	// Verdict is "clear", "weak", "none", or "unknown" for a tiny graph.
	Verdict string `json:"verdict"`
	Nodes   int    `json:"nodes"`
	Edges   int    `json:"edges"`
	// Communities have a strength above zero, which adds up to Strength, and together
	// have Share of the nodes. One with most of the graph is the rest, and is left out.
	Communities int     `json:"communities"`
	Strength    float64 `json:"strength"`
	Share       float64 `json:"share"`
	Reason      string  `json:"reason"`

	background int // the nodes that are in no community with a strength above zero
}

// Try finds out whether the graph has structure and, for actions, whether actors act in
// concert. Of the given settings, only those that say who meets count.
func (s *Summary) Try(given config.Tracking, trial Trial) error {
	if len(s.sample.events) == 0 {
		return nil
	}
	if err := s.tryStructure(trial); err != nil || !s.sample.actions {
		return err
	}
	if given.Within > 0 {
		s.meeting = given
		s.suggestForMeetings()
	}
	return s.tryConcert(given, trial)
}

// tryStructure goes by the suggested settings. If the structure is clear only in a longer
// window, the shortest such is suggested instead.
func (s *Summary) tryStructure(trial Trial) error {
	windows := []time.Duration{s.Suggested.window}
	var found []Structure
	var best float64
	for {
		window := windows[len(found)]
		structure, err := s.structureIn(window, trial)
		if err != nil {
			return err
		}
		found, best = append(found, structure), max(best, structure.Share)
		longer := s.windows().atLeast(scale(window, 1.5))
		if window == 0 || best >= nearlyAll || longer == window || longer > s.sample.span()/2 {
			break
		}
		windows = append(windows, longer)
	}
	chosen := 0
	if best >= clearShare {
		chosen = slices.IndexFunc(found, func(f Structure) bool { return f.Share >= nearlyAll*best })
	}
	if chosen > 0 {
		s.suggestWindow(windows[chosen], fmt.Sprintf("%s of the nodes are then in communities, against %s in one of %s",
			percent(found[chosen].Share), percent(found[0].Share), formatLength(windows[0])))
	}
	s.Structure = &found[chosen]
	s.Structure.explain(s.tried(windows[chosen]), s.sample.actions)
	s.suggestMinEvidence()
	return nil
}

// suggestMinEvidence spares subscribers the chance groups of a graph that is mostly background.
func (s *Summary) suggestMinEvidence() {
	found := s.Structure
	if found.Nodes < leastForEvidence || found.Verdict == "clear" && 2*found.background <= found.Nodes {
		return
	}
	s.Suggested.MinEvidence = chanceBits
	s.Suggested.add(fmt.Sprint("--min-evidence ", chanceBits), "most of the graph is background, whose chance groups would fill the output")
}

// structureIn returns the median of what is found at some moments.
func (s *Summary) structureIn(window time.Duration, trial Trial) (Structure, error) {
	settings := config.DefaultTracking()
	settings.Overlap, settings.Actions, settings.Repeats = false, s.sample.actions, cmp.Or(s.Suggested.Repeats, settings.Repeats)
	pasts := s.sample.probes(3)
	if window == 0 && !s.removes() && s.Ends == 0 {
		pasts = [][]sampled{s.sample.events} // The graph only grows.
	} else if len(within(pasts[0], window)) > trialEvents/len(pasts) {
		pasts = pasts[:1]
	}
	var found []Structure
	for _, past := range pasts {
		step, err := trial(settings, asEvents(within(past, window)))
		if err != nil {
			return Structure{}, err
		}
		found = append(found, structureOf(step))
	}
	slices.SortStableFunc(found, func(a, b Structure) int { return cmp.Compare(a.Share, b.Share) })
	return found[len(found)/2], nil
}

func structureOf(step incremental.Step) Structure {
	s := Structure{Nodes: step.Nodes, Edges: step.Edges, background: step.Nodes}
	members := 0
	for _, c := range step.Changes {
		if c.Strength > 0 {
			s.background -= c.Size
		}
		if c.Strength > 0 && 2*c.Size <= step.Nodes {
			s.Communities++
			s.Strength += c.Strength
			members += c.Size
		}
	}
	switch {
	case s.Nodes <= tinyGraph:
		return Structure{Verdict: "unknown", Nodes: s.Nodes, Edges: s.Edges}
	case s.Strength < chanceBits:
		return Structure{Verdict: "none", Nodes: s.Nodes, Edges: s.Edges}
	}
	s.Verdict, s.Share = "weak", float64(members)/float64(s.Nodes)
	if s.Share >= clearShare {
		s.Verdict = "clear"
	}
	return s
}

// tried names the graph that stood for a window.
func (s *Summary) tried(window time.Duration) string {
	switch {
	case window > 0 && window < s.sample.span():
		return "a typical window"
	case s.sample.full || s.Partial:
		return "the start of the graph, which may show less than the whole,"
	}
	return "the graph"
}

func (s *Structure) explain(tried string, actions bool) {
	graph := fmt.Sprintf("%s has %d nodes and %d edges", tried, s.Nodes, s.Edges)
	if actions {
		graph = fmt.Sprintf("under --actions, %s has %d actors and %d ties", tried, s.Nodes, s.Edges)
	}
	switch s.Verdict {
	case "unknown":
		s.Reason = graph + ", which are too few to tell communities from chance"
	case "none":
		s.Reason = graph + ", and no community that chance does not explain; --method game finds small circles in any graph"
	default:
		s.Reason = fmt.Sprintf("%s; %s of the nodes are in communities that chance does not explain (%d, of %.0f bits in all)",
			graph, percent(s.Share), s.Communities, s.Strength)
	}
}
