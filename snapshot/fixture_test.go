package snapshot

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/snapshot/internal/disk"
)

var writeFixture = flag.String("write-fixture", "", "write a store to testdata/`NAME` for later versions to continue")

// A fixture holds the first fixtureSteps steps of fixtureStream, in store/, and
// their lines in past.jsonl. Neither the stream nor a fixture may ever change.
const fixtureSteps = 24

func fixtureStream() [][]incremental.Event {
	batches := drifting(fixtureSteps + 20)
	for i, events := range batches {
		for j := range 10 {
			events[j].ID, events[j].Weight = fmt.Sprint("e", i, "-", j), 0.5+float64(j)
		}
		events[10] = incremental.Event{Op: incremental.Remove, ID: fmt.Sprint("e", i-2, "-0"), Time: events[10].Time}
	}
	return batches
}

func TestWriteFixture(t *testing.T) {
	if *writeFixture == "" {
		t.Skip("only with -write-fixture NAME")
	}
	dir := filepath.Join("testdata", *writeFixture)
	must(t, os.RemoveAll(dir))
	sc := newScript(t, testOptions(), fixtureStream())
	method, minSize := sc.options.Tracking.MethodOrDefault(), sc.options.Tracking.MinSize
	var past []byte
	// The store is retuned twice, and ends with the default settings. The first two parts
	// get checkpoints. The others are left as records to redo, and one of those is a retune's.
	for _, part := range []struct {
		method                      string
		minSize, grain, from, until int
	}{
		{"game", minSize, testGrain, 0, 6},
		{method, minSize + 1, testGrain, 6, fixtureSteps - 4},
		{method, minSize + 1, defaultGrain, fixtureSteps - 4, fixtureSteps - 2},
		{method, minSize, defaultGrain, fixtureSteps - 2, fixtureSteps},
	} {
		o := sc.options
		o.Retune, o.Tracking.Method, o.Tracking.MinSize = true, part.method, part.minSize
		s, tracker, err := open(disk.Dir{FS: vfs.Default, Path: filepath.Join(dir, "store")}, o, int64(part.grain))
		must(t, err)
		for _, next := range sc.steps[part.from:part.until] {
			must(t, tracker.Add(next.events...))
			step := tracker.Step(next.step.Time)
			line, err := json.Marshal(step)
			must(t, err)
			line = append(line, '\n')
			must(t, s.Commit(tracker, step, line, positionOf(step.Number)))
			must(t, s.Wait(t.Context(), step.Number))
			past = append(past, line...)
		}
		settle(t, s)
		must(t, s.Close())
	}
	must(t, os.WriteFile(filepath.Join(dir, "past.jsonl"), past, 0o600))
}

// A later version may find better communities, so new steps are held only to
// what no method can change: they go on from the past that was published.
func TestStoresOfEarlierVersionsContinue(t *testing.T) {
	pasts, err := filepath.Glob("testdata/*/past.jsonl")
	must(t, err)
	if len(pasts) == 0 {
		t.Fatal("there is no fixture")
	}
	for _, past := range pasts {
		name, store := filepath.Base(filepath.Dir(past)), filepath.Join(filepath.Dir(past), "store")
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			must(t, os.CopyFS(dir, os.DirFS(store)))
			continueFixture(t, past, dir, nil)
		})
		t.Run(name+" in JetStream", func(t *testing.T) { continueFixture(t, past, t.TempDir(), archiveOfFormat1(t, store)) })
	}
}

func continueFixture(t *testing.T, pastFile, dir string, archive Archive) {
	past, err := os.ReadFile(pastFile)
	must(t, err)
	// A fixture that can only be recovered around, with a warning, is not open.
	var warnings bytes.Buffer
	o := testOptions()
	o.Archive = archive
	o.Log = slog.New(slog.NewTextHandler(&warnings, &slog.HandlerOptions{Level: slog.LevelWarn}))
	s, tracker, err := Open(dir, o)
	must(t, err)
	defer s.Close()
	equal(t, warnings.String(), "", "warnings")
	equal(t, s.Position(), positionOf(fixtureSteps), "position")
	text, err := os.ReadFile(filepath.Join(filepath.Dir(pastFile), "store", manifestFile))
	must(t, err)
	var written manifest
	must(t, json.Unmarshal(text[:len(text)-disk.SumSize], &written))
	equal(t, tracker.Settings().Method, written.Settings["method"], "method")
	equal(t, s.manifest.Format, written.Format, "format")

	var members communities
	used := map[uint64]bool{}
	follow := func(step incremental.Step) {
		for _, c := range step.Changes {
			if c.Kind == incremental.Birth && used[c.Community] {
				t.Fatalf("step %d gives id %d to a second community", step.Number, c.Community)
			}
			used[c.Community] = true
			equal(t, len(members[c.Community])+len(c.Added)-len(c.Removed), c.Size, "size of %d at step %d", c.Community, step.Number)
		}
		members = members.after(step.Changes)
		must(t, s.Wait(t.Context(), step.Number))
		view, err := s.At(t.Context(), step.Number)
		must(t, err)
		stored, err := membersAt(t, view)
		must(t, err)
		equal(t, stored, members, "history at step %d", step.Number)
	}
	for line := range bytes.Lines(past) {
		var step incremental.Step
		must(t, json.Unmarshal(line, &step))
		lines, err := s.Lines(step.Number)
		must(t, err)
		equal(t, string(lines), string(line), "lines of step %d", step.Number)
		follow(step)
	}
	for _, want := range newScript(t, testOptions(), fixtureStream()).steps[fixtureSteps:] {
		live := communities{}
		for id := range tracker.Communities() {
			live[id] = slices.Sorted(tracker.Members(id))
		}
		equal(t, live, members, "the tracker's communities before step %d", want.step.Number)

		must(t, tracker.Add(want.events...))
		step := tracker.Step(want.step.Time)
		graph := func(s incremental.Step) []int { return []int{int(s.Number), s.Nodes, s.Edges, s.Expired, s.Absent} }
		equal(t, graph(step), graph(want.step), "step, nodes, edges, expired and absent")
		must(t, s.Commit(tracker, step, nil, nil))
		follow(step)
	}
}

func TestASettingThatAReleaseDidNotKnowNeedsARetune(t *testing.T) {
	dir, o := t.TempDir(), testOptions()
	must(t, os.CopyFS(dir, os.DirFS("testdata/v1/store")))
	o.Tracking.MinEvidence = 1e6
	_, _, err := Open(dir, o)
	mentions(t, err, "--min-evidence=0", "--retune")

	o.Retune = true
	s, tracker, err := Open(dir, o)
	must(t, err)
	defer s.Close()
	_, end := tracker.Last()
	step := tracker.Step(end)
	if step.Communities > 0 || len(step.Changes) == 0 || s.manifest.Format != laterFormat {
		t.Errorf("the store has format %d, and its next step is %+v", s.manifest.Format, step)
	}
}
