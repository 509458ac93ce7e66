package synth

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
)

// byObject returns each object's actions in order, with times from the start of the stream.
func byObject(t *testing.T, p Activity) (objects map[string][]Action, last Frame) {
	t.Helper()
	objects = map[string][]Action{}
	var start, latest time.Duration
	for last = range must(p.Frames()) {
		for _, a := range last.Actions {
			if a.After += start; a.After < max(start, latest) || a.After >= start+p.Step {
				t.Fatalf("%v is out of order, or outside the frame from %v", a, start)
			}
			objects[a.Object], latest = append(objects[a.Object], a), a.After
		}
		start += p.Step
	}
	return objects, last
}

func TestActivityFollowsItsSeed(t *testing.T) {
	p := DefaultActivity()
	p.Steps = 10
	frames := must(p.Frames())
	first := slices.Collect(frames)
	if !reflect.DeepEqual(first, slices.Collect(frames)) {
		t.Error("one seed gave two streams")
	}
	if p.Seed++; reflect.DeepEqual(first, slices.Collect(must(p.Frames()))) {
		t.Error("two seeds gave one stream")
	}
}

func TestTopicsHaveTheirRateMixingAndHeavyTails(t *testing.T) {
	p := DefaultActivity()
	p.Every, p.Drift, p.Viral, p.Idols, p.Raids = 0, 0, 0, 0, 0
	objects, last := byObject(t, p)
	topic := map[int32]string{}
	for c, members := range last.Groups {
		for _, v := range members {
			topic[v] = word(c)
		}
	}
	var all, strays float64
	byActor, audiences := map[int32]int{}, []int{}
	for object, actions := range objects {
		audiences = append(audiences, len(actions))
		for _, a := range actions {
			all++
			byActor[a.Actor]++
			if !strings.HasPrefix(strings.TrimPrefix(object, "#"), topic[a.Actor]) {
				strays++
			}
		}
	}
	within(t, "daily actions", all/float64(len(topic))/2, p.Daily, 2)
	within(t, "mixing", strays/all, p.Mixing, 0.01)
	for what, counts := range map[string][]int{"accounts": slices.Collect(maps.Values(byActor)), "objects": audiences} {
		slices.Sort(counts)
		if median, most := counts[len(counts)/2], counts[len(counts)-1]; most < 10*median {
			t.Errorf("the busiest of the %s has %d actions, and the median %d", what, most, median)
		}
	}
}

func TestTopicsDrift(t *testing.T) {
	p := DefaultActivity()
	p.Every, p.Drift, p.Daily, p.Steps = 0, 0.1, 0, 25
	frames := slices.Collect(must(p.Frames()))
	var all, moved float64
	for c, members := range frames[0].Groups {
		for _, v := range members {
			if all++; !slices.Contains(frames[24].Groups[c], v) {
				moved++
			}
		}
	}
	within(t, "share that moved in a day", moved/all, p.Drift, 0.025)
}

func TestTopicsEvolveForEverInTheSmallestSite(t *testing.T) {
	p := Activity{Accounts: 36, Topics: 2, Daily: 10, Mixing: 0.5, Drift: 1, Every: 1, Step: day, Steps: 1000}
	turn := []incremental.Kind{incremental.Death, incremental.Split, incremental.Birth, incremental.Merge}
	for i, f := range slices.Collect(must(p.Frames()))[1:] {
		if len(f.Planted) != 1 || f.Planted[0].Kind != turn[(i+1)%4] {
			t.Fatalf("frame %d plants %v", i+1, f.Planted)
		}
		members := slices.Sorted(slices.Values(slices.Concat(f.Groups...)))
		if live := len(f.Groups.Names()); live != p.Topics+[]int{0, 1, 2, 1}[(i+1)%4] || len(members) != len(slices.Compact(members)) {
			t.Fatalf("frame %d has the topics %v", i+1, f.Groups.Names())
		}
	}
}

func TestCrowdsComeOverHoursAndThinOut(t *testing.T) {
	p := DefaultActivity()
	p.Daily, p.Raids, p.Steps = 0, 0, 96
	objects, _ := byObject(t, p)
	viral, answered := 0, 0
	for object, actions := range objects {
		n, from := len(actions), actions[0].After
		if from > 2*day {
			continue // The end of the stream may cut its crowd short.
		}
		half, most := actions[n/2].After-from, actions[n*9/10].After-from
		if half < 10*time.Minute || most < 2*half {
			t.Errorf("%s has half its crowd after %v, and nine tenths after %v", object, half, most)
		}
		if strings.HasPrefix(object, "dj_") {
			answered++
			within(t, "answers to "+object, float64(n), float64(p.Fans), 0)
		} else {
			viral++
		}
	}
	within(t, "viral posts", float64(viral), 2*p.Viral, 7)
	within(t, "posts of idols", float64(answered), float64(2*p.Idols*idolPosts), 15)
}

func TestRingsHaveTheirTurnoutSpreadAndOrder(t *testing.T) {
	for _, inOrder := range []bool{false, true} {
		p := DefaultActivity()
		p.Accounts, p.Daily, p.Viral, p.Idols, p.Rings, p.Turnout, p.InOrder = 100_000, 0, 0, 0, []int{40}, 0.5, inOrder
		objects, last := byObject(t, p)
		within(t, "raids", float64(len(objects)), 2*p.Raids, 10)
		for object, actions := range objects {
			var places []int
			for _, a := range actions {
				if place := slices.Index(last.Rings[0], a.Actor); place >= 0 && a.After <= actions[0].After+p.Spread {
					places = append(places, place)
				}
			}
			if len(places) != 20 || slices.IsSorted(places) != inOrder {
				t.Errorf("in order %v: the members %v act on %s", inOrder, places, object)
			}
		}
	}
}

func TestEveryTopicHasItsOwnWord(t *testing.T) {
	words := map[string]bool{}
	for n := range 3 * shortWords {
		words[word(n)] = true
	}
	if len(words) != 3*shortWords {
		t.Errorf("%d words for %d topics", len(words), 3*shortWords)
	}
}
