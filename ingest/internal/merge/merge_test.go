package merge_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/merge"
)

const (
	second = time.Second
	ms     = time.Millisecond
)

func TestStepWaitsForEveryBusyPartition(t *testing.T) {
	s := newSim(t, 2, nil)
	s.send(0, 0.5, 0.2, 1, 7.5)
	s.send(1, 0.3)
	s.expect()
	s.send(1, 1.5)
	s.expect("1: 0.2 0.3 0.5")
	s.send(1, 9)
	s.expect("2: 1 1.5")
	s.expectLate(0)
}

func TestIdlePartitionHoldsNothingUp(t *testing.T) {
	s := newSim(t, 2, nil)
	for i := range 4 {
		s.send(0, float64(i))
		s.expect()
		s.wait(200 * ms)
	}
	s.send(0, 4)
	s.wait(400 * ms)
	s.expect("1: 0", "2: 1", "3: 2", "4: 3")
}

func TestOutageIsNotIdleness(t *testing.T) {
	s := newSim(t, 2, nil)
	s.send(0, 0, 5)
	s.wait(time.Minute, 1)
	s.wait(900 * ms)
	s.expect()
	s.wait(200 * ms)
	s.expect("1: 0", "6: 5")
}

func TestHungFetchEndsIdleness(t *testing.T) {
	s := newSim(t, 2, nil)
	s.send(0, 0)
	s.wait(500 * ms)
	s.send(0, 0.5)
	s.wait(700 * ms) // Partition 1 is idle, and now its broker stops answering.
	s.now = s.now.Add(10 * second)
	s.send(0, 5)
	s.expect()
}

func TestPauseOfTheProcessIsNotIdleness(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0)
	asked := s.now
	s.now = s.now.Add(2 * second)
	s.merger.Fetched(0, merge.Fetch{Next: 1, AtEnd: true, Asked: asked, Answered: s.now})
	s.drain()
	s.expect()
}

func TestBacklogIsNotIdleness(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0)
	for range 50 { // Aborted records, or an open transaction.
		s.now = s.now.Add(100 * ms)
		s.merger.Fetched(0, merge.Fetch{Next: 1, Asked: s.now, Answered: s.now})
		s.drain()
	}
	s.expect()
}

func TestFirstEventsAfterSilenceWaitForTheOtherPartitions(t *testing.T) {
	s := newSim(t, 2, nil)
	s.wait(time.Minute)
	s.send(0, 0, 10, 20)
	s.wait(300 * ms)
	s.send(1, 0.5, 15)
	s.wait(2 * second)
	s.expect("1: 0 0.5", "11: 10", "16: 15", "21: 20")
	s.expectLate(0)
}

func TestTrickleCannotKeepEmptyPartitionsBusy(t *testing.T) {
	for gap := 100 * ms; gap < 2*second; gap += 100 * ms {
		s := newSim(t, 3, nil)
		for i := range 30 {
			s.send(0, float64(i))
			s.wait(gap)
		}
		if len(s.steps) < 28 {
			t.Errorf("an event every %v closed %d steps of 30", gap, len(s.steps))
		}
	}
}

func TestLatenessKeepsAStepOpen(t *testing.T) {
	s := newSim(t, 1, func(o *merge.Options) { o.Lateness = 2 * second })
	s.send(0, 0.5, 2.9, 0.1)
	s.expect()
	s.send(0, 3)
	s.expect("1: 0.1 0.5")
	s.expectLate(0)
}

func TestLateEventGoesIntoTheOpenStep(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0.5, 5.2, 0.7, 3.1, 6)
	s.expect("1: 0.5", "6: 0.7 3.1 5.2")
	s.wait(2 * second)
	s.expect("7: 6")
	s.send(0, 1)
	s.wait(2 * second)
	s.expect("8: 1")
	s.expectLate(3)
}

func TestLiveStepClosesOnTheWallClock(t *testing.T) {
	s := newSim(t, 2, func(o *merge.Options) { o.Rule.Length, o.Lateness = 10*second, 2*second })
	s.base = epoch
	s.send(0, 0)
	s.wait(11900 * ms)
	s.expect()
	s.wait(100 * ms)
	s.expect("10: 0")
}

func TestOldDataExpiresAtTheSpeedOfTheWallClock(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0.5)
	s.wait(2 * second)
	s.expect("1: 0.5")
	s.expiry = s.at(30.5).Add(1)
	s.wait(28400 * ms)
	s.expect()
	s.wait(100 * ms)
	s.expect("31:")
}

func TestClockMovesOnFromTheStoredStepAfterARestart(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0.5)
	s.wait(2 * second)
	s.expect("1: 0.5")
	s.now = s.now.Add(24 * time.Hour)
	s.restart()
	s.expiry = s.at(10)
	s.wait(8900 * ms)
	s.expect()
	s.wait(100 * ms)
	s.expect("10:")
}

func TestTimeAloneMakesNoEventLate(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0.5)
	s.wait(time.Minute)
	s.send(0, 2.5, 4)
	s.expect("1: 0.5", "3: 2.5")
	s.expectLate(0)
}

func TestExpiryDoesNotWaitForTheOpenStep(t *testing.T) {
	s := newSim(t, 1, nil)
	s.send(0, 0.5, 1.5)
	s.expiry = s.at(3.5)
	s.send(0, 9)
	s.expect("1: 0.5", "2: 1.5", "4:")
}

func TestIdleClosesAShortCountedStep(t *testing.T) {
	s := newSim(t, 1, func(o *merge.Options) { o.Rule.Count = 2 })
	s.send(0, 2, 1, 3, 3, 7)
	s.expect("2: 1 2", "3: 3 3")
	s.wait(2 * second)
	s.expect("7: 7")
	s.send(0, 4, 5)
	s.expect("7: 4 5")
	s.expectLate(2)
}

func TestTiesBetweenPartitions(t *testing.T) {
	// Names that start with n remove a node, with i remove by id, with p by prefix, with r remove an edge.
	for _, c := range []struct{ first, second, want string }{
		{"n1", "a1", "a1 n1"},
		{"i1", "a1 r1", "a1 r1 i1"},
		{"r1", "a1", "r1 a1"},
		{"n1 a1", "a2", "a2 n1 a1"},
		{"n1", "n2 a1", "n2 a1 n1"},
		{"a1 n1 a2 i1", "a3 i2", "a1 a3 n1 a2 i1 i2"},
		{"a1", "i1 p1 a2", "i1 p1 a1 a2"},
	} {
		s := newSim(t, 2, nil)
		for p, names := range []string{c.first, c.second} {
			for name := range strings.FieldsSeq(names) {
				e := map[byte]incremental.Event{
					'n': {Op: incremental.RemoveNode}, 'i': {Op: incremental.Remove, ID: "x"}, 'r': {Op: incremental.Remove},
					'p': {Op: incremental.RemovePrefix, ID: "x"},
				}[name[0]]
				e.Src, e.Time = name, old
				s.append(p, e, 0)
			}
		}
		s.wait(2 * second)
		s.expect("1: " + c.want)
	}
}

func TestJumpIsReportedWithItsEvent(t *testing.T) {
	var jumps []string
	s := newSim(t, 2, func(o *merge.Options) {
		o.Window = time.Minute
		o.OnJump = func(e *merge.Entry, gap time.Duration) {
			jumps = append(jumps, fmt.Sprint(e.Partition(), " ", e.Src, " ", gap))
		}
	})
	s.send(0, 0, 100) // The other partition fills this gap.
	s.send(1, 50, 100, 1000)
	s.wait(2 * second)
	if want := []string{"1 1000 15m0s"}; !slices.Equal(jumps, want) {
		t.Errorf("jumps %q, want %q", jumps, want)
	}
}

func TestLargeStepGoesOutInParts(t *testing.T) {
	s := newSim(t, 1, func(o *merge.Options) { o.MaxHeld = 16 })
	for i := range 500 {
		s.send(0, float64(i)/1000)
		if held := i + 1 - len(s.staged); held > 16 {
			t.Fatalf("%d events are held", held)
		}
	}
	s.send(0, 1)
	if len(s.steps) != 1 || len(s.steps[0].events) != 500 || s.merger.Counts.Forced != 0 {
		t.Errorf("%d steps, %+v", len(s.steps), s.merger.Counts)
	}
}

func TestEventsWaitUntilTheirStepCloses(t *testing.T) {
	s := newSim(t, 1, func(o *merge.Options) { o.MaxHeld = 4 })
	s.send(0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6)
	if got := s.merger.Waiting(); got != 6 || len(s.staged) == 0 {
		t.Errorf("%d events wait, and %d of them have gone out in parts", got, len(s.staged))
	}
	s.send(0, 1)
	if got := s.merger.Waiting(); got != 1 {
		t.Errorf("%d events wait after the step", got)
	}
}

func TestFullBufferClosesAStepEarly(t *testing.T) {
	s := newSim(t, 1, func(o *merge.Options) { o.MaxHeld, o.Lateness = 3, time.Hour })
	s.send(0, 0, 1, 2, 3)
	s.expect("1: 0")
	if s.merger.Counts.Forced != 1 {
		t.Errorf("%+v", s.merger.Counts)
	}
}

func TestStartPassesOverEarlierEventsOnlyAtFirst(t *testing.T) {
	s := newSim(t, 1, nil)
	s.position = merge.Position{Marks: []merge.Mark{{From: s.at(5.5)}}}.Encode()
	s.restart()
	s.send(0, 1, 5.4, 5.5, 5.1, 6)
	s.expect("6: 5.1 5.5")
}

func TestPositionStillOwesWhatHasNotBeenFetchedAgain(t *testing.T) {
	s := newSim(t, 1, func(o *merge.Options) { o.Lateness = 10 * second })
	s.send(0, 1, 9, 9.5, 0, 11)
	s.expect("1: 0")
	s.options.Lateness = 0
	s.restart()
	s.fetch(0, 2)
	s.drain()
	s.expect("2: 1")
	s.restart()
	s.wait(2 * second)
	s.expect("10: 9 9.5", "12: 11")
}
