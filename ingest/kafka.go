package ingest

import (
	"cmp"
	"context"
	"log/slog"
	"math"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/topic"
)

// KafkaOptions say which topic to read, how to cut it, and where to resume.
type KafkaOptions struct {
	Kafka    config.Kafka
	Input    config.Input
	Tracking config.Tracking
	// Position is that of the last stored batch. It is nil for a new graph, which
	// starts at Kafka.Start.
	Position []byte
	// After is the end of the last stored step, or zero if there is none.
	After time.Time
	// Log takes outages, rejects and advice. Nil means slog.Default().
	Log *slog.Logger
}

// KafkaSource merges the partitions of a topic by event time, and cuts them into
// steps. Records that it cannot read go to the topic's topic of rejects.
//
// Next is for one goroutine. The other methods are for any.
type KafkaSource struct{ source *topic.Source }

// OpenKafka starts to read a topic. It fails if the brokers are out of reach, if
// the topic is missing, or if events after Position are gone. ctx bounds only
// these checks.
func OpenKafka(ctx context.Context, o KafkaOptions) (*KafkaSource, error) {
	o.Kafka, o.Input, o.Tracking = o.Kafka.WithDefaults(), o.Input.WithDefaults(), o.Tracking.WithDefaults()
	o.Tracking.TimeZone = cmp.Or(o.Tracking.TimeZone, o.Input.TimeZone)
	o.Input.Actions = o.Input.Actions || o.Tracking.Actions
	if err := cmp.Or(o.Tracking.Validate(), o.Input.ValidateForKafka()); err != nil {
		return nil, err
	}
	source, err := topic.Open(ctx, topic.Options{
		Kafka: o.Kafka, Tracking: o.Tracking, Position: o.Position, After: o.After, MaxSkew: o.Input.MaxSkew,
		Log: cmp.Or(o.Log, slog.Default()), NewDecode: recordDecoders(o),
	})
	if err != nil {
		return nil, err
	}
	return &KafkaSource{source}, nil
}

// Next waits for the next batch, whose events are valid until the next call.
//
// expiry is the tracker's NextExpiry after all earlier batches, or zero. When
// event time reaches it with no event, a batch says so. A batch that has only a
// Position is a bookmark, to be stored without a step.
//
// If ctx ends, nothing is lost and Next can be called again. Any other error is
// final. An outage is not an error: Next waits for it to pass.
func (s *KafkaSource) Next(ctx context.Context, expiry time.Time) (Batch, error) {
	cut, position, err := s.source.Next(ctx, expiry)
	return Batch{Events: cut.Events, More: cut.More, End: cut.End, Position: position}, err
}

// Stored says that a batch's Position is durable. Its offsets are then committed
// in the background, under the group shoal-<graph>, for lag monitors.
func (s *KafkaSource) Stored(position []byte) { s.source.Stored(position) }

// Counts returns the totals since the source was opened.
func (s *KafkaSource) Counts() Counts { return Counts(s.source.Counts()) }

// Lag returns how many records of the topic have yet to be read. It stays current
// while Next is not called, and is out of date only while Health returns an error.
func (s *KafkaSource) Lag() int64 { return s.source.Lag() }

// Waiting returns how many events have been read, and wait for their step to close.
func (s *KafkaSource) Waiting() int64 { return s.source.Waiting() }

// Health returns nil while all partitions can be read, and otherwise the cause.
func (s *KafkaSource) Health() error { return s.source.Health() }

// Close stops the reading.
func (s *KafkaSource) Close() error {
	s.source.Close()
	return nil
}

// Sample visits the first messages of each partition of a topic, at most limit
// in all. It does not wait for more, and writes nothing to the cluster.
func Sample(ctx context.Context, k config.Kafka, limit int, visit func(partition int, offset int64, m Message) error) error {
	return topic.Sample(ctx, k.WithDefaults(), "", limit, func(partition int, r *broker.Record) error {
		return visit(partition, r.Offset, messageOf(r))
	})
}

// Rejected is a message that could not be read, as it was in the topic.
type Rejected struct {
	Message
	Partition int
	Offset    int64
	Reason    string
}

// Rejects visits the rejected messages of a topic, in the order of rejection.
func Rejects(ctx context.Context, k config.Kafka, visit func(Rejected) error) error {
	return topic.Sample(ctx, k.WithDefaults(), topic.RejectedSuffix, math.MaxInt, func(_ int, r *broker.Record) error {
		from, m := topic.Origin(r), messageOf(r)
		m.Time = from.Time
		return visit(Rejected{m, from.Partition, from.Offset, from.Reason})
	})
}
