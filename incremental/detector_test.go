package incremental_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

func TestADetectorFindsWhatAFirstStepDoes(t *testing.T) {
	events := append(lfrEvents(t, 300, 1), incremental.Event{Src: "x", Dst: "y"})
	for _, method := range []string{"game", "codeseg", "oceo", "cdep", "pareto"} {
		for _, events := range [][]incremental.Event{nil, events, append(events, incremental.Event{Op: incremental.RemoveNode, Src: "7"})} {
			settings := config.DefaultTracking()
			settings.Method = method
			detector, err := incremental.NewDetector(settings)
			if err != nil {
				t.Fatal(err)
			}
			tracker := follow(t, settings)
			if detector.Add(events...) != nil || tracker.Add(events...) != nil {
				t.Fatal("events were refused")
			}
			var got, want [][]string
			for members := range detector.Detect() {
				got = append(got, slices.Clone(members))
			}
			for _, c := range tracker.Step(time.Time{}).Changes {
				want = append(want, c.Added)
			}
			if !reflect.DeepEqual(got, want) {
				t.Errorf("%s on %d events: detected %v, tracked %v", method, len(events), got, want)
			}
		}
	}
}
