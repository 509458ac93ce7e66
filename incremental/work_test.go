package incremental_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

// hubEdges is the most edges of a node that one event is taken to touch.
const hubEdges = 256

// touched measures the change in a stream: its events, and in each step the edges at their ends.
func touched(steps [][]incremental.Event) (total int) {
	degrees := map[string]int{}
	for _, events := range steps {
		ends := map[string]int{}
		for _, e := range events {
			by := 1 - 2*int(e.Op)
			degrees[e.Src], degrees[e.Dst] = degrees[e.Src]+by, degrees[e.Dst]+by
			ends[e.Src], ends[e.Dst] = ends[e.Src]+1, ends[e.Dst]+1
		}
		total += len(events)
		for node, count := range ends {
			total += min(degrees[node], count*hubEdges)
		}
	}
	return total
}

// workFollowsChange fails if a unit of change takes twice the work in a stream of ten times
// the size. If work went with the square of the size, it would take ten times as much. The
// change is what the events touch, and the members that the steps list.
func workFollowsChange(t *testing.T, settings config.Tracking, shape layers, p pace, size int) {
	t.Helper()
	var rates [2]float64
	phases := map[string]int{}
	for i, edges := range []int{size / 10, size} {
		s, steps, work := newSubject(t, settings), shape.stream(1, edges, p), 0
		clear(phases)
		s.OnWork(func(phase string, edges int) { work, phases[phase] = work+edges, phases[phase]+edges })
		change := touched(steps)
		for _, events := range steps {
			for _, c := range s.step(events...).Changes {
				change += len(c.Added) + len(c.Removed)
			}
		}
		rates[i] = float64(work) / float64(change)
	}
	if !(rates[1] < 2*rates[0]) {
		t.Errorf("%v, %s: a unit of change read %.0f edges, and at ten times the size %.0f: %v", shape, p.name, rates[0], rates[1], phases)
	}
}

func settingsOf(method string) config.Tracking {
	s := config.DefaultTracking()
	s.Method = method
	// These two read what a step touches up to so many times, and a small graph ends sooner.
	switch method {
	case "pareto":
		s.Methods.Pareto.Population, s.Methods.Pareto.Generations = 4, 4
	case "oceo":
		s.Methods.OCEO.Iterations = 20
	}
	return s
}

func TestWorkFollowsChangeOnEveryShape(t *testing.T) {
	// The papers' methods read all of a group that a step touches, so a trickle is not for them.
	few := []pace{fromNothing, atOnce, gradually}
	all := append(slices.Clone(few), trickle, shuffledTrickle, heavyTrickle)
	for method, paces := range map[string][]pace{"evidence": all, "game": all, "codeseg": few, "oceo": few, "cdep": few, "pareto": few} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			if testing.Short() {
				paces = []pace{atOnce}
			}
			for _, shape := range allShapes() {
				for _, p := range paces {
					workFollowsChange(t, settingsOf(method), shape, p, 6000)
				}
			}
		})
	}
}

func TestEveryPhaseIsCounted(t *testing.T) {
	s, phases := newSubject(t, config.DefaultTracking()), map[string]int{}
	s.OnWork(func(phase string, edges int) { phases[phase] += edges })
	for _, events := range mixture("dense-noise", "cliques").stream(1, 2000, gradually) {
		s.step(events...)
	}
	maps.DeleteFunc(phases, func(_ string, edges int) bool { return edges < 2000 })
	if got, want := fmt.Sprint(slices.Sorted(maps.Keys(phases))), "[changes cuts events moves reviews search]"; got != want {
		t.Errorf("the phases that read the graph once or more are %s, want %s", got, want)
	}
}

func TestContractARestartChangesNothingOnAnyShape(t *testing.T) {
	eachForm(t, func(t *testing.T, settings config.Tracking) {
		t.Parallel()
		for i, shape := range allShapes() {
			for seed, p := range []pace{gradually, heavyGradually} {
				if played := settings.Method == "evidence" || settings.Method == "game"; (!played || testing.Short()) && (i+seed)%4 > 0 {
					continue
				}
				settings.MinEvidence = float64(8 * seed)
				restartsChangeNothing(t, settings, fmt.Sprint(shape, ", ", p.name), shape.stream(uint64(i), 300, p))
			}
		}
	})
}

// restartsChangeNothing compares a steady tracker with one that is restored before each step.
func restartsChangeNothing(t *testing.T, settings config.Tracking, name string, steps [][]incremental.Event) {
	t.Helper()
	steady, shaky, rng := newSubject(t, settings), newSubject(t, settings), rand.New(rand.NewPCG(1, 2))
	for _, events := range steps {
		var err error
		shaky.Tracker, err = shaky.Scrambled(rng)
		succeed(t, err)
		if got, want := fmt.Sprint(shaky.step(events...)), steady.step(events...); got != fmt.Sprint(want) {
			t.Fatalf("%s, step %d, after a restart:\n got %v\nwant %v", name, want.Number, got, want)
		}
	}
}

func TestCliquesTiedByTwoEdgesStayApartWhateverTheRestarts(t *testing.T) {
	for seed := range uint64(12) {
		steps := mixture("cliques").stream(seed, 600, gradually)
		steps = steps[:len(steps)/2]
		restartsChangeNothing(t, config.DefaultTracking(), fmt.Sprint("seed ", seed), steps)
		s := newSubject(t, config.DefaultTracking())
		for _, c := range s.step(slices.Concat(steps...)...).Changes {
			if c.Edges > 7*6/2 {
				t.Errorf("seed %d: a community is more than a clique: %v", seed, c.Added)
			}
		}
	}
}

func TestContractAStepCanBeGivenUp(t *testing.T) {
	eachForm(t, func(t *testing.T, settings config.Tracking) {
		s := newSubject(t, settings)
		s.step(cliqueRing(3)...)
		ctx, cancel := context.WithCancel(t.Context())
		s.OnProgress(func(int, int) { cancel() })
		succeed(t, s.Add(cliqueRing(1000)...))
		_, err := s.StepContext(ctx, time.Time{})
		if !errors.Is(err, incremental.ErrInterrupted) || !errors.Is(err, context.Canceled) {
			t.Fatalf("got error %v", err)
		}
		if number, _ := s.Last(); number != 1 || !errors.Is(s.WriteCheckpoint(io.Discard), incremental.ErrInterrupted) {
			t.Errorf("the tracker is at step %d, or wrote a checkpoint of half a step", number)
		}
	})
}
