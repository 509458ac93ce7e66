package main

import (
	"net/http"
	"strings"
	"testing"
)

func TestAStalledStepShowsAndDoesNotHoldUpAStop(t *testing.T) {
	if testing.Short() {
		t.Skip("waits until a step counts as stalled")
	}
	// So many generations take hours.
	r := hourly(t, "--method", "pareto", "--pareto-generations", "1000000", "--pareto-population", "500")
	command := r.command()
	command.Env = append(command.Environ(), "GOMAXPROCS=1") // leaves a core to the other tests
	s := r.launch(command)
	s.send(triangle("a", 0))
	r.eventually("the stall to show", func() bool {
		status, body := s.get("/readyz")
		return status == http.StatusServiceUnavailable && strings.Contains(body, "a step has been running for")
	})
	s.stop(`"msg":"stopped"`)

	// The step that was given up is made again from the topic.
	r.tracking = []string{"--graph", r.name, "--step", "1h", "--method", "game"}
	s = r.start()
	s.stores(1)
	if got := s.client("export"); !strings.Contains(got, `["a0","a1","a2"]`) {
		t.Errorf("the first step has %s", got)
	}
}
