package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/testkit/brokertest"
	"github.com/shoal/shoal/internal/testkit/dataset"
	"github.com/shoal/shoal/sink"
)

const aDay = 24 * time.Hour

// suggestion is what inspect says, with its flags as a user would take them.
type suggestion struct {
	From, To  time.Time
	Suggested struct{ Flags, Reason string }
	Structure struct{ Verdict, Reason string }
	tracking  config.Tracking
}

func suggest(t *testing.T, args ...string) (a suggestion) {
	t.Helper()
	r, flags := rig{TB: t}, pflag.NewFlagSet("", pflag.ContinueOnError)
	r.check(json.Unmarshal([]byte(r.shoal("", append([]string{"inspect"}, args...)...)), &a))
	a.tracking.Flags(flags)
	a.tracking.TimeFlags(flags)
	r.check(flags.Parse(strings.Fields(a.Suggested.Flags)))
	return a
}

// replayed is a step's time, with the members of each community.
type replayed struct {
	end         time.Time
	communities map[uint64][]string
}

// follow replays a file as advised, and returns its steps and how many ids they have.
func (a suggestion) follow(t *testing.T, file string, more ...string) (steps []replayed, ids uint64) {
	t.Helper()
	r, living := rig{TB: t}, map[uint64][]string{}
	for text := range strings.Lines(r.shoal("", slices.Concat([]string{"replay", file}, strings.Fields(a.Suggested.Flags), more)...)) {
		line, err := sink.ParseLine([]byte(text))
		r.check(err)
		if line.Community == 0 {
			steps = append(steps, replayed{line.Time, maps.Clone(living)})
			continue
		}
		kept := slices.DeleteFunc(slices.Clone(living[line.Community]), func(m string) bool { return slices.Contains(line.Removed, m) })
		living[line.Community], ids = append(kept, line.Added...), max(ids, line.Community)
	}
	return steps, ids
}

// match returns the community that is most like a group, and their F1.
func (s replayed) match(group []string) (best uint64, f1 float64) {
	for id, members := range s.communities {
		shared := slices.DeleteFunc(slices.Clone(members), func(m string) bool { return !slices.Contains(group, m) })
		if f := 2 * float64(len(shared)) / float64(len(members)+len(group)); f > f1 {
			best, f1 = id, f
		}
	}
	return best, f1
}

// keepsIDs demands that each group is one community, under one id, in all of some steps.
func keepsIDs(t *testing.T, groups [][]string, steps []replayed) {
	t.Helper()
	owners := map[uint64]bool{}
	for i, group := range groups {
		first, _ := steps[0].match(group)
		owners[first] = true
		for _, step := range steps {
			if id, f1 := step.match(group); id != first || f1 < 0.7 {
				t.Fatalf("at %v group %d is most like community %d, at an F1 of %.2f; it began as %d", step.end, i, id, f1, first)
			}
		}
	}
	if len(owners) != len(groups) {
		t.Errorf("%d groups are %d communities", len(groups), len(owners))
	}
}

func TestSuggestionKeepsTheClassesOfASchoolOvernight(t *testing.T) {
	t.Parallel()
	file := dataset.Path(t, "streams/high-school-2013.csv.gz")
	truth, err := os.ReadFile(dataset.Path(t, "streams/high-school-2013.truth"))
	if err != nil {
		t.Fatal(err)
	}
	var classes [][]string
	for line := range strings.Lines(string(truth)) {
		classes = append(classes, strings.Fields(line))
	}
	a := suggest(t, file)
	steps, ids := a.follow(t, file)
	if ids >= 60 || a.Structure.Verdict != "clear" || !strings.Contains(a.Suggested.Reason, "quiet") {
		t.Errorf("%d ids under %+v", ids, a)
	}
	evening := slices.IndexFunc(steps, func(s replayed) bool { return s.end.Sub(a.From) > 8*time.Hour })
	keepsIDs(t, classes, steps[evening:])
}

func TestSuggestionShowsChangeInLongSparseStreams(t *testing.T) {
	if testing.Short() {
		t.Skip("tries windows on half a million events")
	}
	t.Parallel()
	for _, name := range []string{"collegemsg", "sx-mathoverflow"} {
		a := suggest(t, dataset.Path(t, "streams/"+name+".csv.gz"))
		if share := float64(a.tracking.Window) / float64(a.To.Sub(a.From)); share < 0.01 || share > 0.1 {
			t.Errorf("%s: the window is %.3f of the span: %+v", name, share, a)
		}
	}
}

// contacts is a stream of adds within and between groups, from a Monday on.
type contacts struct {
	groups, size, events int
	mixing               float64
	span                 time.Duration
	// rate is from 0 to 1 at a time since the start, and stamp dates an event. Both may be nil.
	rate  func(time.Duration) float64
	stamp func(time.Time) time.Time
	// together is how many members of a group meet at once, if that is more than two.
	together int
}

func (c contacts) write(t *testing.T) (file string, groups [][]string) {
	t.Helper()
	r, start := rand.New(rand.NewPCG(1, 0)), time.Date(1990, 1, 1, 0, 0, 0, 0, time.UTC)
	for g := range c.groups {
		groups = append(groups, nil)
		for m := range c.size {
			groups[g] = append(groups[g], strconv.Itoa(g*c.size+m))
		}
	}
	var events []incremental.Event
	for len(events) < c.events {
		since := time.Duration(r.Int64N(int64(c.span)))
		if c.rate != nil && r.Float64() >= c.rate(since) {
			continue
		}
		at, group := start.Add(since), groups[r.IntN(c.groups)]
		if c.stamp != nil {
			at = c.stamp(at)
		}
		met := r.Perm(c.size)[:cmp.Or(c.together, 2)]
		for i, one := range met {
			for _, other := range met[:i] {
				far := group
				if r.Float64() < c.mixing {
					far = groups[r.IntN(c.groups)]
				}
				events = append(events, incremental.Event{Src: group[one], Dst: far[other], Time: at})
			}
		}
	}
	return writeEvents(t, events), groups
}

func TestSuggestionFindsPlantedGroups(t *testing.T) {
	// People work from nine to five, but for a few.
	works := func(days time.Duration) func(time.Duration) float64 {
		return func(since time.Duration) float64 {
			if hour := since % aDay / time.Hour; hour >= 9 && hour < 17 && since/aDay%7 < days {
				return 1
			}
			return 0.01
		}
	}
	outage := func(since time.Duration) float64 {
		return math.Min(1, math.Floor(math.Abs(float64(since-20*aDay))/float64(10*aDay)))
	}
	year := func(at time.Time) time.Time { return time.Date(at.Year(), 1, 1, 0, 0, 0, 0, time.UTC) }
	for name, c := range map[string]struct {
		contacts
		least, most time.Duration
		why         string
	}{
		"a minute":       {contacts{groups: 6, size: 20, events: 12000, mixing: 0.15, span: time.Minute}, time.Second, 6 * time.Second, "enough edges"},
		"nights":         {contacts{groups: 6, size: 20, events: 12000, mixing: 0.15, span: 9 * aDay, rate: works(7)}, aDay, 2 * aDay, "quiet for up to 16h"},
		"weekends":       {contacts{groups: 6, size: 20, events: 12000, mixing: 0.15, span: 19 * aDay, rate: works(5)}, 3 * aDay, 7 * aDay, "quiet for up to 64h"},
		"one outage":     {contacts{groups: 6, size: 20, events: 16000, mixing: 0.15, span: 120 * aDay, rate: outage}, 3 * aDay, 10 * aDay, "enough edges"},
		"small teams":    {contacts{groups: 20, size: 5, events: 20000, span: 300 * aDay}, 3 * aDay, 21 * aDay, "--repeats log"},
		"meetings":       {contacts{groups: 12, size: 20, events: 40000, span: 300 * aDay, together: 12}, 14 * aDay, 30 * aDay, "--repeats log"},
		"years":          {contacts{groups: 6, size: 20, events: 12000, mixing: 0.15, span: 30 * 365 * aDay, stamp: year}, 366 * aDay, 1096 * aDay, "--step year"},
		"short and thin": {contacts{groups: 8, size: 20, events: 2400, mixing: 0.2, span: 10 * aDay}, 2 * aDay, 4 * aDay, "are then in communities"},
	} {
		t.Run(name, func(t *testing.T) {
			if testing.Short() && name != "nights" {
				t.Skip("one stream will do")
			}
			t.Parallel()
			file, groups := c.write(t)
			a := suggest(t, file)
			if w := a.tracking.Window; w < c.least || w > c.most || a.tracking.MinEvidence > 0 || a.Structure.Verdict != "clear" || !strings.Contains(a.Suggested.Reason, c.why) {
				t.Fatalf("want a window of %v to %v and %q: %+v", c.least, c.most, c.why, a)
			}
			steps, _ := a.follow(t, file)
			if c.rate != nil {
				keepsIDs(t, groups, steps[len(steps)/2:])
				return
			}
			var sum float64
			for _, group := range groups {
				_, f1 := steps[len(steps)-1].match(group)
				sum += f1
			}
			if f1 := sum / float64(len(groups)); f1 < 0.8 {
				t.Errorf("the F1 is %.2f under %s", f1, a.Suggested.Flags)
			}
		})
	}
}

func TestSuggestionOnARandomStreamIsThatThereIsNothingToFind(t *testing.T) {
	t.Parallel()
	file, _ := contacts{groups: 1, size: 150, events: 6000, span: 50 * aDay}.write(t)
	a := suggest(t, file)
	if a.Structure.Verdict != "none" || a.tracking.Window > 5*aDay || !strings.Contains(a.Structure.Reason, "--method game") {
		t.Fatalf("%+v", a)
	}
	if steps, _ := a.follow(t, file); a.tracking.MinEvidence == 0 || len(steps[len(steps)-1].communities) > 0 {
		t.Errorf("%s does not leave out the chance groups", a.Suggested.Flags)
	}
	steps, _ := a.follow(t, file, "--method", "game", "--step", "5d", "--min-evidence", "0")
	if circles := slices.DeleteFunc(slices.Collect(maps.Values(steps[len(steps)-1].communities)), func(m []string) bool { return len(m) == 0 }); len(circles) < 5 {
		t.Errorf("--method game finds %d circles", len(circles))
	}
}

func TestSuggestionIsTheSameForATopicAndDespiteStrayTimes(t *testing.T) {
	t.Parallel()
	file, _ := contacts{groups: 6, size: 20, events: 8000, mixing: 0.15, span: 40 * aDay}.write(t)
	want := suggest(t, file)

	r := rig{TB: t, name: brokertest.Name(t), kafka: brokertest.Kafka(t).Brokers[0]}
	r.feed(r.kafka, "", "--partitions", "3", file)
	if got := suggest(t, "--kafka", r.kafka, "--topic", r.name); got.Suggested != want.Suggested || got.Structure != want.Structure {
		t.Errorf("the topic gets %+v, and the file %+v", got, want)
	}

	text, err := os.ReadFile(file)
	r.check(err)
	strayed := filepath.Join(t.TempDir(), "strayed.jsonl")
	r.check(os.WriteFile(strayed, fmt.Appendln(text, `{"src":1,"dst":2,"time":0}`+"\n"+`{"src":1,"dst":2,"time":1600000000}`), 0o600))
	if got := suggest(t, strayed); got.Suggested.Flags != want.Suggested.Flags {
		t.Errorf("two stray times turn %s into %s", want.Suggested.Flags, got.Suggested.Flags)
	}
}

func TestSuggestionLeavesOutTheWindowWhereEdgesGoByThemselves(t *testing.T) {
	t.Parallel()
	file := filepath.Join(t.TempDir(), "spells.jsonl")
	parts := spells(time.UTC)
	if err := os.WriteFile(file, []byte(strings.Join(parts[:], "")), 0o600); err != nil {
		t.Fatal(err)
	}
	for why, args := range map[string][]string{"edges are removed": {generatedStream(t, 5)}, "edges have ends": {file, "--end", "until"}} {
		if a := suggest(t, args...); a.tracking.Window != 0 || !strings.Contains(a.Suggested.Reason, why) || a.Structure.Verdict != "clear" {
			t.Errorf("want %q: %+v", why, a)
		}
	}
}
