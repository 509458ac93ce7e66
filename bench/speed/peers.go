package main

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal/shoal/bench/internal/trial"
)

//go:embed peers.py
var pythonPeers string

// peer is an outside command. Its placeholders say which cases it is in.
type peer struct {
	name      string
	words     []string
	selfTimed bool
}

func (b *bench) addPeer(selfTimed bool) func(string) error {
	return func(text string) error {
		name, command, _ := strings.Cut(text, "=")
		p := peer{name, strings.Fields(command), selfTimed}
		if name == "" || p.takes("{graph}") == p.takes("{steps}") {
			return errors.New("want NAME=COMMAND, with either {graph} or {steps} in the command")
		}
		b.peers = append(b.peers, p)
		return nil
	}
}

func (b *bench) addPython(python string) error {
	b.peers = append(b.peers,
		peer{"NetworKit PLM", []string{python, "-c", pythonPeers, "plm", "{graph}"}, true},
		peer{"igraph Leiden", []string{python, "-c", pythonPeers, "leiden", "{graph}"}, true},
	)
	return nil
}

func (p peer) takes(placeholder string) bool {
	return slices.ContainsFunc(p.words, func(word string) bool { return strings.Contains(word, placeholder) })
}

// command fills in placeholders, each followed by its value.
func (p peer) command(placeholders ...string) []string {
	replacer := strings.NewReplacer(placeholders...)
	command := make([]string, len(p.words))
	for i, word := range p.words {
		command[i] = replacer.Replace(word)
	}
	return command
}

func (p peer) onStream(s stream) []string {
	return p.command("{first}", s.first, "{steps}", s.steps, "{size}", strconv.Itoa(s.size))
}

// timing is one time of a peer. A self-timed peer prints each as a line of JSON.
type timing struct {
	Measure string  `json:"measure"`
	Seconds float64 `json:"seconds"`
	Note    string  `json:"note"`
}

func (b *bench) ownTimings(command []string) ([]timing, error) {
	var out bytes.Buffer
	if _, err := run(b.cores, command, &out); err != nil {
		return nil, err
	}
	return parseTimings(out.Bytes())
}

func parseTimings(output []byte) (timings []timing, err error) {
	for line := range bytes.Lines(output) {
		t := timing{Measure: "own timer"}
		if json.Unmarshal(line, &t) == nil && t.Seconds > 0 {
			timings = append(timings, t)
		}
	}
	if len(timings) == 0 {
		return nil, errors.New(`it printed no line like {"seconds":0.25}: to time its whole process, use -peer`)
	}
	return timings, nil
}

// against shows a peer's times in some unit, each beside shoal's seconds.
func (p peer) against(shoal float64, timings []timing, unitName string, unit float64) (figures []trial.Figure) {
	for _, t := range timings {
		figures = append(figures, trial.Figure{
			Measure: fmt.Sprintf("%s, %s, %s", p.name, t.Measure, unitName), Value: t.Seconds / unit,
			Note: strings.TrimSuffix(fmt.Sprintf("%.2f times shoal's %.4g; %s", t.Seconds/shoal, shoal/unit, t.Note), "; "),
		})
	}
	return figures
}

// eachPeer measures the peers that take a placeholder. One that fails does not
// keep the others from running.
func (b *bench) eachPeer(placeholder string, measure func(peer) ([]trial.Figure, error)) (all []trial.Figure, failures error) {
	for _, p := range b.peers {
		if !p.takes(placeholder) {
			continue
		}
		figures, err := measure(p)
		if err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", p.name, err))
			continue
		}
		all = append(all, figures...)
	}
	return all, failures
}

func (b *bench) peerCold() ([]trial.Figure, error) {
	return b.eachPeer("{graph}", func(p peer) ([]trial.Figure, error) {
		path, shoal, err := b.detect(b.cores)
		if err != nil {
			return nil, err
		}
		command := p.command("{graph}", path)
		if p.selfTimed {
			timings, err := b.ownTimings(command)
			return p.against(shoal.seconds, timings, "s", 1), err
		}
		c, err := b.measure(b.cores, command)
		memory := fmt.Sprintf("peak %.0f MB, %.2f times shoal's", c.peak/megabyte, c.peak/shoal.peak)
		return p.against(shoal.seconds, []timing{{"whole process", c.seconds, memory}}, "s", 1), err
	})
}

func (b *bench) peerSteps(s stepping) ([]trial.Figure, error) {
	return b.eachPeer("{steps}", func(p peer) ([]trial.Figure, error) {
		files, shoal, err := b.replay(b.real(), s)
		if err != nil {
			return nil, err
		}
		var timings []timing
		if p.selfTimed {
			timings, err = b.ownTimings(p.onStream(files))
		} else {
			timings, err = b.stepsFromOutside(p, files)
		}
		return p.against(shoal.each(), timings, "ms per step", millisecond), err
	})
}

// stepsFromOutside times a peer on a stream, less the same with no steps.
func (b *bench) stepsFromOutside(p peer, files stream) ([]timing, error) {
	none, err := b.streamFiles(b.real(), stepping{files.size, 0})
	if err != nil {
		return nil, err
	}
	c := stepCost{steps: files.count}
	if c.first, err = b.measure(b.cores, p.onStream(none)); err != nil {
		return nil, err
	}
	if c.whole, err = b.measure(b.cores, p.onStream(files)); err != nil {
		return nil, err
	}
	return []timing{{"whole process", c.each(), c.String()}}, nil
}
