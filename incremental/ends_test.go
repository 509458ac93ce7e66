package incremental_test

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func minute(n int) time.Time { return time.Date(2026, 1, 5, 0, n, 0, 0, time.UTC) }

// addList is the meaning of events, written as plainly as it can be: every live add.
type addList struct {
	config.Tracking
	adds []incremental.Event
}

func (l *addList) apply(e incremental.Event) {
	later := func(a incremental.Event) bool { return l.Window > 0 && a.Time.After(e.Time) }
	l.adds = slices.DeleteFunc(l.adds, func(a incremental.Event) bool {
		switch {
		case later(a):
			return false
		case e.Op == incremental.RemoveNode:
			return a.Src == e.Src || a.Dst == e.Src
		case e.ID != "":
			return a.ID == e.ID
		}
		return e.Op == incremental.Remove && (a.Src == e.Src && a.Dst == e.Dst || a.Src == e.Dst && a.Dst == e.Src)
	})
	outdated := e.ID != "" && slices.ContainsFunc(l.adds, func(a incremental.Event) bool { return a.ID == e.ID })
	if e.Op == incremental.Add && e.Src != e.Dst && !outdated {
		earlier := slices.DeleteFunc(slices.Clone(l.adds), later)
		l.adds = slices.Insert(l.adds, len(earlier), e)
	}
}

func (l *addList) edgesAt(end time.Time) map[[2]string]float64 {
	l.adds = slices.DeleteFunc(l.adds, func(a incremental.Event) bool {
		return !a.End.IsZero() && a.End.Before(end) || l.Window > 0 && a.Time.Before(end.Add(-l.Window))
	})
	edges := map[[2]string]float64{}
	for _, a := range l.adds {
		pair := [2]string{min(a.Src, a.Dst), max(a.Src, a.Dst)}
		if l.Repeats == "latest" {
			edges[pair] = 0
		}
		edges[pair] += a.Weight
	}
	return edges
}

func edgesAmong(tracker *incremental.Tracker, nodes int) map[[2]string]float64 {
	edges := map[[2]string]float64{}
	for n := range nodes {
		node := fmt.Sprint(n)
		for other, weight := range tracker.Neighbors(node) {
			edges[[2]string{min(node, other), max(node, other)}] = weight
		}
	}
	return edges
}

func TestAnEndTakesBackJustItsAdd(t *testing.T) {
	const nodes = 7
	for seed := range uint64(40) {
		r, settings := rand.New(rand.NewPCG(seed, 0)), config.DefaultTracking()
		settings.Repeats, settings.Window = []string{"latest", "sum"}[seed%2], time.Duration(seed/2%2)*7*time.Minute
		list, steady, restarted, redone := addList{Tracking: settings}, follow(t, settings), follow(t, settings), follow(t, settings)
		for now := range 30 {
			events := make([]incremental.Event, r.IntN(12))
			for i := range events {
				at := now - r.IntN(5)/3*r.IntN(4) // Some are late.
				events[i] = incremental.Event{
					Op: incremental.Op(r.IntN(14) / 12 * (1 + r.IntN(2))), Src: fmt.Sprint(r.IntN(nodes)), Dst: fmt.Sprint(r.IntN(nodes)),
					Weight: float64(1 + r.IntN(4)), Time: minute(at), ID: []string{"", "", fmt.Sprint(r.IntN(20))}[r.IntN(3)],
				}
				if r.IntN(4) > 0 {
					events[i].End = minute(at + r.IntN(12))
				}
				list.apply(events[i])
			}
			end := minute(now + 1)
			sameStep(t, restarted.step(end, events), steady.step(end, events))
			restarted.restart()
			succeed(t, redone.Redo(steady.AppendRecord(nil)))
			exported := follow(t, settings)
			exported.step(end, slices.Collect(steady.Adds()))

			want := list.edgesAt(end)
			for name, f := range map[string]*follower{"steady": steady, "restarted": restarted, "redone": redone, "exported": exported} {
				if got := edgesAmong(f.Tracker, nodes); !maps.Equal(got, want) {
					t.Fatalf("seed %d, minute %d: the %s tracker has\n%v, want\n%v", seed, now, name, got, want)
				}
				next, _ := f.NextExpiry()
				if first, _ := steady.NextExpiry(); name != "exported" && !next.Equal(first) {
					t.Fatalf("seed %d, minute %d: the %s tracker expires next at %v, want %v", seed, now, name, next, first)
				}
			}
			later := minute(now + 5)
			exported.step(later, nil)
			ahead := addList{settings, slices.Clone(list.adds)}
			if got, want := edgesAmong(exported.Tracker, nodes), ahead.edgesAt(later); !maps.Equal(got, want) {
				t.Fatalf("seed %d, minute %d: the export goes on to\n%v, want\n%v", seed, now, got, want)
			}
		}
	}
}

func TestTheNextExpiryIsTheFirstOfEndAndWindow(t *testing.T) {
	for _, c := range []struct{ window, end, want int }{{0, 5, 5}, {9, 5, 5}, {3, 5, 3}} {
		settings := config.DefaultTracking()
		settings.Window = time.Duration(c.window) * time.Minute
		f := follow(t, settings)
		f.step(minute(1), []incremental.Event{{Src: "a", Dst: "b", Time: minute(0), End: minute(c.end)}})
		next, _ := f.NextExpiry()
		if before, after := f.step(next.Add(-1), nil), f.step(next, nil); !next.Equal(minute(c.want).Add(1)) || before.Edges != 1 || after.Expired != 1 {
			t.Errorf("%+v: next is %v, with %+v before and %+v after", c, next, before, after)
		}
		if next, ok := f.NextExpiry(); ok {
			t.Errorf("%+v: an empty graph expires at %v", c, next)
		}
	}
}

func TestOnlyDataWithEndsHasTheirFormat(t *testing.T) {
	f := follow(t, config.DefaultTracking())
	for i, c := range []struct {
		end                time.Time
		record, checkpoint byte
	}{{time.Time{}, 1, 1}, {minute(3), 3, 3}, {time.Time{}, 1, 3}, {time.Time{}, 1, 1}} {
		f.step(minute(i+1), []incremental.Event{{Src: "a", Dst: fmt.Sprint(i), End: c.end}})
		if record, checkpoint := f.AppendRecord(nil)[0], checkpointOf(t, f.Tracker).Bytes()[0]; record != c.record || checkpoint != c.checkpoint {
			t.Errorf("step %d has formats %d and %d, want %+v", i+1, record, checkpoint, c)
		}
	}
}

func TestADetectorTakesBackWhatEndedBeforeTheLastEvent(t *testing.T) {
	detector, err := incremental.NewDetector(config.DefaultTracking())
	succeed(t, err)
	for i, members := range [][]string{{"a", "b", "c"}, {"x", "y", "z"}} {
		for _, e := range clique(members) {
			e.Time, e.End = minute(10*i), minute(10*i+5)
			succeed(t, detector.Add(e))
		}
	}
	var found []string
	for members := range detector.Detect() {
		found = append(found, members...)
	}
	if !slices.Equal(found, []string{"x", "y", "z"}) {
		t.Errorf("found %v", found)
	}
}

func TestClearMakesAStepOfTheDifference(t *testing.T) {
	settings := config.DefaultTracking()
	settings.Repeats = "sum"
	cleared, redone, told := follow(t, settings), follow(t, settings), follow(t, settings)
	kept, lost, gained := clique([]string{"a", "b", "c", "d"}), clique([]string{"k", "l", "m"}), clique([]string{"x", "y", "z"})
	gone := []incremental.Event{{Op: incremental.RemoveNode, Src: "k"}, {Op: incremental.RemoveNode, Src: "l"}}
	for _, c := range []struct{ whole, difference []incremental.Event }{
		{slices.Concat(kept, lost), nil},
		{slices.Concat(gained, kept), slices.Concat(gone, gained)},
	} {
		cleared.Clear()
		_, err := cleared.Result()
		refused(t, err, "")
		if c.difference == nil {
			c.difference = c.whole
		}
		got, want := cleared.step(time.Time{}, c.whole), told.step(time.Time{}, c.difference)
		want.Events = len(c.whole)
		sameStep(t, got, want)
		succeed(t, redone.Redo(cleared.AppendRecord(nil)))
	}
	redone.Clear()
	if step := redone.Step(time.Time{}); cmp.Or(step.Edges, step.Communities, step.Absent) != 0 || len(step.Changes) != 2 {
		t.Errorf("an empty snapshot gives %+v", step)
	}
}
