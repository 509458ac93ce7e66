// Speed measures the time and memory of a method, beside any peers
// that it is given. It exits with status 1 if a figure misses its target.
//
//	SHOAL_DATA=DIR go run ./bench/speed [-only REGEXP] [-method NAME] [-work DIR] [-scale X]
//
// docs/speed.md describes the cases and how to add a peer.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strconv"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/app/synth"
)

// bench holds the settings of a run, and what its cases share.
type bench struct {
	work        string
	method      string // empty for the default
	scale       float64
	runs, cores int
	peers       []peer
	// dblp loads the real graph.
	dblp func() ([]synth.Edge, error)

	binary string
	// measured keeps the results by command, so that a peer is held against
	// the very figure that the table shows for shoal.
	measured map[string]cost
}

func main() {
	b := &bench{scale: 1, runs: 3, cores: 2, dblp: loadDBLP, measured: map[string]cost{}}
	if cache, err := os.UserCacheDir(); err == nil {
		b.work = filepath.Join(cache, "shoal", "speed")
	}
	flag.StringVar(&b.work, "work", b.work, "`directory` that keeps the binary and the inputs between runs")
	flag.StringVar(&b.method, "method", "", "`name` of the method to measure, if not the default")
	flag.Func("scale", "multiply the sizes of graphs and streams by this `factor` (default 1)", func(text string) (err error) {
		if b.scale, err = strconv.ParseFloat(text, 64); err != nil || !(b.scale > 0 && b.scale <= 10) {
			return errors.New("want a number above 0, and at most 10")
		}
		return nil
	})
	countFlag(&b.runs, "runs", "most runs of a command, of which the median counts")
	countFlag(&b.cores, "cores", "cores for shoal and for the peers")
	flag.Func("peer", "time `NAME=COMMAND` as a whole process; may be repeated", b.addPeer(false))
	flag.Func("self-timed", "run `NAME=COMMAND` and take the times that it prints; may be repeated", b.addPeer(true))
	flag.Func("python", "compare with NetworKit and igraph, as installed for this `interpreter`", b.addPython)

	cases := append(b.cases(), trial.Case{Name: "actions: ira-hashtags", Run: b.inProcess(b.hashtags)})
	// The huge case takes minutes and gigabytes, so it has to be selected.
	trial.Main("Note", append(cases, trial.Case{Name: "huge", Run: func() ([]trial.Figure, error) {
		if !given("only") {
			return nil, nil
		}
		return b.huge()
	}}))
}

// stepSizes are the events in a step, each with the number of steps to time.
// Small steps need many to stand out from the noise of the first step.
var stepSizes = []stepping{{100, 10_000}, {1000, 2000}, {10_000, 1000}}

// cases has the peers directly after shoal, since a shared machine changes its speed by the minute.
func (b *bench) cases() (cases []trial.Case) {
	for _, s := range stepSizes {
		name := fmt.Sprintf("steps: %d events", s.size)
		cases = append(cases,
			trial.Case{Name: name, Run: func() ([]trial.Figure, error) { return b.steps(s) }},
			trial.Case{Name: "peers: " + name, Run: func() ([]trial.Figure, error) { return b.peerSteps(s) }},
		)
	}
	return append(cases,
		trial.Case{Name: "cold", Run: b.cold},
		trial.Case{Name: "peers: cold", Run: b.peerCold},
		trial.Case{Name: "growth: ten times the edges", Run: b.growth},
		trial.Case{Name: "growth: hub", Run: b.inProcess(b.hub)},
		trial.Case{Name: "growth: giant community", Run: b.inProcess(b.giant)},
		trial.Case{Name: "social", Run: b.inProcess(b.social)},
		trial.Case{Name: "actions: viral post", Run: b.inProcess(b.viral)},
		trial.Case{Name: "memory: no window", Run: b.inProcess(func() ([]trial.Figure, error) { return b.heapPerEdge(false) })},
		trial.Case{Name: "memory: window", Run: b.inProcess(func() ([]trial.Figure, error) { return b.heapPerEdge(true) })},
		trial.Case{Name: "memory: ever new nodes", Run: b.inProcess(b.flat)},
	)
}

// inProcess gives a case that drives a Tracker the cores that a command gets.
func (b *bench) inProcess(run func() ([]trial.Figure, error)) func() ([]trial.Figure, error) {
	return func() ([]trial.Figure, error) {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(b.cores))
		return run()
	}
}

// tracking gives the default settings, under the method that is measured.
func (b *bench) tracking() config.Tracking {
	settings := config.DefaultTracking()
	settings.Method = cmp.Or(b.method, settings.Method)
	return settings
}

// scaled applies -scale to n, but goes no lower than least.
func (b *bench) scaled(n, least int) int { return max(int(math.Round(float64(n)*b.scale)), least) }

func countFlag(n *int, name, usage string) {
	flag.Func(name, fmt.Sprintf("`number`: %s (default %d)", usage, *n), func(text string) (err error) {
		if *n, err = strconv.Atoi(text); err != nil || *n < 1 {
			return errors.New("want a whole number above 0")
		}
		return nil
	})
}

func given(name string) (found bool) {
	flag.Visit(func(f *flag.Flag) { found = found || f.Name == name })
	return found
}
