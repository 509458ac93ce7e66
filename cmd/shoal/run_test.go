package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/testkit/brokertest"
	"github.com/shoal/shoal/sink"
)

func (r *rig) watch(url string) string {
	r.Helper()
	return r.shoal("", "watch", "--nats", url, "--graph", r.name, "--from-step", "1", "--until-step", strconv.FormatUint(r.last.Step, 10))
}

func workplace(t *testing.T) string { return realStream(t, "streams/workplace-2015.csv", 100) }

func TestRunPublishesWhatReplayPrints(t *testing.T) {
	t.Parallel()
	t.Run("fed while it runs, with embedded brokers", func(t *testing.T) {
		r := bareRig(t, workplace(t), "--step", "1h", "--window", "3d")
		s := r.start("--idle", "1h")
		at := s.ready()
		r.feed(at.Kafka, "", r.file)
		r.feed(at.Kafka, r.closing(), "-")
		r.same(r.watch(at.NATS))
		s.stop()
	})
	t.Run("from four partitions filled before", func(t *testing.T) {
		r := newRig(t, workplace(t), "--step", "1h", "--window", "3d")
		r.feed(r.kafka, "", "--partitions", "4", r.file)
		s := r.start()
		s.finishes()
		r.same(r.watch(r.nats))
		s.stop()
	})
}

func TestHistoryOverHTTPEqualsTheChanges(t *testing.T) {
	t.Parallel()
	r := newRig(t, workplace(t), "--step", "1h", "--window", "3d")
	r.feed(r.kafka, "", r.file)
	s := r.start()
	s.finishes()
	s.kill()
	s = r.start()
	get := func(path string, answer any) {
		status, body := s.get("/api/v1/graphs/" + r.name + path)
		if err := json.Unmarshal([]byte(body), answer); err != nil || status != http.StatusOK {
			t.Fatalf("%s: %d %s", path, status, body)
		}
	}
	rebuilt := map[uint64][]string{}
	for text := range strings.Lines(r.want) {
		line, err := sink.ParseLine([]byte(text))
		r.check(err)
		if line.Kind != sink.KindStep {
			members := append(rebuilt[line.Community], line.Added...)
			rebuilt[line.Community] = slices.DeleteFunc(members, func(name string) bool { return slices.Contains(line.Removed, name) })
			continue
		}
		var page struct{ Communities []struct{ ID uint64 } }
		get(fmt.Sprint("/communities?limit=1000&step=", line.Step), &page)
		if len(page.Communities) != line.Communities {
			t.Fatalf("step %d: %d communities, want %d", line.Step, len(page.Communities), line.Communities)
		}
		for _, c := range page.Communities {
			var community struct{ Members []string }
			get(fmt.Sprint("/communities/", c.ID, "?limit=1000&step=", line.Step), &community)
			slices.Sort(rebuilt[c.ID])
			if !slices.Equal(community.Members, rebuilt[c.ID]) {
				t.Fatalf("step %d: community %d is %v, want %v", line.Step, c.ID, community.Members, rebuilt[c.ID])
			}
		}
	}
}

func TestInitialIsTheFirstStepOnce(t *testing.T) {
	t.Parallel()
	r := newRig(t, generatedStream(t, 10), "--step", "1h")
	initial := writeEvents(t, []incremental.Event{{Src: "a", Dst: "b"}, {Src: "b", Dst: "c"}, {Src: "c", Dst: "a"}})
	r.expect("--initial", initial, r.file)
	r.feed(r.kafka, "", "-")
	r.start("--initial", initial+".missing").exits(1, "--initial", "events.jsonl.missing")
	s := r.start("--initial", initial)
	s.ready()
	s.kill()
	r.feed(r.kafka, "", r.file)
	s = r.start("--initial", initial)
	s.finishes()
	s.stop("--initial is not read again")
}

func TestOtherSettingsNeedAReset(t *testing.T) {
	t.Parallel()
	for _, brokers := range []string{"embedded", "separate"} {
		t.Run(brokers, func(t *testing.T) {
			r := bareRig(t, generatedStream(t, 10), "--step", "1h")
			reset := []string{"reset", "--graph", r.name, "--data", r.data}
			if brokers == "separate" {
				r.kafka, r.nats = brokertest.Kafka(t).Brokers[0], brokertest.NATS(t)
				r.feed(r.kafka, "", r.file)
				reset = append(reset, "--nats", r.nats)
			} else {
				s := r.start("--idle", "1h")
				r.feed(s.ready().Kafka, "", r.file)
				s.stop()
			}
			s := r.start()
			s.finishes()
			r.start().exits(1, "another shoal is using this store")
			if _, stderr, status := shoal(t, "yes\n", reset...); status != 1 || !strings.Contains(stderr, "another shoal") {
				t.Fatalf("reset beside a service: status %d: %s", status, stderr)
			}
			s.stop()

			r.tracking = append(r.tracking, "--window", "2h")
			r.expect(r.file)
			for _, answer := range []string{"", "no\n"} {
				if _, stderr, status := shoal(t, answer, reset...); status != 1 || !strings.Contains(stderr, "nothing was deleted") {
					t.Fatalf("reset answered with %q: status %d: %s", answer, status, stderr)
				}
			}
			r.start().exits(1, "--window=2h", "shoal reset")
			r.shoal("yes\n", reset...)
			r.start().finishes()
		})
	}
}

func TestTheStreamOfAnotherStoreIsRefused(t *testing.T) {
	t.Parallel()
	r := newRig(t, generatedStream(t, 5), "--step", "1h")
	r.feed(r.kafka, "", r.file)
	s := r.start()
	s.finishes()
	s.stop()
	r.start("--data", t.TempDir()).exits(1, "another store", "shoal reset")
}

func TestRetainTrimsTheStoreAndTheStream(t *testing.T) {
	t.Parallel()
	r := newRig(t, generatedStream(t, 40), "--step", "1h")
	r.feed(r.kafka, "", r.file)
	s, js := r.start("--retain", "10h"), r.jetStream(r.nats)
	s.published(js)
	dropped := strings.Count(r.want[:strings.Index(r.want, `"step":30,`)], "\n")
	r.eventually("the stream to start at step 30", func() bool { return r.state(js).FirstSeq == uint64(dropped+1) })
	for step, kept := range map[int]bool{29: false, 30: true} {
		if status, body := s.get(fmt.Sprint("/api/v1/graphs/", r.name, "/communities?step=", step)); (status == http.StatusOK) != kept {
			t.Errorf("step %d: %d %s", step, status, body)
		}
	}
}

func TestMetricsAndWarnings(t *testing.T) {
	t.Parallel()
	// No method makes a step in a nanosecond.
	r := bareRig(t, generatedStream(t, 1), "--step", "1ns", "--window", "1m")
	s := r.start("--idle", "1h")
	r.feed(s.ready().Kafka, `{"src":"a","dst":"b","time":1000}
{"src":"b","dst":"c","time":1000}
{"src":"c","dst":"a","time":1000}
{"src":"c","dst":"c","time":1000}
{"op":"remove","src":"x","dst":"y","time":1001}
{"src":"far","dst":"ahead","time":9000}
{"src":"still","dst":"open","time":9001}
`, "-")
	r.eventually("four steps to be published", func() bool {
		return s.metric("shoal_store_last_step", "") == 4 && s.metric("shoal_publish_backlog_steps", "") == 0
	})
	if s.metric("shoal_phase_edges_total", `,phase="events"`) < 5 || s.metric("shoal_phase_seconds_total", `,phase="moves"`) <= 0 {
		t.Error("the phases are not counted")
	}
	for series, want := range map[string]float64{
		`shoal_events_total ,outcome="applied"`: 4, `shoal_events_total ,outcome="self_loop"`: 1,
		`shoal_events_total ,outcome="absent"`: 1, `shoal_events_total ,outcome="rejected"`: 0,
		`shoal_changes_total ,kind="birth"`: 1, `shoal_changes_total ,kind="death"`: 1,
		"shoal_expired_adds_total": 3, "shoal_slow_steps_total": 4, "shoal_step_duration_seconds_count": 4,
		"shoal_step": 4, "shoal_nodes": 2, "shoal_edges": 1, "shoal_event_time_seconds": 9000,
	} {
		name, labels, _ := strings.Cut(series, " ")
		if got := s.metric(name, labels); got != want {
			t.Errorf("%s is %v, want %v", series, got, want)
		}
	}
	for _, path := range []string{"/healthz", "/readyz"} {
		if status, body := s.get(path); status != http.StatusOK {
			t.Errorf("%s: %d %s", path, status, body)
		}
	}
	s.gives(http.StatusOK, `"waiting":1`, "GET", "/api/v1/graphs/"+r.name, "")
	s.stop("too slow for the step length", "whole graph", "far")

	s = r.start("--idle", "1h")
	if step, edges := s.metric("shoal_step", ""), s.metric("shoal_edges", ""); step != 4 || edges != 1 {
		t.Errorf("after a restart, the gauges show step %v and %v edges", step, edges)
	}
}
