package incremental_test

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

// One tracker gets removals by prefix, and another gets the removals by id that they stand
// for. A third is restored before each step, and a fourth only redoes the records.
func TestRemovePrefixTakesBackOnlyTheAddsThatItNames(t *testing.T) {
	const nodes = 6
	for seed := range uint64(24) {
		r, settings := rand.New(rand.NewPCG(seed, 0)), config.DefaultTracking()
		settings.Repeats, settings.Directed = []string{"latest", "sum", "log"}[seed%3], seed/3%2 == 0
		settings.Window = time.Duration(seed/6%2) * time.Hour
		steady, byID, redone := newSubject(t, settings), newSubject(t, settings), newSubject(t, settings)
		var ids []string
		for step := 1; step <= 8; step++ {
			var events, spelledOut []incremental.Event
			for range 20 {
				src := fmt.Sprint(r.IntN(nodes))
				e := incremental.Event{Src: src, ID: src + "/", Time: minute(step - 1 - r.IntN(3))}
				if r.IntN(6) > 0 {
					e.Dst, e.Weight = fmt.Sprint(r.IntN(nodes)), float64(1+r.IntN(4))
					e.ID = []string{"", fmt.Sprint(e.ID, len(ids))}[min(1, r.IntN(4))]
					ids, events, spelledOut = append(ids, e.ID), append(events, e), append(spelledOut, e)
					continue
				}
				e.Op = incremental.RemovePrefix
				events = append(events, e)
				for _, id := range ids {
					if strings.HasPrefix(id, e.ID) {
						spelledOut = append(spelledOut, incremental.Event{Op: incremental.Remove, ID: id, Time: e.Time})
					}
				}
			}
			restored, err := incremental.Restore(settings, checkpointOf(t, steady.Tracker))
			succeed(t, err)
			succeed(t, byID.Add(spelledOut...))
			byID.Step(minute(step))
			for _, tracker := range []*incremental.Tracker{steady.Tracker, restored} {
				succeed(t, tracker.Add(events...))
				tracker.Step(minute(step))
			}
			record := steady.AppendRecord(nil)
			succeed(t, redone.Redo(record))
			if !bytes.Equal(record, restored.AppendRecord(nil)) {
				t.Fatalf("seed %d, step %d: a restart changes the record", seed, step)
			}
			for _, s := range []subject{steady, redone} {
				if !maps.Equal(edgesAmong(s.Tracker, nodes), edgesAmong(byID.Tracker, nodes)) || !slices.Equal(slices.Collect(s.Adds()), slices.Collect(byID.Adds())) {
					t.Fatalf("seed %d, step %d: got %v, want %v", seed, step, slices.Collect(s.Adds()), slices.Collect(byID.Adds()))
				}
			}
		}
	}
}

func TestRemovePrefixOfNothing(t *testing.T) {
	s := newSubject(t, config.DefaultTracking())
	refused(t, s.Add(incremental.Event{Op: incremental.RemovePrefix, Src: "a"}), "id is missing")
	refused(t, s.Add(incremental.Event{Op: incremental.RemovePrefix, ID: "a/"}), "src is missing")
	step := s.step(
		incremental.Event{Src: "b", Dst: "a", ID: "b/1"},
		incremental.Event{Op: incremental.RemovePrefix, Src: "a", ID: "a/"},
		incremental.Event{Op: incremental.RemovePrefix, Src: "stranger", ID: "b/"},
	)
	if step.Edges != 1 || step.Absent != 2 {
		t.Errorf("got %+v, want one edge and two removals of nothing", step)
	}
}
