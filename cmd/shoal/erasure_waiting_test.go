package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
)

// erasing is a rig whose graphs forget a removed node after a second. An event that
// applied twice would show in the weight of its edge.
func erasing(t *testing.T, tracking ...string) *rig {
	return hourly(t, append([]string{"--step", "100ms", "--remember", "1s", "--retain", "1s", "--repeats", "sum"}, tracking...)...)
}

func edgeAt(src, dst string, at time.Time) string {
	return fmt.Sprintf(`{"src":%q,"dst":%q,"weight":3,"time":%q}`+"\n", src, dst, at.Format(time.RFC3339Nano))
}

func removal(name string) string { return `{"op":"remove_node","src":"` + name + `"}` + "\n" }

// produce writes each line to one partition, all in one compressed batch.
func (s *service) produce(partition int32, lines string) {
	client, err := kgo.NewClient(kgo.SeedBrokers(s.kafka()), kgo.RecordPartitioner(kgo.ManualPartitioner()), kgo.ManualFlushing())
	s.rig.check(err)
	defer client.Close()
	var written kgo.FirstErrPromise
	for line := range strings.Lines(lines) {
		client.Produce(s.rig.Context(), &kgo.Record{Topic: s.rig.name, Partition: partition, Value: []byte(line)}, written.Promise())
	}
	s.rig.check(client.Flush(s.rig.Context()))
	s.rig.check(written.Err())
}

func (s *service) awaitWaiting(events float64) {
	s.rig.Helper()
	s.rig.eventually(fmt.Sprint(events, " waiting events"), func() bool { return s.metric("shoal_waiting_events", "") == events })
}

// edgeOf waits until a graph has an edge of a node, and returns it.
func (s *service) edgeOf(graph, node string) (edge string) {
	s.rig.Helper()
	s.rig.eventually("an edge of "+node, func() bool {
		edges, _, _ := shoal(s.rig, "", "export", "--edges", "--http", s.ready().HTTP, "--graph", graph)
		for line := range strings.Lines(edges) {
			if strings.Contains(line, `"`+node+`"`) {
				edge = line
			}
		}
		return edge != ""
	})
	return edge
}

// appliesOnce demands that the last step of a graph has applied an edge of edgeAt, and
// ends at the given time.
func (s *service) appliesOnce(graph, node string, end time.Time) {
	r := s.rig
	r.Helper()
	if edge := s.edgeOf(graph, node); !strings.Contains(edge, `"weight":3`) {
		r.Errorf("graph %s has the edge %s", graph, edge)
	}
	var last struct{ Time time.Time }
	r.eventually("the step of "+node, func() bool {
		_, body := s.get("/api/v1/graphs/" + graph + "/communities")
		return json.Unmarshal([]byte(body), &last) == nil && !last.Time.Before(end)
	})
	if !last.Time.Equal(end) {
		r.Errorf("the last step of graph %s ends at %v, want %v", graph, last.Time, end)
	}
}

func TestErasureDoesNotWaitForEarlyEvents(t *testing.T) {
	early := edgeAt("fast", "clock", time.Now().Add(50*time.Minute))
	for name, partitions := range map[string][2]string{
		"before the name":                {early + friends("") + removal(erased)},
		"behind the removal":             {friends("") + removal(erased) + early},
		"before a reject with that name": {friends("") + removal(erased), early + "not an event, but about " + erased},
	} {
		t.Run(name, func(t *testing.T) {
			r := erasing(t)
			s := r.start("--partitions", "2")
			s.produce(1, partitions[1])
			r.eventually("the reject", func() bool {
				return partitions[1] == "" || s.metric("shoal_events_total", `,outcome="rejected"`) > 0
			})
			s.produce(0, partitions[0])
			s.stores(1)
			r.forgets(erased)
			s.kill()

			s = r.start()
			s.produce(0, `{"src":"gus","dst":"hal"}`)
			s.edgeOf("g", "gus")
			s.awaitWaiting(1)
			s.stop()
			if holders := r.holders(erased); len(holders) > 0 {
				t.Errorf("the name is back in %v", holders)
			}
		})
	}
}

func TestErasureDoesNotWaitForAnOpenStep(t *testing.T) {
	const year = 365 * 24 * time.Hour
	for name, c := range map[string]struct {
		step  time.Duration
		flags []string
	}{
		"under --lateness": {time.Hour, []string{"--lateness", "24h"}},
		"that is long":     {8 * year, nil},
	} {
		t.Run(name, func(t *testing.T) {
			r := erasing(t, "--step", c.step.String())
			past := time.Now().Add(-4*c.step - 48*time.Hour)
			at := fmt.Sprintf(`,"time":%q`, past.Format(time.RFC3339))
			s := r.start(c.flags...)
			s.produce(0, friends(at)+`{"op":"remove_node","src":"`+erased+`"`+at+"}\n"+
				edgeAt("gus", "hal", past.Add(2*c.step))+edgeAt("still", "open", time.Now()))
			s.stores(2)
			r.forgets(erased)
			s.kill()

			s = r.start(c.flags...)
			s.awaitWaiting(1)
		})
	}
}

// The removals are early too, so they pass through the copies before they apply.
func TestEarlyEventsOutlastErasuresAndKills(t *testing.T) {
	t.Parallel()
	r := &rig{TB: t, name: "g", data: t.TempDir()}
	list := filepath.Join(t.TempDir(), "graphs.yaml")
	r.check(os.WriteFile(list, []byte("graphs:\n  - {graph: g, step: 100ms}\n  - {graph: h, step: 1s}\n"), 0o600))
	r.tracking = []string{"--config", list, "--partitions", "3", "--remember", "1s", "--retain", "1s", "--repeats", "sum"}
	s := r.start()
	r.eventually("both graphs", func() bool {
		status, _ := s.get("/readyz")
		return status == http.StatusOK
	})

	began := time.Now().Truncate(time.Second)
	due := began.Add(16 * time.Second)
	for p := range int32(3) {
		name := fmt.Sprint(erased, p)
		s.produce(p, edgeAt(fmt.Sprint("far", p), "clock", began.Add(50*time.Minute))+edgeAt(name, "ana", began)+
			fmt.Sprintf(`{"op":"remove_node","src":%q,"time":%q}`+"\n", name, began.Add(time.Duration(1+3*p)*time.Second).Format(time.RFC3339))+
			edgeAt(fmt.Sprint("near", p), "clock", due))
	}
	random := rand.New(rand.NewPCG(numberFromEnv(t, "SHOAL_TEST_SEED", "1"), 0))
	for time.Until(due) > 2*time.Second {
		time.Sleep(time.Duration(random.Int64N(int64(2500 * time.Millisecond))))
		s.kill()
		s = r.start()
		s.ready()
	}
	for p := range 3 {
		s.appliesOnce("g", fmt.Sprint("near", p), due.Add(100*time.Millisecond))
		s.appliesOnce("h", fmt.Sprint("near", p), due.Add(time.Second))
	}
	r.forgets(erased)
	s.kill()
	r.start().awaitWaiting(3)
}

func TestStoppedGraphReadsTheCopiesOfWaitingEvents(t *testing.T) {
	r := erasing(t)
	now, past := time.Now(), `,"time":"2020-01-01T00:00:00Z"`
	other := r.start("--graph", "other", "--lateness", "24h", "--retain", "0")
	other.produce(0, edgeAt("still", "open", now)+friends(past)+`{"op":"remove_node","src":"`+erased+`"`+past+"}\n")
	other.reaches(1)
	other.stop()

	s := r.start()
	r.eventually("the name to leave the topic", func() bool { return !strings.Contains(fmt.Sprint(r.holders(erased)), "/kafka/") })
	s.stop()

	// Without the copies, the event is known to be lost.
	data := r.data
	r.data = t.TempDir()
	r.check(os.CopyFS(r.data, os.DirFS(data)))
	r.check(os.RemoveAll(filepath.Join(r.data, "kafka/partitions/g.shoal-waiting-0")))
	r.start("--graph", "other").exits(1, "events are lost")

	r.data = data
	other = r.start("--graph", "other")
	if edge := other.edgeOf("other", "still"); !strings.Contains(edge, `"weight":3`) {
		t.Errorf("the edge is %s", edge)
	}
}
