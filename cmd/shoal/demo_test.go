package main

import (
	"bufio"
	"fmt"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/synth"
	"github.com/shoal/shoal/sink"
)

// demoProcess is a process of `shoal demo`.
type demoProcess struct {
	*service
	temp string
	out  *bufio.Scanner
}

func startDemo(t *testing.T, args ...string) demoProcess {
	t.Helper()
	r := &rig{TB: t}
	cmd := shoalProcess(t, slices.Concat([]string{
		"demo", "--log-format", "json", "--http", "127.0.0.1:0", "--kafka-listen", "127.0.0.1:0", "--nats-listen", "127.0.0.1:0",
	}, args)...)
	temp := t.TempDir()
	// A demo must not take up the brokers that the environment names.
	cmd.Env = append(os.Environ(), "TMPDIR="+temp, "SHOAL_KAFKA=not an address", "SHOAL_NATS=not an address")
	out, in, err := os.Pipe()
	r.check(err)
	defer in.Close()
	t.Cleanup(func() { out.Close() })
	_ = out.SetReadDeadline(time.Now().Add(timeout)) // Windows has none.
	cmd.Stdout = in
	return demoProcess{r.launch(cmd), temp, bufio.NewScanner(out)}
}

// readTo returns the output up to and including the first line that is wanted.
func (d demoProcess) readTo(wanted func(sink.Line) bool) (text string, last sink.Line) {
	d.rig.Helper()
	for d.out.Scan() {
		line, err := sink.ParseLine(d.out.Bytes())
		d.rig.check(err)
		text += d.out.Text() + "\n"
		if wanted(line) {
			return text, line
		}
	}
	d.rig.Fatalf("the output ended too soon: %v", d.out.Err())
	return text, last
}

func TestDemoSimulatesOnOtherPortsAndKeepsNothing(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	taken := listener.Addr().String()
	d := startDemo(t, "--http", taken, "--kafka-listen", taken, "--nats-listen", taken)

	// That the rest of the story follows is tested with the simulation, at full speed.
	d.readTo(func(line sink.Line) bool { return line.Kind == incremental.Birth })
	if at := d.ready(); at.Kafka == "" || at.NATS == "" || strings.Contains(at.HTTP+" "+at.Kafka+" "+at.NATS+" ", taken+" ") {
		t.Errorf("it listens on %+v, and %s is taken", at, taken)
	}
	if status, body := d.get("/api/v1/graphs/default/communities"); status != http.StatusOK || !strings.Contains(body, `"size"`) {
		t.Errorf("got %d %s", status, body)
	}
	d.stop("simulated")
	for _, dir := range []string{d.cmd.Dir, d.temp} {
		if left, err := os.ReadDir(dir); err != nil || len(left) > 0 {
			t.Errorf("%v is left in %s: %v", left, dir, err)
		}
	}
}

func TestDemoPlaysAFileAsReplayDoes(t *testing.T) {
	t.Parallel()
	r := bareRig(t, generatedStream(t, 5), "--step", "1h")
	file, err := os.OpenFile(r.file, os.O_APPEND|os.O_WRONLY, 0)
	r.check(err)
	fmt.Fprintln(file, r.closing()+`{"src":"a"}`)
	r.check(file.Close())

	d := startDemo(t, append(r.tracking, "--idle", "1h", r.file)...)
	got, _ := d.readTo(func(line sink.Line) bool { return line.Kind == sink.KindStep && line.Step == r.last.Step })
	r.same(got)
	if err := d.cmd.Process.Signal(os.Interrupt); err != nil {
		t.Skip(err)
	}
	d.exits(1, "1 row was rejected")
}

func TestDemoWithDataClearsTheLastSociety(t *testing.T) {
	t.Parallel()
	var everyone []incremental.Event
	for v := range int32(synth.People - 1) {
		everyone = append(everyone, incremental.Event{Src: synth.Person(v), Dst: synth.Person(v + 1)})
	}
	data := t.TempDir()
	first := startDemo(t, "--data", data, writeEvents(t, everyone))
	before, _ := first.readTo(func(line sink.Line) bool { return line.Nodes == synth.People })
	first.stop()

	second := startDemo(t, "--data", data)
	after, last := second.readTo(func(line sink.Line) bool { return line.Events > synth.People })
	if !strings.HasPrefix(after, before) || last.Nodes > synth.People/4 {
		t.Errorf("the history was not kept, or %d people are left", last.Nodes)
	}
	second.stop()
}

func TestDemoOfActionsGoesOnAfterItsHistory(t *testing.T) {
	t.Parallel()
	data := t.TempDir()
	first := startDemo(t, "--actions", "--data", data)
	_, last := first.readTo(func(line sink.Line) bool { return line.Kind == sink.KindStep })
	if want := time.Date(2000, time.January, 1, 1, 0, 0, 0, time.UTC); !last.Time.Equal(want) || last.Edges == 0 {
		t.Errorf("the first step ends at %v with %d ties, want %v", last.Time, last.Edges, want)
	}
	first.stop("simulated")

	// A simulation that began in 2000 again would give no step this late for a long time.
	later := time.Date(2010, time.January, 1, 0, 0, 0, 0, time.UTC)
	second := startDemo(t, "--actions", "--step", "1h", "--window", "12h", "--data", data,
		writeEvents(t, []incremental.Event{{Src: "a", Dst: "b", Time: later}}))
	second.readTo(func(line sink.Line) bool { return line.Time.After(later) })
	second.stop()

	third := startDemo(t, "--actions", "--data", data)
	third.readTo(func(line sink.Line) bool { return line.Time.After(later.Add(2*time.Hour)) && line.Nodes > 0 })
	third.stop("simulated")
}

func TestDemoRefusesAMissingFileBeforeItStarts(t *testing.T) {
	if _, stderr, status := shoal(t, "", "demo", "missing.csv"); status != 1 || strings.Count(stderr, "\n") != 1 || !strings.Contains(stderr, "missing.csv") {
		t.Errorf("status %d: %s", status, stderr)
	}
}
