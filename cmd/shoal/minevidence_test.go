package main

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/testkit/dataset"
	"github.com/shoal/shoal/sink"
)

// tides writes a stream in which unrelated pairs come and go around two cliques that never
// change. The larger crowds make the cliques strong, and the smaller leave them half so.
func tides(t *testing.T) string {
	var events []incremental.Event
	start, crowd := time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC), 0
	name := func(prefix string, i int) string { return prefix + string(rune('a'+i%26)) + string(rune('a'+i/26)) }
	for size, prefix := range map[int]string{12: "x", 16: "y"} {
		for i := range size {
			for j := range i {
				events = append(events, incremental.Event{Src: name(prefix, i), Dst: name(prefix, j), Time: start})
			}
		}
	}
	for hour, next := range slices.Repeat([]int{10, 600, 150, 150, 20, 150, 600, 200}, 4) {
		for i := min(crowd, next); i < max(crowd, next); i++ {
			e := incremental.Event{Src: name("left", i), Dst: name("right", i), Time: start.Add(time.Duration(hour) * time.Hour)}
			if next < crowd {
				e.Op = incremental.Remove
			}
			events = append(events, e)
		}
		crowd = next
	}
	return writeEvents(t, events)
}

func TestMinEvidenceOutlastsKillsAndARetune(t *testing.T) {
	t.Parallel()
	r := newRig(t, tides(t), "--step", "1h", "--min-evidence", "160")
	if strings.Count(r.want, `"kind":"return"`) < 4 {
		t.Fatalf("the stream tests too little:\n%s", r.want)
	}
	js := r.jetStream(r.nats)
	for i, part := range r.inParts(6) {
		r.feed(r.kafka, part, "--partitions", "1", "-")
		// Nothing is forgotten in so short a stream, so this retune must change no line.
		flags := []string{"--idle", "1h", "--retune", "--remember", []string{"7d", "30d"}[i%2]}
		told, s := r.state(js).LastSeq, r.start(flags...)
		if i == 5 {
			s.finishes()
			s.stop()
			break
		}
		r.eventually("more lines", func() bool { return r.state(js).LastSeq > told })
		s.kill()
	}
	r.start("--remember", "30d", "--min-evidence", "0").exits(1, "--min-evidence=160, not --min-evidence=0", "add --retune")
}

func TestMinEvidenceLeavesTheTopicsOfMathOverflow(t *testing.T) {
	t.Parallel()
	r := bareRig(t, dataset.Path(t, "streams/sx-mathoverflow.csv.gz"), "--step", "7d", "--window", "90d", "--min-evidence", "20")
	first, last := map[uint64]time.Time{}, map[uint64]time.Time{}
	for _, line := range r.parse(r.want) {
		if line.Kind == sink.KindStep {
			continue
		}
		if _, known := first[line.Community]; !known {
			first[line.Community] = line.Time
		}
		last[line.Community] = line.Time
	}
	lasting := 0
	for id := range first {
		if last[id].Sub(first[id]) > 3*365*24*time.Hour {
			lasting++
		}
	}
	if len(first) > 15 || lasting < 2 {
		t.Errorf("there are %d ids, of which %d last for three years", len(first), lasting)
	}
}
