package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

func writeInput(tb testing.TB, text string) string {
	tb.Helper()
	path := filepath.Join(tb.TempDir(), "edges")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		tb.Fatal(err)
	}
	return path
}

// A reading is all that came of some files.
type reading struct {
	events  []incremental.Event
	steps   []string // Each is its number of events and its end in Unix seconds.
	largest int      // The most events in one batch.
	counts  ingest.Counts
	said    string // The log, and then any error.
}

func readFiles(tb testing.TB, o ingest.FileOptions, paths ...string) reading {
	tb.Helper()
	var (
		r    reading
		log  strings.Builder
		done int
	)
	o.Log = slog.New(slog.NewTextHandler(&log, nil))
	files, err := ingest.OpenFiles(paths, o)
	if err != nil {
		return reading{said: err.Error()}
	}
	for {
		var b ingest.Batch
		if b, err = files.Next(tb.Context()); err != nil {
			break
		}
		r.events, r.largest = append(r.events, b.Events...), max(r.largest, len(b.Events))
		if end := fmt.Sprint("@", b.End.Unix()); !b.More {
			if b.End.IsZero() {
				end = ""
			}
			r.steps, done = append(r.steps, fmt.Sprint(len(r.events)-done, end)), len(r.events)
		}
	}
	if err := files.Close(); err != nil {
		tb.Error(err)
	}
	if r.counts, r.said = files.Counts(), log.String(); !errors.Is(err, io.EOF) {
		r.said += err.Error()
	} else if done != len(r.events) || int64(done) != r.counts.Events || (files.Err() == nil) != (r.counts.Rejected == 0) {
		tb.Errorf("%d events, %d in whole steps, counts %+v, error %v", len(r.events), done, r.counts, files.Err())
	}
	return r
}

// rowsAt returns a table with a row at each time, named by its place.
func rowsAt(prefix string, times ...int) string {
	var b strings.Builder
	b.WriteString("src,dst,time\n")
	for i, t := range times {
		fmt.Fprintf(&b, "%s,%d,%d\n", prefix, i, t)
	}
	return b.String()
}

func TestStepEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		at := time.Unix(0, rapid.Int64Range(-4e18, 4e18).Draw(t, "time"))
		step := time.Duration(rapid.Int64Range(1, 1e18).Draw(t, "step"))
		end := ingest.StepEnd(at, step)
		if end.UnixNano()%int64(step) != 0 || !at.Before(end) || at.Before(end.Add(-step)) || end.Location() != time.UTC {
			t.Fatalf("got %v", end)
		}
	})
}

func TestFilesAreCutIntoSteps(t *testing.T) {
	timed, untimed := rowsAt("a", -11, -10, -1, 0, 9, 10, 95), "a b\nb c\nc d\nd e\n"
	for _, c := range []struct {
		name, text string
		step       time.Duration
		count      int
		want       string
	}{
		{"by time", timed, 10 * time.Second, 0, "1@-10 2@0 2@10 1@20 1@100"},
		{"by count", timed, 10 * time.Second, 3, "3@-1 3@10 1@95"},
		{"whole", timed, 0, 0, "7@95"},
		{"no times", untimed, time.Second, 0, "4"},
		{"no times, by count", untimed, time.Second, 2, "2 2"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, path := range []string{writeInput(t, c.text), "-"} {
				o := ingest.FileOptions{Input: config.DefaultInput(), Step: c.step, StepEvents: c.count, Stdin: strings.NewReader(c.text)}
				if got := strings.Join(readFiles(t, o, path).steps, " "); got != c.want {
					t.Errorf("%s: got %s, want %s", path, got, c.want)
				}
			}
		})
	}
}

func TestFilesComeInOrderOfTime(t *testing.T) {
	const rows = 20_000 // Several blocks.
	random := rand.New(rand.NewPCG(1, 2))
	for name, arrange := range map[string]func([]int){
		"shuffled":     func([]int) {},
		"sorted":       slices.Sort[[]int],
		"last is late": func(times []int) { slices.Sort(times); times[rows-1] = 0 },
	} {
		t.Run(name, func(t *testing.T) {
			var (
				paths []string
				want  []incremental.Event
			)
			for f, offset := range []int{300, 0, 2000} {
				times := make([]int, rows)
				for i := range times {
					times[i] = offset + random.IntN(500)
				}
				arrange(times)
				paths = append(paths, writeInput(t, rowsAt(fmt.Sprint(f), times...)))
				for i, at := range times {
					want = append(want, incremental.Event{Src: fmt.Sprint(f), Dst: fmt.Sprint(i), Time: time.Unix(int64(at), 0).UTC()})
				}
			}
			slices.SortStableFunc(want, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) })
			paths = append(paths, writeInput(t, "first edge\n"))
			want = slices.Insert(want, 0, incremental.Event{Src: "first", Dst: "edge", Time: want[0].Time})

			got := readFiles(t, ingest.FileOptions{Input: config.DefaultInput(), Step: time.Hour}, paths...)
			if !slices.Equal(got.events, want) {
				t.Errorf("got %d events that are not the %d sorted ones", len(got.events), len(want))
			}
			if len(got.steps) != 1 || got.largest > rows/2 {
				t.Errorf("steps %v, with up to %d events in a part", got.steps, got.largest)
			}
		})
	}
}

// FuzzOrder puts a line after the first block of a sorted file, where the first
// pass only glances at it. Whatever the line is, the events must come in order.
func FuzzOrder(f *testing.F) {
	for _, seed := range []string{
		`{"src":1,"dst":2,"time":5}`, `{"time": "5","src":1,"dst":2}`, `{"src":1,"dst":2,"x":{"time":50},"Time":5}`,
		`{"src":1,"dst":2,"time":50,"time" :5}`, `{"src":1,"dst":2,"time":50,"t\u0069me":5}`, `{"src":"time","dst":2,"uptime":50,"TIME":5}`,
		"a,b,5", "a,b, 5 ,", `"a,b,50,",c,5`, "\"a\n,,50\n\",b,5",
	} {
		f.Add(seed)
	}
	name := strings.Repeat("n", 1000)
	starts := []string{
		strings.Repeat(`{"src":"`+name+`","dst":2,"time":10}`+"\n", 70),
		rowsAt(name, slices.Repeat([]int{10}, 70)...),
	}
	f.Fuzz(func(t *testing.T, line string) {
		for _, start := range starts {
			got := readFiles(t, ingest.FileOptions{Input: config.DefaultInput()}, writeInput(t, start+line))
			if len(got.events) < 70 || !slices.IsSortedFunc(got.events, func(a, b incremental.Event) int { return a.Time.Compare(b.Time) }) {
				t.Errorf("%d events, not in order, and said %q", len(got.events), got.said)
			}
		}
	})
}

func TestNameSaysJSON(t *testing.T) {
	path := filepath.Join(t.TempDir(), "edges.jsonl")
	if err := os.Rename(writeInput(t, "not json\n"), path); err != nil {
		t.Fatal(err)
	}
	if got := readFiles(t, ingest.FileOptions{Input: config.DefaultInput()}, path); got.counts != (ingest.Counts{Rejected: 1}) {
		t.Errorf("got %+v", got.counts)
	}
}

func TestDisorderOnStandardInput(t *testing.T) {
	text := rowsAt("a", 5, 3, 12, 4, 11)
	const sorted = "+a>1@03Z +a>3@04Z +a>0@05Z +a>4@11Z +a>2@12Z"
	redirected, err := os.Open(writeInput(t, text))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = redirected.Close() }()
	for _, c := range []struct {
		name  string
		stdin io.Reader
		step  time.Duration
		want  string
		late  int64
	}{
		{"a pipe is sorted within steps", strings.NewReader(text), 10 * time.Second, "+a>1@03Z +a>0@05Z +a>3@04Z +a>4@11Z +a>2@12Z", 1},
		{"a pipe that is one step", strings.NewReader(text), 0, sorted, 0},
		{"a file", redirected, 10 * time.Second, sorted, 0},
	} {
		got := readFiles(t, ingest.FileOptions{Input: config.DefaultInput(), Step: c.step, Stdin: c.stdin}, "-")
		if brief(got.events) != c.want || got.counts.Late != c.late || strings.Contains(got.said, "late=1") != (c.late == 1) {
			t.Errorf("%s: got %s with %d late, and said %q", c.name, brief(got.events), got.counts.Late, got.said)
		}
	}
}

func TestPipeIsReadAsItComes(t *testing.T) {
	for name, lines := range map[string][2]string{
		"JSON":  {`{"src":1,"dst":2}` + "\n", `{"src":3,"dst":4}` + "\n"},
		"table": {"src,dst\n1,2\n", "3,4\n"},
		"bare":  {"1 2\n", "3 4\n"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			r, w := io.Pipe()
			defer func() { _ = w.Close() }()
			files, err := ingest.OpenFiles([]string{"-"}, ingest.FileOptions{Input: config.DefaultInput(), Stdin: r})
			if err != nil {
				t.Fatal(err)
			}
			for i, want := range []string{"+1>2", "+3>4"} {
				go func() { _, _ = io.WriteString(w, lines[i]) }()
				if events, err := files.Events(ctx); brief(events) != want {
					t.Fatalf("got %q, %v; want %q", brief(events), err, want)
				}
			}
			// Neither an interrupt nor Close may wait for the pipe.
			cancel()
			if _, err := files.Events(ctx); !errors.Is(err, context.Canceled) {
				t.Errorf("after an interrupt: %v", err)
			}
			if err := files.Close(); err != nil {
				t.Error(err)
			}
		})
	}
}

func TestFloodOfBadRowsIsSummedUp(t *testing.T) {
	var text strings.Builder
	text.WriteString("src,dst,weight\n")
	for i := range 5000 {
		fmt.Fprintf(&text, "a,b,-%d\n,b,1\na,b,1\n", i)
	}
	got := readFiles(t, ingest.FileOptions{Input: config.DefaultInput()}, writeInput(t, text.String()))
	if got.counts != (ingest.Counts{Events: 5000, Rejected: 10000}) || strings.Count(got.said, "count=5000") != 2 || strings.Count(got.said, "\n") > 25 {
		t.Errorf("counts %+v, and said:\n%s", got.counts, got.said)
	}
}

func TestLongLines(t *testing.T) {
	if testing.Short() {
		t.Skip("reads lines of several megabytes")
	}
	padded := func(size int) string {
		const start = `{"src":1,"dst":2,"pad":"`
		return start + strings.Repeat("x", size-len(start)-2) + "\"}\n"
	}
	text := padded(ingest.MaxMessageSize) + padded(ingest.MaxMessageSize+1) + padded(2*ingest.MaxMessageSize) + "bad\n" + padded(60_000)
	got := readFiles(t, ingest.FileOptions{Input: config.DefaultInput()}, writeInput(t, text))
	for _, want := range []string{`:2 reason="the line is longer`, `:3 reason="the line is longer`, `:4 reason="not a JSON`} {
		if !strings.Contains(got.said, want) || len(got.events) != 2 {
			t.Errorf("%d events, and said %q, want %q", len(got.events), got.said, want)
		}
	}
}

func TestPathsThatCannotBeRead(t *testing.T) {
	for want, paths := range map[string][]string{
		"cannot read":    {writeInput(t, "a b\n"), filepath.Join(t.TempDir(), "missing")},
		"is a directory": {t.TempDir()},
		"only once":      {"-", "-"},
	} {
		if _, err := ingest.OpenFiles(paths, ingest.FileOptions{Input: config.DefaultInput()}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v: got %v, want %q", paths, err, want)
		}
	}
}

// commonFiles returns n events in each of the shapes that must be fast.
func commonFiles(n int) map[string]string {
	random := rand.New(rand.NewPCG(1, 2))
	var bare, csv, shuffled, jsonl strings.Builder
	csv.WriteString("op,src,dst,time\n")
	shuffled.WriteString("src,dst,time\n")
	for i := range n {
		src, dst, at := random.IntN(1e6), random.IntN(1e6), 1_600_000_000+int64(i/10)
		fmt.Fprintf(&bare, "%d %d\n", src, dst)
		fmt.Fprintf(&csv, "add,%d,%d,%d\n", src, dst, at)
		fmt.Fprintf(&shuffled, "%d,%d,%d\n", src, dst, 1_600_000_000+random.IntN(n))
		fmt.Fprintf(&jsonl, `{"op":"add","src":"%d","dst":"%d","time":%q}`+"\n", src, dst, time.Unix(at, 0).UTC().Format(time.RFC3339))
	}
	return map[string]string{"bare": bare.String(), "csv": csv.String(), "unsorted": shuffled.String(), "jsonl": jsonl.String()}
}

func drainFile(tb testing.TB, path string) {
	tb.Helper()
	files, err := ingest.OpenFiles([]string{path}, ingest.FileOptions{Input: config.DefaultInput(), Step: time.Hour})
	for err == nil {
		_, err = files.Next(tb.Context())
	}
	if !errors.Is(err, io.EOF) || files.Close() != nil || files.Err() != nil {
		tb.Fatal(err)
	}
}

func TestEventsNeedNoAllocation(t *testing.T) {
	if testing.Short() {
		t.Skip("reads a million events")
	}
	const n = 50_000
	few, many := commonFiles(n), commonFiles(2*n)
	for name := range few {
		allocations := func(text string) float64 {
			path := writeInput(t, text)
			return testing.AllocsPerRun(1, func() { drainFile(t, path) })
		}
		if extra := allocations(many[name]) - allocations(few[name]); extra > n/10 {
			t.Errorf("%s: %d more events took %.0f more allocations", name, n, extra)
		}
	}
}

func BenchmarkFiles(b *testing.B) {
	const n = 1_000_000
	texts := commonFiles(n)
	for _, name := range []string{"bare", "csv", "jsonl", "unsorted", "bare.gz", "csv.gz", "jsonl.gz"} {
		b.Run(name, func(b *testing.B) {
			text, plain := texts[name]
			if !plain {
				text = gzipped(texts[strings.TrimSuffix(name, ".gz")])
			}
			path := writeInput(b, text)
			b.ReportAllocs()
			for b.Loop() {
				drainFile(b, path)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/n, "ns/event")
		})
	}
}
