package main

import (
	"fmt"
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/sink"
)

// BenchmarkTakeover times the way from the kill of a worker to the next step in
// NATS. The graph is DBLP, NATS is a cluster of three, and the successor has an
// empty disk. The aim is --group-timeout, which is 10 s here, plus 5 s.
func BenchmarkTakeover(b *testing.B) {
	const stepEvents = 10_000
	events := dblpStream(b)
	events = events[:len(events)/stepEvents*stepEvents]
	group := newTeam(b, bareRig(b, writeEvents(b, events), "--step-events", fmt.Sprint(stepEvents)))
	group.startCluster()
	group.feed(group.kafka, "", group.file)
	start := func() *service {
		w := group.service("--group", group.name, "--idle", "50ms")
		group.eventually("the worker", func() bool { status, _ := w.get("/readyz"); return status == http.StatusOK })
		return w
	}
	owner := start()
	owner.published(group.js)

	step, at := group.last.Step, events[len(events)-1].Time
	var total, longest time.Duration
	for b.Loop() {
		successor := start()
		step, at = step+1, at.Add(time.Second)
		took := timed(func() {
			owner.kill()
			group.feed(group.kafka, string(ingest.AppendEvent(nil, incremental.Event{Src: "new", Dst: fmt.Sprint(step), Time: at})), "-")
			for _, err := range sink.Subscribe(b.Context(), group.js.Conn(), sink.SubscribeOptions{Graph: group.name, FromStep: step, UntilStep: step}) {
				group.check(err)
			}
		})
		if !slices.Contains(successor.owned(), group.name) {
			b.Fatal("the step did not come from the successor")
		}
		owner, total, longest = successor, total+took, max(longest, took)
	}
	b.ReportMetric(float64(group.last.Edges), "edges")
	b.ReportMetric(total.Seconds()/float64(b.N), "mean-s")
	b.ReportMetric(longest.Seconds(), "longest-s")
	b.ReportMetric(0, "ns/op")
}
