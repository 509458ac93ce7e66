package pipeline

import (
	"cmp"
	"context"
	"log/slog"
	"path/filepath"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/archive"
	"github.com/shoal/shoal/internal/app/metrics"
	"github.com/shoal/shoal/internal/app/web"
	"github.com/shoal/shoal/internal/app/web/names"
	"github.com/shoal/shoal/internal/base/throttle"
	"github.com/shoal/shoal/internal/settings"
	"github.com/shoal/shoal/sink"
	"github.com/shoal/shoal/snapshot"
)

// graph holds the parts that take one graph's events from its topic to its stream.
// Reading, tracking, storing and publishing each run on their own goroutines.
// The publisher reads only from the store, so nothing is told before it is durable.
type graph struct {
	options ServiceOptions
	log     *slog.Logger
	closers closers

	source    *ingest.KafkaSource
	stepper   stepper
	turns     turns
	quiet     quiet
	store     *snapshot.Store
	archive   *archive.Archive // nil without a group
	conn      *nats.Conn
	publisher *sink.Publisher
	connected chan struct{} // closed once publisher is set

	web      *web.Graph
	names    *names.Table
	metrics  *metrics.Graph
	slowWarn throttle.Log
}

func storeDir(data, graph string) string { return filepath.Join(data, "graphs", graph) }

// openGraph recovers a graph from its store, and from the archive if it has one.
func openGraph(o ServiceOptions, claimed *archive.Archive) (*graph, error) {
	o.Tracking.TimeZone, o.Input = o.Input.TimeZone, inputFor(o.Tracking, o.Input)
	table, err := names.Read(o.Names)
	if err != nil {
		return nil, err
	}
	g := &graph{
		options: o, names: table, log: o.Log.With("graph", o.Tracking.Graph), turns: newTurns(), archive: claimed,
		connected: make(chan struct{}),
	}
	warnOfShortWindow(o.Tracking, g.log)
	began, dir := time.Now(), storeDir(o.Service.Data, o.Tracking.Graph)
	options := snapshot.Options{Tracking: o.Tracking, Retune: o.Service.Retune, Retain: o.Service.Retain, Delivered: g.published, Log: g.log}
	if claimed != nil {
		options.Archive = claimed
	}
	store, tracker, err := snapshot.Open(dir, options)
	if err != nil {
		return nil, err
	}
	g.options.Tracking = tracker.Settings() // a stored graph may have kept its method
	g.store, g.stepper = store, stepper{tracker: tracker, rule: settings.Steps(g.options.Tracking), live: true, emit: g.commit}
	g.closers.add(store.Close)
	if stats := store.Stats(); stats.Last > 0 {
		g.log.Info("recovered", "store", dir, "step", stats.Last, "checkpoint", stats.Checkpoint,
			"took", time.Since(began).Round(time.Millisecond), "method", g.options.Tracking.Method)
	} else {
		g.log.Info("the graph has no step yet", "method", g.options.Tracking.Method)
	}
	return g, nil
}

// close releases all that the graph holds. The archive goes first, since the
// store would wait for it through an outage.
func (g *graph) close() error {
	if g.archive != nil {
		_ = g.archive.Close()
	}
	return g.closers.close()
}

// connect checks both brokers, and makes the first step if there is a file for it.
func (g *graph) connect(ctx context.Context, kafka config.Kafka, conn *nats.Conn, registry metrics.Registry) error {
	o := g.options
	producer, err := ingest.NewProducer(ctx, kafka)
	if err != nil {
		return err
	}
	g.closers.add(producer.Close)
	if len(o.Kafka.Brokers) == 0 { // the broker is the service's own
		if _, err := producer.CreateTopic(ctx); err != nil {
			return err
		}
	}
	g.conn = conn
	if g.publisher, err = sink.NewPublisher(ctx, conn, o.Tracking.Graph, g.store, g.log, sink.WithReplicas(o.Group.Replicas)); err != nil {
		return err
	}
	close(g.connected)
	g.metrics = registry.Graph(o.Tracking.Graph)
	g.closers.addFunc(g.metrics.Remove)
	g.stepper.timePhases(g.metrics.Phase)
	if err := g.begin(ctx); err != nil {
		return err
	}
	_, after := g.stepper.tracker.Last()
	g.source, err = ingest.OpenKafka(ctx, ingest.KafkaOptions{
		Kafka: kafka, Input: o.Input, Tracking: o.Tracking, Position: g.store.Position(), After: after, Log: g.log,
	})
	if err != nil {
		return err
	}
	g.closers.add(g.source.Close)
	g.metrics.Watch(g.readings)
	g.web = &web.Graph{Store: g.store, Query: g.query, Send: producer.Send, Waiting: g.source.Waiting, Input: o.Input, Label: o.label(), Names: g.names}
	return nil
}

// begin takes up the last stored step, or else makes the first from --initial.
func (g *graph) begin(ctx context.Context) error {
	initial := g.options.Service.Initial
	if _, last := g.store.Range(); last > 0 {
		if initial != "" {
			g.log.Info("--initial is not read again, since the graph has begun", "file", initial)
		}
		step, _, err := g.store.Summary(last)
		g.metrics.Show(step)
		return err
	}
	if initial == "" {
		return nil
	}
	g.log.Info("reading the first step", "file", initial)
	if err := g.stepper.initial(ctx, initial, ingest.FileOptions{Input: g.options.Input, Directed: g.options.Tracking.Directed, Stdin: g.options.Stdin, Log: g.log}); err != nil {
		return err
	}
	return g.store.Wait(ctx, 1)
}

// ready returns why events do not get from the topic to the stream, or nil.
func (g *graph) ready() error {
	err := cmp.Or(g.source.Health(), g.stepper.health(), g.publisher.Health())
	if err == nil && g.archive != nil {
		return g.archive.Health()
	}
	return err
}

// query lends the tracker to read between two steps.
func (g *graph) query(ctx context.Context, read func(*incremental.Tracker)) error {
	return g.turns.borrow(ctx, func() { read(g.stepper.tracker) })
}

func (g *graph) published() uint64 {
	select {
	case <-g.connected:
		return g.publisher.Published()
	default:
		return 0
	}
}

func (g *graph) readings() metrics.Readings {
	counts, stats := g.source.Counts(), g.store.Stats()
	return metrics.Readings{
		Rejected: counts.Rejected, Skipped: counts.Skipped, Late: counts.Late, Early: counts.Early, Lag: g.source.Lag(), Waiting: g.source.Waiting(),
		Published: g.published(), First: stats.First, Last: stats.Last, Checkpoint: stats.Checkpoint, Indexed: stats.Indexed,
		StoreBytes: g.store.Size(), Syncs: stats.Syncs, SyncTime: stats.SyncTime,
	}
}
