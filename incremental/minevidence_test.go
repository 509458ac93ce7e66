package incremental_test

import (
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

func withMinEvidence(settings config.Tracking, bits float64) config.Tracking {
	settings.MinEvidence = bits
	return settings
}

func pairs(op incremental.Op, from, to int) (events []incremental.Event) {
	for i := from; i < to; i++ {
		events = append(events, incremental.Event{Op: op, Src: fmt.Sprint("left", i), Dst: fmt.Sprint("right", i)})
	}
	return events
}

func told(step incremental.Step) string {
	var words []string
	for _, c := range step.Changes {
		words = append(words, fmt.Sprint(c.Kind, " ", c.Community, " size=", c.Size))
	}
	return strings.Join(words, ", ")
}

// strengths gives the strength of each community of a tracker, by its members.
type strengths map[uint64]incremental.CensusEntry

func (entries strengths) of(t *testing.T, tracker *incremental.Tracker) map[string]float64 {
	result, err := tracker.Result()
	succeed(t, err)
	for _, e := range result.Census().Entries {
		entries[e.Community] = e
	}
	all := map[string]float64{}
	for id := range tracker.Communities() {
		all[fmt.Sprint(slices.Sorted(tracker.Members(id)))] = result.Census().Strength(entries[id])
	}
	return all
}

// The minimum changes no group. So a tracker without it shows all groups, and their strength.
func TestContractMinEvidenceReportsJustTheStrongGroups(t *testing.T) {
	eachForm(t, func(t *testing.T, settings config.Tracking) {
		t.Parallel()
		births, weakSpells := 0, 0
		for seed := range contractSeeds() / 2 {
			bar, rng := float64(4+4*(seed%4)), rand.New(rand.NewPCG(seed, 3))
			all, strong, redone := newSubject(t, settings), follow(t, withMinEvidence(settings, bar)), newSubject(t, withMinEvidence(settings, bar))
			allEntries, strongEntries, crowd := strengths{}, strengths{}, 0
			strong.mayBeCut = settings.Method != "evidence" && settings.Method != "game"
			for _, events := range turbulence(seed, 80, 30) {
				// Pairs come and go, which moves the strength of groups that nothing touches.
				next := rng.IntN(1 << rng.IntN(9))
				events, crowd = slices.Concat(events, pairs(incremental.Add, crowd, next), pairs(incremental.Remove, next, crowd)), next
				all.step(events...)
				step := strong.step(time.Time{}, events)
				succeed(t, redone.Redo(strong.AppendRecord(nil)))
				want, got := allEntries.of(t, all.Tracker), strongEntries.of(t, strong.Tracker)
				for members, strength := range want {
					if _, reported := got[members]; reported && strength < bar/2 || !reported && strength >= bar {
						t.Fatalf("seed %d, step %d: %s has %v bits of %v, and reported is %v", seed, step.Number, members, strength, bar, reported)
					}
				}
				for members, strength := range got {
					if strength < bar {
						weakSpells++
					}
					if strength != want[members] {
						t.Fatalf("seed %d, step %d: %s has %v bits, want %v", seed, step.Number, members, strength, want[members])
					}
				}
				for _, c := range step.Changes {
					if begins := c.Size > 0 && len(c.Added) == c.Size && len(c.Removed) == 0; begins {
						if births++; c.Strength < bar {
							t.Fatalf("seed %d, step %d: a community begins below %v bits: %+v", seed, step.Number, bar, c)
						}
					}
				}
				if step.Number%7 == 0 {
					strong.Tracker, redone = redone.Tracker, subject{strong.Tracker, t}
				}
			}
		}
		if births == 0 || weakSpells == 0 {
			t.Errorf("%d births and %d weak spells test too little", births, weakSpells)
		}
	})
}

func TestAnUntouchedGroupComesAndGoesWithItsStrength(t *testing.T) {
	for _, remember := range []time.Duration{-1, 0} {
		settings := withMinEvidence(config.DefaultTracking(), 400)
		settings.Remember = remember
		f, crowd := follow(t, settings), 0
		f.step(hour(0), clique(numbered("c", 25)))
		for i, c := range []struct {
			pairs int
			want  string
		}{
			{0, ""},   // alone, it is no better than chance
			{500, ""}, // 340 bits
			{2000, "birth 1 size=25"},
			{500, ""},
			{100, "death 1 size=0"},
			{500, ""},
			{2000, "return 1 size=25"},
		} {
			f.restart()
			step := f.step(hour(i+1), slices.Concat(pairs(incremental.Add, crowd, c.pairs), pairs(incremental.Remove, c.pairs, crowd)))
			if crowd = c.pairs; told(step) != c.want {
				t.Fatalf("among %d pairs: got %q, want %q", c.pairs, told(step), c.want)
			}
		}
		if home, communities, ok := f.Node("left1"); home != 0 || len(communities) > 0 || !ok {
			t.Errorf("a node of a pair has home %d, and is in %v", home, communities)
		}
	}
}

func TestAWeakGroupKeepsItsIDWhileItsMembersTurnOver(t *testing.T) {
	f, members := follow(t, withMinEvidence(config.DefaultTracking(), 400)), numbered("c", 60)
	f.step(hour(0), slices.Concat(clique(members[:25]), pairs(incremental.Add, 0, 2000)))
	f.step(hour(1), pairs(incremental.Remove, 10, 2000))
	for i := range 30 {
		f.step(hour(2+i), append(join(members[i+1:i+25], members[i+25:i+26]), incremental.Event{Op: incremental.RemoveNode, Src: members[i]}))
		f.restart()
	}
	if got := told(f.step(hour(40), pairs(incremental.Add, 10, 2000))); got != "return 1 size=25" {
		t.Errorf("got %q", got)
	}
}

func TestMinEvidenceCanBeRetuned(t *testing.T) {
	f := follow(t, config.DefaultTracking())
	// The cliques have about 7, 32 and 52 bits.
	f.step(hour(0), slices.Concat(clique(numbered("a", 4)), clique(numbered("b", 7)), clique(numbered("c", 12)), pairs(incremental.Add, 0, 100)))
	for i, c := range []struct {
		bits float64
		want string
	}{
		{50, "death 1 size=0, death 2 size=0"}, // half of a new minimum is not enough
		{30, "return 2 size=7"},
		{1000, "death 2 size=0, death 3 size=0"},
		{0, "return 1 size=4, return 2 size=7, return 3 size=12"},
	} {
		f.retune(withMinEvidence(f.settings, c.bits))
		f.restart()
		if got := told(f.step(hour(i+1), nil)); got != c.want {
			t.Fatalf("at %v bits: got %q, want %q", c.bits, got, c.want)
		}
	}
}

func TestARandomStreamTellsNothingUnderMinEvidence(t *testing.T) {
	settings, rng := withMinEvidence(config.DefaultTracking(), 20), rand.New(rand.NewPCG(1, 1))
	settings.Window = 50 * time.Minute
	s := newSubject(t, settings)
	for now := range 150 {
		for _, pair := range noise(rng, 100, 7500) {
			succeed(t, s.Add(incremental.Event{Src: fmt.Sprint(pair[0]), Dst: fmt.Sprint(pair[1]), Time: minute(now)}))
		}
		if step := s.Step(minute(now + 1)); len(step.Changes) > 0 {
			t.Fatalf("step %d: %s", step.Number, told(step))
		}
	}
}

func TestMinEvidenceDoesNotLookAtEveryGroup(t *testing.T) {
	s, work := newSubject(t, withMinEvidence(config.DefaultTracking(), 20)), 0
	s.step(cliqueRing(5000)...)
	s.OnWork(func(phase string, edges int) {
		if phase == "changes" {
			work += edges
		}
	})
	for i := range 200 {
		s.step(pairs(incremental.Add, i, i+1)...)
	}
	if work == 0 || work > 200*20 {
		t.Errorf("200 steps of one edge among 5,000 communities read %d edges", work)
	}
}

func TestADetectorFollowsMinEvidence(t *testing.T) {
	detector, err := incremental.NewDetector(withMinEvidence(config.DefaultTracking(), 20))
	succeed(t, err)
	succeed(t, detector.Add(slices.Concat(clique(numbered("a", 4)), clique(numbered("b", 7)), pairs(incremental.Add, 0, 100))...))
	found := map[string]bool{}
	for members := range detector.Detect() {
		found[strings.Join(members, " ")] = true
	}
	if got := slices.Collect(maps.Keys(found)); len(got) != 1 || got[0] != strings.Join(numbered("b", 7), " ") {
		t.Errorf("got %q", got)
	}
}

func TestMinEvidenceMustBeANumberOfBits(t *testing.T) {
	for _, bits := range []float64{-1, math.NaN(), math.Inf(1)} {
		_, err := incremental.New(withMinEvidence(config.DefaultTracking(), bits))
		refused(t, err, "--min-evidence")
	}
}

func TestARaiseThatIsCalledOffEndsNoCommunity(t *testing.T) {
	f := follow(t, withMinEvidence(config.DefaultTracking(), 400))
	f.step(hour(0), slices.Concat(clique(numbered("c", 25)), pairs(incremental.Add, 0, 2000)))
	f.step(hour(1), pairs(incremental.Remove, 500, 2000))
	for _, bits := range []float64{500, 400} {
		f.retune(withMinEvidence(f.settings, bits))
		f.restart()
	}
	if step := f.step(hour(2), nil); step.Communities != 1 {
		t.Errorf("got %q", told(step))
	}
}
