//go:build unix

package main

import (
	"slices"
	"strconv"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go/jetstream"
)

// Each fault strikes while its worker is making steps. Every worker starts with
// an empty disk.
func TestWorkersShareGraphsThroughFaults(t *testing.T) {
	if testing.Short() {
		t.Skip("waits for timeouts and elections")
	}
	t.Parallel()
	const rounds = 8
	file := generatedStream(t, 25*rounds)
	var graphs []*rig
	for i := range 8 {
		graphs = append(graphs, bareRig(t, file, "--step", "1h", "--window", strconv.Itoa(4+3*i)+"h", "--seed", strconv.Itoa(i)))
	}
	group := newTeam(t, graphs...)
	group.startCluster()
	parts := group.inParts(rounds)
	parts[rounds-1] += group.closingAll()
	feed := func() {
		for i, g := range graphs {
			g.feed(g.kafka, parts[0], "--partitions", strconv.Itoa(1+i%3), "-")
		}
		parts = parts[1:]
	}
	// busy feeds a round, and returns as soon as the worker has made a step of it.
	busy := func(w *service) {
		t.Helper()
		owned := w.owned()
		first := slices.IndexFunc(graphs, func(g *rig) bool { return slices.Contains(owned, g.name) })
		// Its own graph is fed last, so that it has no time to finish.
		for i := range graphs {
			g := graphs[(first+1+i)%len(graphs)]
			if i == len(graphs)-1 {
				w.mu.Lock()
				w.seen.Step = 0
				w.mu.Unlock()
			}
			g.feed(g.kafka, parts[0], "-")
		}
		parts = parts[1:]
		w.reaches(1)
	}

	a, b, c := group.worker(), group.worker(), group.worker()
	feed() // The workers have been waiting for the topics.
	group.share(a, b, c)
	past := map[string]string{}
	for _, g := range graphs {
		past[g.name] = a.answer("/" + g.name + "/communities?step=3")
	}

	t.Log("a worker is killed")
	busy(a)
	a.kill()
	group.share(b, c)

	t.Log("a worker is added")
	d := group.worker()
	busy(b)
	group.share(b, c, d)

	t.Log("a worker is paused until it has lost its graphs, and wakes to find more events")
	busy(b)
	group.check(b.cmd.Process.Signal(syscall.SIGSTOP))
	group.share(c, d)
	busy(c)
	group.check(b.cmd.Process.Signal(syscall.SIGCONT))
	group.share(b, c, d)

	t.Log("the NATS server that leads a log is killed")
	log, err := group.js.Stream(t.Context(), "SHOAL-LOG_"+c.owned()[0])
	group.check(err)
	busy(c)
	group.check(group.nodes[log.CachedInfo().Cluster.Leader].Process.Kill())

	t.Log("a worker is stopped, and another added")
	busy(d)
	d.stop()
	e := group.worker()
	group.share(b, c, e)

	feed()
	for _, g := range graphs {
		g.finishes(e)
		for _, w := range []*service{b, c, e} {
			if got := w.answer("/" + g.name + "/communities?step=3"); got != past[g.name] {
				t.Errorf("step 3 of %s was %s, and is now %s", g.name, past[g.name], got)
			}
		}
	}
	streams := group.js.ListStreams(t.Context())
	var infos []*jetstream.StreamInfo
	for info := range streams.Info() {
		if infos = append(infos, info); info.Config.Replicas != 3 {
			t.Errorf("%s has %d replicas", info.Config.Name, info.Config.Replicas)
		}
	}
	if group.check(streams.Err()); len(infos) <= 1+2*len(graphs) {
		t.Errorf("there are %d streams, so no graph has had a checkpoint", len(infos))
	}
}
