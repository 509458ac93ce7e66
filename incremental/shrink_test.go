package incremental_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func hour(n int) time.Time { return time.Date(2026, 1, 5, n, 0, 0, 0, time.UTC) }

// during dates some events within the hour before hour(n).
func during(n int, events []incremental.Event) []incremental.Event {
	for i := range events {
		events[i].Time = hour(n).Add(-time.Minute)
	}
	return events
}

// triangles joins about that many nodes in threes.
func triangles(prefix string, nodes int) (events []incremental.Event) {
	for three := range slices.Chunk(numbered(prefix, nodes), 3) {
		events = append(events, clique(three)...)
	}
	return events
}

func (s subject) stepTo(n int, events []incremental.Event) incremental.Step {
	s.t.Helper()
	return s.stepUntil(hour(n), during(n, events))
}

// heap returns the bytes that are in use, and all that were ever allocated.
func heap() (live, allocated int64) {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc), int64(stats.TotalAlloc)
}

// Long names get their numbers last, so nothing can be won by cutting arrays short.
const survivors = "a survivor with a long name "

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("it needs a large graph")
	}
}

func TestMemoryAndWorkFollowThePresentGraph(t *testing.T) {
	skipIfShort(t)
	eachForm(t, func(t *testing.T, settings config.Tracking) {
		if !settings.Overlap || settings.Directed {
			t.Skip("one form of each method is enough")
		}
		settings.Window, settings.Remember = time.Hour, time.Hour
		// cost returns what a tracker holds once a crowd has gone and is forgotten, and
		// what it then allocates for a triangle in an empty graph.
		cost := func(crowd int) (held, allocated, stored int64) {
			before, _ := heap()
			s := newSubject(t, settings)
			s.stepTo(1, slices.Concat(triangles("", crowd), triangles(survivors, 63)))
			for n := 2; n < 6; n++ {
				s.stepTo(n, triangles(survivors, 63))
			}
			after, _ := heap()
			s.stepTo(6, nil)
			s.stepTo(7, triangles("first", 3)) // for scratch that a method makes on first use
			s.stepTo(8, nil)
			_, start := heap()
			if step := s.stepTo(9, triangles("second", 3)); step.Nodes != 3 {
				t.Fatalf("%+v", step)
			}
			_, end := heap()
			return after - before, end - start, int64(checkpointOf(t, s.Tracker).Len())
		}
		held, allocated, stored := cost(0)
		if h, a, s := cost(30_000); h > held+200_000 || a > 2*allocated+10_000 || s > stored+1000 {
			t.Errorf("after a crowd, %d bytes are held, a triangle allocates %d and a checkpoint has %d; without one, %d, %d and %d",
				h, a, s, held, allocated, stored)
		}
	})
}

func TestMemoryFollowsTheAddsAndChangesNoRecord(t *testing.T) {
	skipIfShort(t)
	settings := config.DefaultTracking()
	settings.Window, settings.Repeats = time.Hour, "sum"
	before, _ := heap()
	s := newSubject(t, settings)
	for i := range 200_000 {
		succeed(t, s.Add(incremental.Event{Src: fmt.Sprint(i % 9), Dst: "hub", Time: hour(0).Add(time.Duration(i))}))
	}
	s.Step(hour(1))
	redone, err := incremental.Restore(settings, checkpointOf(t, s.Tracker))
	succeed(t, err)
	s.stepTo(2, triangles("", 6))
	succeed(t, redone.Redo(s.AppendRecord(nil)))
	sameStep(t, subject{redone, t}.stepTo(3, triangles("", 9)), s.stepTo(3, triangles("", 9)))
	if after, _ := heap(); after-before > 1<<20 {
		t.Errorf("%d bytes are held for nine edges", after-before)
	}
	runtime.KeepAlive(s)
}

// A method's own reports of progress cannot show a pass over all nodes. What a step
// allocates shows those that make an array or a list.
func TestASmallStepAllocatesNoMoreInALargeGraph(t *testing.T) {
	skipIfShort(t)
	eachForm(t, func(t *testing.T, settings config.Tracking) {
		if settings.Method == "cdep" {
			t.Skip("cdep starts from nothing in every step")
		}
		cost := func(nodes int) int64 {
			s := newSubject(t, settings)
			s.step(triangles("", nodes)...)
			var start int64
			for round := range 6 {
				if round == 2 { // by now, arrays have made room for the new node
					_, start = heap()
				}
				op := []incremental.Op{incremental.Add, incremental.Remove}[round%2]
				s.step(tie(op, 0, -1), tie(op, 1, -1))
				_, err := s.Result()
				succeed(t, err)
			}
			_, end := heap()
			return end - start
		}
		if small, large := cost(300), cost(30_000); large > 2*small+20_000 {
			t.Errorf("small steps allocate %d bytes among 300 nodes, and %d among 30,000", small, large)
		}
	})
}

func TestRenumberingDoesNotDependOnRestarts(t *testing.T) {
	skipIfShort(t)
	eachForm(t, func(t *testing.T, settings config.Tracking) {
		settings.Window, settings.Repeats = 3*time.Hour, "sum"
		steady, shaky, redone := newSubject(t, settings), newSubject(t, settings), newSubject(t, settings)
		for i, events := range turbulence(2, 50, 9) {
			for j := range events {
				events[j].Src, events[j].Dst = survivors+events[j].Src, survivors+events[j].Dst
				if events[j].Op == incremental.Add && j%3 == 0 {
					events[j].ID = fmt.Sprint(j)
				}
			}
			if i == 0 {
				events = append(events, triangles("", 9000)...)
			}
			want := steady.stepTo(i+1, events)
			if i == 4 {
				sameStep(t, redone.stepTo(i+1, events), want)
			} else {
				succeed(t, redone.Redo(steady.AppendRecord(nil)))
			}
			var err error
			shaky.Tracker, err = incremental.Restore(settings, checkpointOf(t, shaky.Tracker))
			succeed(t, err)
			sameStep(t, shaky.stepTo(i+1, events), want)
		}
	})
}

func TestRenumberingKeepsEdgesAddsAndCommunities(t *testing.T) {
	settings := config.DefaultTracking()
	settings.Window, settings.Repeats = 2*time.Hour, "sum"
	f, five := follow(t, settings), numbered(survivors, 5)
	f.step(hour(1), during(1, slices.Concat(triangles("", 9000), clique(five))))
	f.step(hour(2), during(2, append(clique(five), incremental.Event{Src: five[3], Dst: five[4], Weight: 7, ID: "heavy"})))
	for i, c := range []struct {
		events []incremental.Event
		degree float64
	}{{nil, 11}, {append(clique(five), incremental.Event{Op: incremental.Remove, ID: "heavy"}), 4}} {
		step := f.step(hour(3+i), during(3+i, c.events))
		if got := f.Degree(five[4]); got != c.degree || step.Nodes != 5 || step.Absent != 0 {
			t.Errorf("step %d: degree %v, %d nodes and %d absent", step.Number, got, step.Nodes, step.Absent)
		}
	}
}

func TestALargeGraphReturnsAfterAQuietNight(t *testing.T) {
	skipIfShort(t)
	settings := config.DefaultTracking()
	settings.Window = time.Hour
	s := newSubject(t, settings)
	born := s.stepTo(1, triangles("", 90_000)).Communities
	s.stepTo(2, nil)
	restored, err := incremental.Restore(settings, checkpointOf(t, s.Tracker))
	succeed(t, err)
	s.Tracker = restored
	s.stepTo(3, nil)
	changes := s.stepTo(4, triangles("", 90_000)).Changes
	others := slices.DeleteFunc(slices.Clone(changes), func(c incremental.Change) bool { return c.Kind == incremental.Return })
	if len(changes) != born || len(others) > 0 {
		t.Errorf("%d communities died; of %d changes, %d are not returns", born, len(changes), len(others))
	}
}
