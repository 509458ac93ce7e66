// Package trial is what the quality benchmarks share: it loads data sets, runs
// the tracker on them as a subscriber would see it, and prints figures beside
// their targets.
package trial

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/score"
	"github.com/shoal/shoal/internal/app/synth"
	"github.com/shoal/shoal/internal/testkit/dataset"
)

// Events reads a graph or a stream, in order of time.
func Events(name string) ([]incremental.Event, error) {
	path, err := dataset.Find(name)
	if err != nil {
		return nil, err
	}
	in := config.DefaultInput()
	in.Actions = strings.HasPrefix(name, "actions/")
	files, err := ingest.OpenFiles([]string{path}, ingest.FileOptions{Input: in})
	if err != nil {
		return nil, err
	}
	defer files.Close()
	var all []incremental.Event
	for {
		events, err := files.Events(context.Background())
		if errors.Is(err, io.EOF) {
			return all, files.Err()
		} else if err != nil {
			return nil, err
		}
		all = append(all, events...)
	}
}

// Edges reads a graph whose nodes are numbers.
func Edges(name string) ([]synth.Edge, error) {
	events, err := Events(name)
	if err != nil {
		return nil, err
	}
	edges := make([]synth.Edge, len(events))
	for i, e := range events {
		u, errU := strconv.ParseUint(e.Src, 10, 31)
		v, errV := strconv.ParseUint(e.Dst, 10, 31)
		if errU != nil || errV != nil {
			return nil, fmt.Errorf("%s has an edge from %q to %q, but its nodes should be numbers", name, e.Src, e.Dst)
		}
		edges[i] = synth.Edge{U: int32(u), V: int32(v)}
	}
	return edges, nil
}

// Truth reads the true groups of a data set.
func Truth(name string) ([][]string, error) {
	path, err := dataset.Find(name)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return score.ReadGroups(file, "")
}
