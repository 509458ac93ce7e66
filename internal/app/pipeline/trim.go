package pipeline

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/embedded"
	"github.com/shoal/shoal/internal/app/web"
	"github.com/shoal/shoal/internal/base/retry"
	"github.com/shoal/shoal/internal/base/throttle"
	"github.com/shoal/shoal/snapshot"
)

const (
	// trimPeriod is how often --retain is applied to the embedded brokers.
	trimPeriod = 500 * time.Millisecond
	// copyRestFactor keeps the copying of waiting records to a twentieth of the time.
	copyRestFactor = 20
)

// trimmer applies --retain to the files of the embedded brokers.
type trimmer struct {
	options ServiceOptions
	open    func() map[string]*web.Graph
	kafka   *embedded.Kafka // nil unless embedded
	nats    *nats.Conn      // likewise

	// stopped has how far the graphs have read that are stored here and not tracked.
	stopped []ingest.Progress
	erased  map[string][]int64 // by topic: the offsets before which no reject is left
	blanked map[string]uint64  // by graph: the sequence number before which the stream's file is blank
	copied  map[string]copying // by topic
}

// copying is the last time that the waiting records of a topic were copied.
type copying struct {
	erasures string    // the positions of the erasures that had been carried out by then
	next     time.Time // the earliest time to do it again
}

// readings are how far the graphs of one topic have come, each by partition.
type readings struct {
	// All graphs have dropped the steps of the records before expired, have carried
	// out an erasure that reaches to erased, and have stored all before stored.
	expired, erased, stored []int64
	// reached is how far all the stopped graphs have read.
	reached  []int64
	graphs   []ingest.Progress
	erasures string
}

// start runs the trimmer until the returned function is called.
func (t *trimmer) start() (stop func()) {
	graphs := t.options.each()
	if t.kafka == nil && t.nats == nil || !slices.ContainsFunc(graphs, func(o ServiceOptions) bool { return o.Service.Retain > 0 }) {
		return func() {}
	}
	readers := map[string][]ServiceOptions{}
	var names []string
	for _, o := range graphs {
		readers[o.Kafka.Topic] = append(readers[o.Kafka.Topic], o)
		names = append(names, o.Tracking.Graph)
	}
	for _, read := range otherReaders(t.options.Service.Data, names...) {
		t.stopped = append(t.stopped, read)
	}
	t.erased, t.blanked, t.copied = map[string][]int64{}, map[string]uint64{}, map[string]copying{}
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		var warnings throttle.Log
		for retry.Sleep(ctx, trimPeriod) {
			open, err := t.open(), error(nil)
			for topic, graphs := range readers {
				err = cmp.Or(err, t.trimTopic(ctx, topic, graphs, open))
			}
			for name, g := range open {
				err = cmp.Or(err, t.blankStream(ctx, name, g.Store))
			}
			if err != nil && !errors.Is(err, snapshot.ErrExpired) && ctx.Err() == nil && warnings.Allow() {
				t.options.Log.Warn("cannot apply --retain to an embedded broker; trying again", "error", err)
			}
		}
	}()
	return func() {
		cancel()
		<-ended
	}
}

// trimTopic drops the records that all of a topic's graphs have dropped the steps of.
func (t *trimmer) trimTopic(ctx context.Context, name string, graphs []ServiceOptions, open map[string]*web.Graph) error {
	if t.kafka == nil {
		return nil
	}
	topic, _ := t.kafka.Topic(name)
	all := func() []int64 { return slices.Repeat([]int64{math.MaxInt64}, len(topic.End)) }
	// lower holds limits to the offsets of a graph, which has read nothing of another topic.
	lower := func(limits []int64, id [16]byte, offsets []int64) {
		for p := range limits {
			if id != topic.ID || p >= len(offsets) {
				limits[p] = 0
			} else {
				limits[p] = min(limits[p], offsets[p])
			}
		}
	}
	read := readings{expired: all(), erased: all(), stored: all(), reached: all()}
	var retain time.Duration
	for _, o := range graphs {
		g := open[o.Tracking.Graph]
		if g == nil || o.Service.Retain <= 0 {
			return nil
		}
		retain = max(retain, o.Service.Retain)
		position, err := g.Store.ExpiredPosition()
		old, oldErr := ingest.ProgressAt(position)
		erasure := g.Store.Erasure().Position
		gone, goneErr := ingest.ProgressAt(erasure)
		now, nowErr := ingest.ProgressAt(g.Store.Position())
		if err := cmp.Or(err, oldErr, goneErr, nowErr); err != nil {
			return err
		}
		lower(read.expired, old.TopicID, old.Resume)
		lower(read.erased, gone.TopicID, gone.Reached)
		lower(read.stored, now.TopicID, now.Resume)
		read.graphs, read.erasures = append(read.graphs, now), read.erasures+string(erasure)
	}
	for _, other := range t.stopped {
		if other.TopicID == topic.ID {
			lower(read.stored, other.TopicID, other.Resume)
			lower(read.reached, other.TopicID, other.Reached)
			read.graphs = append(read.graphs, other)
		}
	}
	if err := t.eraseRecords(ctx, graphs[0].Kafka, topic, read); err != nil {
		return err
	}
	for p := range topic.End {
		if err := t.kafka.Trim(name, p, min(read.expired[p], read.stored[p])); err != nil {
			return err
		}
	}
	return t.trimRejects(ctx, graphs[0].Kafka, retain, read.erased)
}

// eraseRecords drops the files that hold the records before an erasure. Those of their
// records that some graph has yet to apply are copied first.
func (t *trimmer) eraseRecords(ctx context.Context, settings config.Kafka, topic embedded.Topic, read readings) error {
	cuts := slices.Clone(topic.First)
	waiting := false
	for p := range cuts {
		// For a stopped graph that has not got that far, the copies would hold the name.
		if read.erased[p] <= read.reached[p] {
			end, err := t.kafka.FileEnd(ctx, settings.Topic, p, read.erased[p])
			if err != nil {
				return err
			}
			cuts[p] = max(cuts[p], end)
		}
		waiting = waiting || read.stored[p] < cuts[p]
	}
	// A copy that has been applied since it was made may name the node of a later erasure.
	last := t.copied[settings.Topic]
	stale := topic.Copies && (!waiting || read.erasures != last.erasures)
	if stale || waiting && !slices.Equal(cuts, topic.First) {
		began := time.Now()
		if began.Before(last.next) {
			return nil
		}
		err := t.kafka.ReplaceCopies(ctx, settings.Topic, func() error {
			return ingest.CopyWaiting(ctx, t.kafka.Client(settings), cuts, read.graphs)
		})
		if err != nil {
			return err
		}
		t.copied[settings.Topic] = copying{read.erasures, time.Now().Add(copyRestFactor * time.Since(began))}
	}
	for p, cut := range cuts {
		if err := t.kafka.Trim(settings.Topic, p, cut); err != nil {
			return err
		}
	}
	return nil
}

// trimRejects drops rejects by their age, since they have no event time. Where event
// time outruns the wall clock, some are left when an erasure is due. Then all go.
func (t *trimmer) trimRejects(ctx context.Context, settings config.Kafka, retain time.Duration, erased []int64) error {
	if err := t.kafka.TrimRejects(ctx, settings.Topic, retain); err != nil || slices.Equal(erased, t.erased[settings.Topic]) {
		return err
	}
	var err error
	errFound := errors.New("a reject from before an erasure")
	if slices.ContainsFunc(erased, func(offset int64) bool { return offset > 0 }) {
		err = ingest.Rejects(ctx, t.kafka.Client(settings), func(r ingest.Rejected) error {
			if r.Partition >= 0 && r.Partition < len(erased) && r.Offset < erased[r.Partition] {
				return errFound
			}
			return nil
		})
	}
	if errors.Is(err, errFound) {
		err = t.kafka.TrimRejects(ctx, settings.Topic, 0)
	}
	if err == nil {
		t.erased[settings.Topic] = erased
	}
	return err
}

// blankStream overwrites the lines that have left the stream of a graph that erases nodes.
func (t *trimmer) blankStream(ctx context.Context, graph string, store *snapshot.Store) error {
	if t.nats == nil || store.Erasure().Position == nil {
		return nil
	}
	js, err := jetstream.New(t.nats)
	if err != nil {
		return err
	}
	stream, err := js.Stream(ctx, "SHOAL_"+graph)
	if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if info.State.FirstSeq == t.blanked[graph] {
		return nil
	}
	if err := embedded.BlankDropped(t.options.Service.Data, info.Config.Name, info.State.FirstSeq, info.State.FirstTime); err != nil {
		return err
	}
	t.blanked[graph] = info.State.FirstSeq
	return nil
}
