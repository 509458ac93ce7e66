package incremental_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
)

// crowd has some actors act on an object, each at a random time within a span.
func crowd(rng *rand.Rand, actors []string, object string, from time.Time, span time.Duration) []incremental.Event {
	events := acts(actors, object)
	for i := range events {
		events[i].Time = from.Add(time.Duration(rng.Int64N(int64(span))))
	}
	slices.SortFunc(events, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) })
	return events
}

func (s subject) stepUntil(end time.Time, events []incremental.Event) incremental.Step {
	s.t.Helper()
	succeed(s.t, s.Add(events...))
	return s.Step(end)
}

func TestARingIsOneCommunityAtAnySize(t *testing.T) {
	for _, size := range []int{12, 200, 2000} {
		for _, share := range []float64{1, 0.5} {
			rng, members, s := rand.New(rand.NewPCG(1, 1)), numbered("r", size), newSubject(t, actionSettings(time.Minute))
			for post := range int(4 / share / share) {
				present := slices.DeleteFunc(slices.Clone(members), func(string) bool { return rng.Float64() >= share })
				s.stepUntil(hour(post+1), crowd(rng, present, fmt.Sprint(post), hour(post), 40*time.Second))
			}
			if groups := s.groups(); len(groups) != 1 || len(slices.Collect(s.Nodes())) < size*9/10 {
				t.Errorf("a ring of %d, of which %v take part, gives %d communities of %d nodes", size, share, len(groups), len(slices.Collect(s.Nodes())))
			}
		}
	}
}

func TestTwoRingsStayApartThoughTheyShareAnAccount(t *testing.T) {
	rng, s := rand.New(rand.NewPCG(1, 1)), newSubject(t, actionSettings(time.Minute))
	for post := range 8 {
		s.stepUntil(hour(post+1), crowd(rng, append(numbered([]string{"a", "b"}[post%2], 20), "both"), fmt.Sprint(post), hour(post), 40*time.Second))
	}
	if _, communities, _ := s.Node("both"); len(s.groups()) != 2 || len(communities) != 2 {
		t.Errorf("got %q", s.groups())
	}
}

func TestExpiryDoesNotTurnACrowdIntoABurst(t *testing.T) {
	// The same fans answer three posts over an hour. Only the first two minutes are a burst.
	rng, fans := rand.New(rand.NewPCG(1, 1)), numbered("fan", 2000)
	var events []incremental.Event
	for _, post := range []string{"x", "y", "z"} {
		events = append(events, crowd(rng, fans, post, hour(0), time.Hour)...)
	}
	for _, crowds := range []bool{false, true} {
		settings := actionSettings(time.Minute)
		settings.Window, settings.MinShared, settings.Crowds = 30*time.Minute, 1, crowds
		f := follow(t, settings)
		for now := 60; now < 80; now += 10 {
			if step := f.step(minute(now), events[:len(events)*(70-now)/10]); (step.Edges > 0) != crowds {
				t.Errorf("with crowds %v, minute %d has %d ties", crowds, now, step.Edges)
			}
			f.restart()
		}
	}
}

func TestTheOrderOfActionsWithinAStepDoesNotMatter(t *testing.T) {
	for _, within := range []time.Duration{0, time.Minute} {
		// Whole seconds give equal times, and 300 actors are more than meet exactly.
		rng := rand.New(rand.NewPCG(1, 1))
		var events []incremental.Event
		for post := range 6 {
			events = append(events, crowd(rng, numbered("u", 300), fmt.Sprint(post), hour(0), 3*time.Minute)...)
		}
		for i := range events {
			events[i].Time = events[i].Time.Truncate(20 * time.Second)
		}
		step := newSubject(t, actionSettings(within)).stepUntil(hour(1), events)
		sameStep(t, newSubject(t, actionSettings(within)).stepUntil(hour(1), shuffled(events, 1)), step)
		if step.Edges == 0 {
			t.Errorf("within %v, there is no tie", within)
		}
	}
}

// viralPost returns a minute in which so many accounts act on one post, in steps of a second.
func viralPost(actions int) [][]incremental.Event {
	return slices.Collect(slices.Chunk(crowd(rand.New(rand.NewPCG(1, 1)), numbered("u", actions), "post", hour(0), time.Minute), actions/60))
}

func TestWorkFollowsTheSizeOfAViralPost(t *testing.T) {
	for _, within := range []time.Duration{0, time.Minute} {
		var work [2]int
		for i, actions := range []int{6000, 60_000} {
			settings := actionSettings(within)
			settings.Window = time.Hour
			s := newSubject(t, settings)
			s.OnWork(func(_ string, edges int) { work[i] += edges })
			for _, events := range viralPost(actions) {
				s.stepUntil(events[len(events)-1].Time, events)
			}
			s.Step(hour(2))
		}
		if work[1] > 15*work[0] {
			t.Errorf("within %v, ten times the actions took the work from %d to %d", within, work[0], work[1])
		}
	}
}
