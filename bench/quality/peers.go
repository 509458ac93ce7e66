package main

import (
	"bytes"
	"cmp"
	_ "embed"
	"encoding/json"
	"fmt"
	"os/exec"
	"slices"
	"time"

	"github.com/shoal/shoal/incremental"
)

//go:embed peers.py
var pythonPeers string

// ask runs one job of peers.py, and decodes its answer.
func ask[Answer any](python string, in *bytes.Buffer, job ...string) (answer Answer, err error) {
	var complaint bytes.Buffer
	command := exec.Command(python, slices.Concat([]string{"-c", pythonPeers}, job)...)
	command.Stdin, command.Stderr = in, &complaint
	out, err := command.Output()
	if err != nil {
		return answer, fmt.Errorf("running the peers with %s: %w: %s", python, err, bytes.TrimSpace(complaint.Bytes()))
	}
	err = json.Unmarshal(out, &answer)
	return answer, err
}

// result is the communities that one method found.
type result struct {
	Method string
	Groups [][]string
}

// peers runs Leiden and Infomap.
func peers(python string, events []incremental.Event) ([]result, error) {
	var in bytes.Buffer
	for _, e := range events {
		fmt.Fprintf(&in, "%s\t%s\t%v\n", e.Src, e.Dst, cmp.Or(e.Weight, 1))
	}
	return ask[[]result](python, &in, "communities")
}

// twoSidedLeiden returns the communities of actors for each set of actions.
func twoSidedLeiden(python string, sets ...[]incremental.Event) ([][][]string, error) {
	var in bytes.Buffer
	for _, actions := range sets {
		for _, e := range actions {
			fmt.Fprintf(&in, "%s\t%s\n", e.Src, e.Dst)
		}
		in.WriteByte('\n')
	}
	return ask[[][][]string](python, &in, "two-sided")
}

// pair is two actors, the lower first.
type pair [2]string

// toolkitTies returns, for each least weight, the pairs that QUT's
// coordination-network-toolkit ties.
func toolkitTies(python string, actions []incremental.Event, within time.Duration, weights ...int) ([][]pair, error) {
	var in bytes.Buffer
	for _, e := range actions {
		fmt.Fprintf(&in, "%s\t%s\t%.3f\n", e.Src, e.Dst, float64(e.Time.UnixMilli())/1000)
	}
	job := []string{"toolkit", fmt.Sprint(within.Seconds())}
	for _, weight := range weights {
		job = append(job, fmt.Sprint(weight))
	}
	return ask[[][]pair](python, &in, job...)
}
