package incremental_test

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func actionSettings(within time.Duration) config.Tracking {
	settings := config.DefaultTracking()
	settings.Actions, settings.Within = true, within
	return settings
}

func tiesOf(tracker *incremental.Tracker) map[[2]string]float64 {
	ties := map[[2]string]float64{}
	for e := range tracker.Edges() {
		ties[[2]string{min(e.Src, e.Dst), max(e.Src, e.Dst)}] = tracker.Weight(e.Src, e.Dst)
	}
	return ties
}

// actionList is the meaning of actions, written as plainly as it can be: every live one.
type actionList struct {
	config.Tracking
	live []incremental.Event
}

func (l *actionList) apply(e incremental.Event) {
	timed := l.Window > 0 || l.Within > 0
	l.live = slices.DeleteFunc(l.live, func(a incremental.Event) bool {
		switch {
		case timed && a.Time.After(e.Time):
			return false
		case e.Op == incremental.RemoveNode:
			return a.Src == e.Src
		case e.ID != "":
			return a.ID == e.ID
		}
		return e.Op == incremental.Remove && a.Src == e.Src && a.Dst == e.Dst
	})
	if e.Op == incremental.Add && (e.ID == "" || !slices.ContainsFunc(l.live, func(a incremental.Event) bool { return a.ID == e.ID })) {
		l.live = append(l.live, e)
	}
	if timed {
		slices.SortStableFunc(l.live, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) })
	}
}

func (l *actionList) expire(end time.Time) {
	l.live = slices.DeleteFunc(l.live, func(a incremental.Event) bool {
		return !a.End.IsZero() && a.End.Before(end) || l.Window > 0 && a.Time.Before(end.Add(-l.Window))
	})
}

// meetings recounts the ties of --within by the plain rule.
func (l *actionList) meetings() map[[2]string]float64 {
	met, ties := map[[3]string]bool{}, map[[2]string]float64{}
	for _, a := range l.live {
		for _, b := range l.live {
			if where := [3]string{a.Src, b.Src, a.Dst}; a.Src < b.Src && a.Dst == b.Dst && a.Time.Sub(b.Time).Abs() <= l.Within && !met[where] {
				met[where] = true
				ties[[2]string{a.Src, b.Src}]++
			}
		}
	}
	maps.DeleteFunc(ties, func(_ [2]string, objects float64) bool { return objects < float64(l.MinShared) })
	return ties
}

// randomActions returns a minute of actions, of which some are late, have ids or ends, or
// take others back. Actors and objects have the same names.
func randomActions(rng *rand.Rand, now, count, actors, objects int) []incremental.Event {
	events := make([]incremental.Event, count)
	for i := range events {
		at := minute(now - rng.IntN(8)/7*rng.IntN(4)).Add(time.Duration(rng.IntN(12)) * 5 * time.Second)
		events[i] = incremental.Event{
			Op: incremental.Op(rng.IntN(20) / 18 * (1 + rng.IntN(4)/3)), Src: fmt.Sprint(rng.IntN(actors)), Dst: fmt.Sprint(rng.IntN(objects)),
			Weight: []float64{1, 1, 0.2, 3, 1e-9, 1e12}[rng.IntN(6)], Time: at, ID: []string{"", "", fmt.Sprint(rng.IntN(5 * count))}[rng.IntN(3)],
		}
		if rng.IntN(4) == 0 {
			events[i].End = at.Add(time.Duration(rng.IntN(12)) * time.Minute)
		}
	}
	return events
}

// playActions gives random actions to a steady tracker, to one that is restored before each
// step, and to one that redoes the records. They must agree, and check sees the first.
func playActions(t *testing.T, settings config.Tracking, seed uint64, actors int, check func(*actionList, *follower)) {
	t.Helper()
	rng, list := rand.New(rand.NewPCG(seed, 0)), &actionList{Tracking: settings.WithDefaults()}
	steady, restored, redone := follow(t, settings), follow(t, settings), newSubject(t, settings)
	for now := range 24 {
		events := randomActions(rng, now, rng.IntN(2*actors), actors, 2+actors/3)
		for _, e := range events {
			list.apply(e)
		}
		list.expire(minute(now + 1))
		var err error
		restored.Tracker, err = restored.Scrambled(rng)
		succeed(t, err)
		sameStep(t, restored.step(minute(now+1), events), steady.step(minute(now+1), events))
		succeed(t, redone.Redo(steady.AppendRecord(nil)))
		if !maps.Equal(tiesOf(redone.Tracker), tiesOf(steady.Tracker)) {
			t.Fatalf("seed %d, minute %d: the records give other ties", seed, now)
		}
		if now%5 == 4 {
			steady.Tracker, redone.Tracker = redone.Tracker, steady.Tracker
		}
		check(list, steady)
	}
}

func TestMeetingsEqualARecount(t *testing.T) {
	compared := 0
	for seed := range uint64(24) {
		settings := actionSettings(time.Duration(10+20*(seed%3)) * time.Second)
		settings.Window, settings.MinShared, settings.Crowds = time.Duration(seed/3%2)*6*time.Minute, int(1+seed/6%3), true
		playActions(t, settings, seed, 8+int(seed), func(list *actionList, f *follower) {
			want := list.meetings()
			if got := tiesOf(f.Tracker); !maps.Equal(got, want) {
				t.Fatalf("seed %d: the ties are\n%v, want\n%v", seed, got, want)
			}
			compared += len(want)
		})
	}
	if compared < 1000 {
		t.Errorf("only %d ties were compared", compared)
	}
}

func TestBurstsOutlastRestartsAndOnlyLeaveMeetingsOut(t *testing.T) {
	leftOut := 0
	for seed := range uint64(12) {
		settings := actionSettings(20 * time.Second)
		settings.Window, settings.MinShared = time.Duration(seed%2)*6*time.Minute, 1
		playActions(t, settings, seed, 20, func(list *actionList, f *follower) {
			plain, ties := list.meetings(), tiesOf(f.Tracker)
			for pair, objects := range ties {
				if objects > plain[pair] {
					t.Fatalf("seed %d: %v meet on %v objects, and by the plain rule on %v", seed, pair, objects, plain[pair])
				}
			}
			leftOut += len(plain) - len(ties)
		})
	}
	if leftOut == 0 {
		t.Error("no meeting was left out")
	}
}

func TestChainsDependOnTheLiveActionsAlone(t *testing.T) {
	for seed := range uint64(18) {
		settings := actionSettings(0)
		settings.Window, settings.Seed = time.Duration(seed%2)*6*time.Minute, seed
		playActions(t, settings, seed, []int{12, 55, 120}[seed%3], func(list *actionList, f *follower) {
			actors := map[string]bool{}
			for _, a := range list.live {
				actors[a.Src] = true
			}
			if len(actors) > 32 && len(actors) <= 48 {
				return // a table of this size may or may not count as small, by its past
			}
			_, end := f.Last()
			for name, actions := range map[string][]incremental.Event{"the live actions": list.live, "an export": slices.Collect(f.Adds())} {
				fresh := follow(t, settings)
				fresh.step(end, actions)
				if got, want := tiesOf(f.Tracker), tiesOf(fresh.Tracker); !maps.Equal(got, want) {
					t.Fatalf("seed %d: the ties are\n%v, and from %s\n%v", seed, got, name, want)
				}
			}
		})
	}
}

func acts(actors []string, objects ...string) []incremental.Event { return join(actors, objects) }

func TestAnObjectChainsItsActors(t *testing.T) {
	s, actors := newSubject(t, actionSettings(0)), numbered("", 100)
	events := acts(actors, "7")
	events[7].Weight = 0.25
	step := s.step(slices.Concat(acts(actors, "7"), events, acts([]string{"loner"}, "other"))...)
	if step.Nodes != 100 || step.Edges != 99 || step.SelfLoops != 0 {
		t.Fatalf("got %+v", step)
	}
	for pair, weight := range tiesOf(s.Tracker) {
		if want := map[bool]float64{true: 0.25, false: 1}[slices.Contains(pair[:], "7")]; weight != want || s.Degree(pair[0]) > 2 {
			t.Errorf("%v has weight %v, want %v, and the first has degree %v", pair, weight, want, s.Degree(pair[0]))
		}
	}
	if step = s.step(incremental.Event{Op: incremental.RemoveNode, Src: "7"}); step.Nodes != 99 || step.Edges != 98 {
		t.Errorf("without the actor that has the object's name: %+v", step)
	}
	if bytes.Contains(checkpointOf(t, s.Tracker).Bytes(), []byte("\x02a7")) {
		t.Error("the actor is still in the checkpoint")
	}
}

func TestASmallTableTiesAllPairs(t *testing.T) {
	for _, authors := range []int{3, 5, 8, 14} {
		for seed := range uint64(8) {
			settings := actionSettings(0)
			settings.Seed, settings.Overlap = seed, false
			papers := [][]string{numbered("a", authors), numbered("b", authors), numbered("c", authors)}
			s := newSubject(t, settings)
			s.step(slices.Concat(acts(papers[0], "A"), acts(papers[1], "B"), acts(papers[2], "C"), acts([]string{"a0"}, "B"))...)
			if weight := tiesOf(s.Tracker)[[2]string{"c0", "c1"}]; math.Abs(weight-2/float64(authors)) > 1e-6 {
				t.Errorf("two of %d authors are tied by %v", authors, weight)
			}
			// The author of two papers may belong with either.
			got := strings.ReplaceAll(strings.Join(s.groups(), "|"), "a0 ", "")
			for i, paper := range papers {
				papers[i] = slices.Sorted(slices.Values(slices.DeleteFunc(paper, func(name string) bool { return name == "a0" })))
				if !slices.Contains(strings.Split(got, "|"), strings.Join(papers[i], " ")) {
					t.Errorf("%d authors, seed %d: got %s", authors, seed, got)
				}
			}
		}
	}
}

func TestActionsCanBeRetuned(t *testing.T) {
	for name, change := range map[string]func(*config.Tracking){
		"seed":       func(s *config.Tracking) { s.Within, s.MinShared, s.Seed = 0, 0, s.Seed+1 },
		"min-shared": func(s *config.Tracking) { s.MinShared++ },
	} {
		settings := actionSettings(time.Minute)
		change(&settings)
		events := randomActions(rand.New(rand.NewPCG(1, 1)), 5, 2000, 100, 300)
		f := follow(t, settings)
		f.step(minute(6), events)
		before := tiesOf(f.Tracker)
		change(&settings)
		f.retune(settings)
		f.restart()
		f.step(minute(6), nil)
		fresh := follow(t, settings)
		fresh.step(minute(6), events)
		if got := tiesOf(f.Tracker); len(got) == 0 || maps.Equal(got, before) || !maps.Equal(got, tiesOf(fresh.Tracker)) {
			t.Errorf("%s: %d ties became %d, and a new graph has %d", name, len(before), len(got), len(tiesOf(fresh.Tracker)))
		}
	}
	s := newSubject(t, actionSettings(time.Minute))
	s.step()
	refused(t, s.Retune(actionSettings(time.Hour)), "--within")
	_, err := incremental.Restore(config.DefaultTracking(), checkpointOf(t, s.Tracker))
	refused(t, err, "made with --actions")
}

func TestActionsOutlastRenumbering(t *testing.T) {
	for _, within := range []time.Duration{0, time.Minute} {
		settings := actionSettings(within)
		settings.Window = 90 * time.Minute
		s, redone := newSubject(t, settings), newSubject(t, settings)
		// A flood of objects expires from under some that stay.
		stay := acts(numbered("u", 60), "x", "y", "z")
		for i, events := range [][]incremental.Event{acts([]string{"bot"}, numbered("post", 20_000)...), stay} {
			s.stepTo(2*i, events)
			succeed(t, redone.Redo(s.AppendRecord(nil)))
		}
		if size := checkpointOf(t, s.Tracker).Len(); size > 50_000 {
			t.Errorf("the checkpoint still has %d bytes", size)
		}
		fresh := newSubject(t, settings)
		fresh.stepTo(2, stay)
		for _, tracker := range []subject{s, redone, fresh} {
			succeed(t, tracker.Add(incremental.Event{Op: incremental.Remove, Src: "u1", Dst: "y"}))
			tracker.Step(hour(2))
		}
		if want := tiesOf(fresh.Tracker); len(want) == 0 || !maps.Equal(tiesOf(s.Tracker), want) || !maps.Equal(tiesOf(redone.Tracker), want) {
			t.Errorf("within %v: the ties differ from those of a new graph", within)
		}
	}
}

func TestSettingsThatDoNotGoWithActionsAreRefused(t *testing.T) {
	for words, change := range map[string]func(*config.Tracking){
		"--directed does not go":     func(s *config.Tracking) { s.Directed = true },
		"--repeats sum does not go":  func(s *config.Tracking) { s.Repeats = "sum" },
		"--min-shared has no effect": func(s *config.Tracking) { s.MinShared = 3 },
		"--bursts has no effect":     func(s *config.Tracking) { s.Crowds = true },
		"longer than --window":       func(s *config.Tracking) { s.Within, s.Window = time.Hour, time.Minute },
	} {
		settings := actionSettings(0)
		change(&settings)
		_, err := incremental.New(settings)
		refused(t, err, words)
	}
}
