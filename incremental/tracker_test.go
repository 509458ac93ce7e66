package incremental_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func TestASelfLoopReplacesTheAddWithItsID(t *testing.T) {
	s, redone := newSubject(t, config.DefaultTracking()), newSubject(t, config.DefaultTracking())
	for _, c := range []struct {
		event            incremental.Event
		edges, selfLoops int
	}{
		{incremental.Event{Src: "a", Dst: "a", ID: "unknown"}, 0, 1},
		{incremental.Event{Src: "a", Dst: "b", ID: "follow"}, 1, 0},
		{incremental.Event{Src: "a", Dst: "a", ID: "follow"}, 0, 1},
	} {
		step := s.step(c.event)
		if step.Edges != c.edges || step.SelfLoops != c.selfLoops || step.Absent != 0 {
			t.Errorf("%+v gave %+v", c.event, step)
		}
		if err := redone.Redo(s.AppendRecord(nil)); err != nil || redone.Degree("b") != float64(c.edges) {
			t.Errorf("redoing %+v: error %v, and b has degree %v", c.event, err, redone.Degree("b"))
		}
	}
}

func TestARemovalDoesNotUndoALaterAdd(t *testing.T) {
	at := func(seconds int64) time.Time { return time.Unix(1e9+seconds, 0) }
	adds := []incremental.Event{
		{Src: "a", Dst: "b", Weight: 1, Time: at(10)},
		{Src: "a", Dst: "b", Weight: 2, Time: at(20), ID: "x"},
		{Src: "a", Dst: "c", Weight: 4, Time: at(10)},
		{Src: "a", Dst: "d", Weight: 8},
	}
	for _, c := range []struct {
		window  time.Duration
		removal incremental.Event
		degree  float64
		absent  int
	}{
		{time.Hour, incremental.Event{Op: incremental.Remove, Src: "b", Dst: "a", Time: at(-86400)}, 15, 1},
		{time.Hour, incremental.Event{Op: incremental.Remove, Src: "b", Dst: "a", Time: at(10)}, 14, 0},
		{time.Hour, incremental.Event{Op: incremental.Remove, Src: "b", Dst: "a", Time: at(20)}, 12, 0},
		{time.Hour, incremental.Event{Op: incremental.Remove, Src: "b", Dst: "a"}, 12, 0},
		{time.Hour, incremental.Event{Op: incremental.Remove, ID: "x", Time: at(19)}, 15, 1},
		{time.Hour, incremental.Event{Op: incremental.Remove, ID: "x", Time: at(20)}, 13, 0},
		{time.Hour, incremental.Event{Op: incremental.RemoveNode, Src: "a", Time: at(9)}, 7, 0},
		{time.Hour, incremental.Event{Op: incremental.RemoveNode, Src: "a", Time: at(15)}, 2, 0},
		{0, incremental.Event{Op: incremental.RemoveNode, Src: "a", Time: at(9)}, 0, 0},
	} {
		settings := config.DefaultTracking()
		settings.Window, settings.Repeats = c.window, "sum"
		s, redone := newSubject(t, settings), newSubject(t, settings)
		s.step(adds...)
		succeed(t, redone.Redo(s.AppendRecord(nil)))
		step := s.step(c.removal)
		succeed(t, redone.Redo(s.AppendRecord(nil)))
		if s.Degree("a") != c.degree || redone.Degree("a") != c.degree || step.Absent != c.absent {
			t.Errorf("%+v: degree %v, %v when redone, and %d absent", c, s.Degree("a"), redone.Degree("a"), step.Absent)
		}
	}
}

func TestAnOlderAddDoesNotReplaceANewerOne(t *testing.T) {
	newer := incremental.Event{Src: "a", Dst: "b", Weight: 5, Time: hour(60), ID: "x"}
	for name, older := range map[string]incremental.Event{
		"expired, with its id":    {Src: "a", Dst: "b", Time: hour(12), ID: "x"},
		"on another edge":         {Src: "a", Dst: "c", Time: hour(59), ID: "x"},
		"a self-loop with its id": {Src: "a", Dst: "a", Time: hour(59), ID: "x"},
		"with another weight":     {Src: "b", Dst: "a", Time: hour(59)},
	} {
		settings := config.DefaultTracking()
		settings.Window = 24 * time.Hour
		s, redone := newSubject(t, settings), newSubject(t, settings)
		for i, e := range []incremental.Event{newer, older} {
			succeed(t, s.Add(e))
			step := s.Step(hour(61 + i))
			succeed(t, redone.Redo(s.AppendRecord(nil)))
			if s.Degree("a") != 5 || redone.Degree("a") != 5 || step.Absent != 0 {
				t.Errorf("%s: degree %v, %v when redone, and %d absent", name, s.Degree("a"), redone.Degree("a"), step.Absent)
			}
		}
	}
}

func TestTimeDoesNotGoBack(t *testing.T) {
	s := newSubject(t, config.DefaultTracking())
	s.Step(hour(5))
	if step := s.Step(hour(2)); !step.Time.Equal(hour(5)) {
		t.Errorf("the step after that of %v ended at %v", hour(5), step.Time)
	}
}

func TestTheSeedVariesTheOrderOfPlay(t *testing.T) {
	for _, method := range []string{"evidence", "game"} {
		found := func(seed uint64) string {
			settings := settingsOf(method)
			settings.Seed = seed
			s := newSubject(t, settings)
			s.step(slices.Concat(mixture("near-cliques", "sparse-noise").stream(1, 1500, fromNothing)[:2]...)...)
			return fmt.Sprint(s.groups())
		}
		if found(2) == found(1) || found(3) == found(2) || found(2) != found(2) { //nolint:staticcheck // A seed must repeat its result.
			t.Errorf("%s: three seeds do not give three results, or one does not repeat", method)
		}
	}
}
