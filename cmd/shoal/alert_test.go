package main

import (
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/testkit/dataset"
	"github.com/shoal/shoal/sink"
)

// plantCliques adds cliques of 12 to a stream, each within one day, and by turns of
// new accounts and of accounts that were active in the month before.
func plantCliques(t *testing.T, path string, n int) (file string, cliques [][]string) {
	files, err := ingest.OpenFiles([]string{path}, ingest.FileOptions{Input: config.DefaultInput()})
	if err != nil {
		t.Fatal(err)
	}
	defer files.Close()
	var events []incremental.Event
	for batch, err := files.Next(t.Context()); err == nil; batch, err = files.Next(t.Context()) {
		events = append(events, batch.Events...)
	}
	const day = 24 * time.Hour
	begin, end, random := events[0].Time, events[len(events)-1].Time, rand.New(rand.NewPCG(1, 1))
	all := slices.Clone(events)
	for i := range n {
		at := begin.Add(end.Sub(begin) / time.Duration(n+1) * time.Duration(i+1)).Truncate(day)
		accounts := map[string]bool{}
		for j, e := range events {
			if i%2 == 0 && j < 12 {
				accounts[fmt.Sprintf("new%d-%d", i, j)] = true
			} else if i%2 == 1 && e.Time.Before(at) && at.Sub(e.Time) < 30*day {
				accounts[e.Src], accounts[e.Dst] = true, true
			}
		}
		members := slices.Sorted(maps.Keys(accounts))
		random.Shuffle(len(members), func(a, b int) { members[a], members[b] = members[b], members[a] })
		cliques = append(cliques, members[:12])
		for j, u := range members[:12] {
			for _, v := range members[:j] {
				all = append(all, incremental.Event{Src: u, Dst: v, Time: at.Add(time.Duration(random.Int64N(int64(day))))})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) })
	return writeEvents(t, all), cliques
}

func TestTheAlertInTheDocsReportsPlantedCliques(t *testing.T) {
	if testing.Short() {
		t.Skip("plays a whole stream through a service")
	}
	t.Parallel()
	file, cliques := plantCliques(t, dataset.Path(t, "streams/collegemsg.csv.gz"), 10)
	page, err := os.ReadFile("../../docs/changes.md")
	if err != nil {
		t.Fatal(err)
	}
	alert := regexp.MustCompile(`(?s)### An alert for dense groups.*?\nshoal run ([^\n]*)\nshoal watch ([^\n]*)`).FindSubmatch(page)
	if alert == nil {
		t.Fatal("docs/changes.md has no alert")
	}
	r := newRig(t, file, strings.Fields(string(alert[1]))...)
	r.feed(r.kafka, "", r.file)
	r.feed(r.kafka, r.closing(), "-")
	r.start("--idle", "1h").ready()
	printed := r.watchFrom(1, strings.Fields(string(alert[2]))...)

	// A community stands for a clique if it has an F1 of 0.8 when it is first shown.
	found, reported, others := map[int]float64{}, map[uint64]bool{}, 0
	for _, line := range r.parse(printed) {
		if line.Kind == sink.KindStep {
			continue
		}
		i := slices.IndexFunc(cliques, func(clique []string) bool {
			outside := slices.DeleteFunc(slices.Clone(clique), func(node string) bool { return slices.Contains(line.Added, node) })
			return 2*float64(12-len(outside)) >= 0.8*float64(12+line.Size)
		})
		if i >= 0 {
			found[i] = cmp.Or(found[i], line.Strength)
		} else if !reported[line.Community] {
			others++
		}
		reported[line.Community] = true
	}
	t.Logf("cliques by strength: %v; other communities: %d", found, others)
	if len(found) < len(cliques) || others > 5 {
		t.Errorf("%d of %d cliques were reported, and %d other communities", len(found), len(cliques), others)
	}
}
