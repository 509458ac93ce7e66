package sink_test

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"log/slog"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/sink"
)

func (f *fixture) limited() context.Context {
	ctx, cancel := context.WithTimeout(f.Context(), patience)
	f.Cleanup(cancel)
	return ctx
}

func (f *fixture) subscribe(o sink.SubscribeOptions) iter.Seq2[sink.Line, error] {
	o.Graph = f.graph
	if o.Log == nil {
		o.Log = quiet
	}
	return sink.Subscribe(f.limited(), f.nc, o)
}

// outline names each line as STEP:COMMUNITY, with 0 for a step line.
func outline(lines iter.Seq2[sink.Line, error]) (string, error) {
	var names []string
	for line, err := range lines {
		if err != nil {
			return strings.Join(names, " "), err
		}
		names = append(names, fmt.Sprintf("%d:%d", line.Step, line.Community))
	}
	return strings.Join(names, " "), nil
}

// onLog calls itself for whatever is written.
type onLog func()

func (f onLog) Write(p []byte) (int, error) { f(); return len(p), nil }

func TestSubscribeFilters(t *testing.T) {
	f := shared(t)
	f.store.grow(2, 2)
	f.store.commit(
		incremental.Change{Kind: incremental.Shrink, Community: 1, Size: 2, Removed: []string{"c1-0000000"}},
		incremental.Change{Kind: incremental.Grow, Community: 4, Size: 4, Added: []string{"c1-0000000"}},
	)
	f.store.grow(1, 1)
	f.publishAll()

	type options = sink.SubscribeOptions
	for want, o := range map[string]options{
		"2:3 2:4 2:0 3:1 3:4 3:0": {FromStep: 2, UntilStep: 3},
		"":                        {UntilStep: 3},
		"3:1 3:4":                 {FromStep: 1, UntilStep: 4, Kinds: []incremental.Kind{incremental.Grow, incremental.Shrink}},
		"1:0 2:4 2:0 3:0":         {FromStep: 1, UntilStep: 3, Kinds: []incremental.Kind{incremental.Birth, sink.KindStep}, Communities: []uint64{4}},
		"1:1 3:1 3:4":             {FromStep: 1, UntilStep: 4, Nodes: []string{"c1-0000000", "absent"}},
	} {
		if got, err := outline(f.subscribe(o)); got != want || err != nil {
			t.Errorf("%+v: got %q, %v; want %q", o, got, err, want)
		}
	}
	for _, o := range []options{{Kinds: []incremental.Kind{"spilt"}}, {FromStep: 3, UntilStep: 2}} {
		if _, err := outline(f.subscribe(o)); err == nil {
			t.Errorf("%+v was accepted", o)
		}
	}
}

func TestSubscribeWaitsForTheGraph(t *testing.T) {
	f := shared(t)
	f.store.grow(2, 1)
	log := slog.New(slog.NewTextHandler(onLog(sync.OnceFunc(f.publishAll)), nil))
	if got, err := outline(f.subscribe(sink.SubscribeOptions{UntilStep: 2, Log: log})); got != "1:1 1:0 2:2 2:0" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNewStartsWithAWholeStep(t *testing.T) {
	f := shared(t)
	f.store.grow(2, 3)
	f.publishAll()
	f.loseTail(2)
	var got []uint64
	for line, err := range f.subscribe(sink.SubscribeOptions{UntilStep: 2}) {
		f.check(err)
		if got = append(got, line.Community); len(got) == 1 {
			f.start(f.store)
		}
	}
	if fmt.Sprint(got) != "[4 5 6 0]" {
		t.Errorf("got the communities %v", got)
	}
}

func TestSubscribeToExpiredSteps(t *testing.T) {
	f := shared(t)
	f.store.grow(3, 2)
	f.publishAll()
	f.check(f.stream().Purge(t.Context(), jetstream.WithPurgeSequence(5))) // into step 2

	o := sink.SubscribeOptions{FromStep: 2, UntilStep: 3}
	if got, err := outline(f.subscribe(o)); got != "" || !errors.Is(err, sink.ErrExpired) {
		t.Errorf("got %q, %v", got, err)
	}
	warned := false
	o.SkipExpired, o.Log = true, slog.New(slog.NewTextHandler(onLog(func() { warned = true }), nil))
	if got, err := outline(f.subscribe(o)); got != "3:5 3:6 3:0" || err != nil || !warned {
		t.Errorf("got %q, %v; warned: %v", got, err, warned)
	}
}

func TestSubscriberResumes(t *testing.T) {
	f, server := own(t)
	f.store.grow(10, 2)
	f.start(f.store)
	var got, want []byte
	for line, err := range f.subscribe(sink.SubscribeOptions{FromStep: 1, UntilStep: 14}) {
		f.check(err)
		got = append(append(got, line.Raw...), '\n')
		switch {
		case line.Kind != sink.KindStep:
		case line.Step == 10:
			server.Stop()
			f.store.grow(2, 2)
			server.Start()
		case line.Step == 12:
			// The refilled stream is shorter than the old one, with other sequence numbers.
			server.Stop()
			server.Wipe()
			f.store.grow(2, 2)
			want = f.store.text()
			f.store.dropBefore(11)
			server.Start()
		}
	}
	if string(got) != string(want) {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

// A core subscription would lose messages here, in silence.
func TestSlowSubscriberLosesNothing(t *testing.T) {
	f := shared(t)
	f.store.grow(1, 0)
	s := f.start(f.store)
	var got []byte
	for line, err := range f.subscribe(sink.SubscribeOptions{FromStep: 1, UntilStep: 61}) {
		f.check(err)
		if got = append(append(got, line.Raw...), '\n'); line.Step == 1 {
			for range 60 {
				f.store.commit(incremental.Change{Kind: incremental.Shift, Community: 1, Added: names(strings.Repeat("n", 1000), 200)})
			}
			eventually(t, "more is published than the subscriber buffers", func() bool { return s.Published() == 61 })
		}
	}
	if string(got) != string(f.store.text()) {
		t.Error("the lines differ from the store's")
	}
}

func TestSubscriptionEndsAtAReset(t *testing.T) {
	f := shared(t)
	f.store.grow(1, 0)
	f.publishAll()
	for line, err := range f.subscribe(sink.SubscribeOptions{FromStep: 1}) {
		if errors.Is(err, sink.ErrOtherHistory) {
			return
		} else if line.Step != 1 {
			t.Fatalf("got step %d, %v", line.Step, err)
		}
		f.check(sink.DeleteStream(t.Context(), f.nc, f.graph))
		f.store = newStore(f.graph)
		f.store.grow(3, 0)
		f.publishAll()
	}
	t.Error("the subscription ended without an error")
}

func TestSubscriptionEndsWithItsContext(t *testing.T) {
	f, server := own(t)
	f.store.grow(1, 0)
	f.publishAll()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	// The context ends once the subscription has noticed the outage.
	o := sink.SubscribeOptions{Graph: f.graph, FromStep: 1, Log: slog.New(slog.NewTextHandler(onLog(cancel), nil))}
	var last error
	for _, last = range sink.Subscribe(ctx, f.nc, o) {
		server.Stop()
	}
	if !errors.Is(last, context.Canceled) {
		t.Errorf("got %v", last)
	}
}
