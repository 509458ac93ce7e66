package ingest

import (
	"context"
	"strconv"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/topic"
)

// Producer writes events to a topic, marked as being in shoal's own format. A
// KafkaSource applies events of equal time in the order in which they were
// sent, however many partitions there are. It is safe for concurrent use.
type Producer struct {
	client     *broker.Client
	topic      string
	partitions int

	// turn is held for a whole Send. It is a channel so that waiting can be cancelled.
	turn   chan struct{}
	writer *broker.Writer
	// sequence follows the clock in nanoseconds, so that it also rises from one
	// producer to the next.
	sequence int64
}

// NewProducer connects to the brokers. It does not create the topic.
func NewProducer(ctx context.Context, k config.Kafka) (*Producer, error) {
	k = k.WithDefaults()
	client, err := broker.Dial(ctx, k)
	if err != nil {
		return nil, err
	}
	writer := client.Writer(k.Topic, kgo.RecordPartitioner(kgo.StickyKeyPartitioner(nil)), // by murmur2, as in Java
		kgo.RecordDeliveryTimeout(time.Minute), kgo.UnknownTopicRetries(8), kgo.MetadataMaxAge(time.Minute))
	return &Producer{client: client, topic: k.Topic, partitions: k.Partitions, writer: writer, turn: make(chan struct{}, 1)}, nil
}

// CreateTopic creates the topic if it is missing, and returns how many
// partitions it has.
func (p *Producer) CreateTopic(ctx context.Context) (partitions int, err error) {
	t, err := p.client.Ensure(ctx, p.topic, p.partitions, 0)
	return len(t.Leaders), p.client.Explain(err)
}

// Send returns when all in-sync replicas have the events. It waits out an outage
// of up to a minute, and its retries write nothing twice. After an error, some
// of the events may have been written. An event with no time takes the present.
func (p *Producer) Send(ctx context.Context, events []incremental.Event) error {
	select {
	case p.turn <- struct{}{}:
		defer func() { <-p.turn }()
	case <-ctx.Done():
		return ctx.Err()
	}
	// Records carry the time of sending, as retention would delete those of an old
	// file at once. Untimed events take that time too, so it never goes back.
	p.sequence = max(p.sequence, time.Now().UnixNano())
	_, err := p.writer.Write(ctx, p.records(events, time.Unix(0, p.sequence)))
	return p.client.Explain(err)
}

// Close ends any Send, and closes the connections.
func (p *Producer) Close() error {
	p.client.Close()
	p.turn <- struct{}{}
	p.writer.Close()
	<-p.turn
	return nil
}

func (p *Producer) records(events []incremental.Event, stamp time.Time) []broker.Record {
	records := make([]broker.Record, len(events))
	headers := make([]broker.Header, len(events))
	// Keys, values and headers are cut from the front of one buffer.
	buf := make([]byte, 0, 128*len(events))
	cut := func(filled []byte) []byte {
		buf = filled[len(filled):]
		return filled
	}
	for i, e := range events {
		p.sequence++
		headers[i] = broker.Header{Key: topic.MarkHeader, Value: cut(strconv.AppendInt(buf, p.sequence, 10))}
		key := cut(appendKey(buf, e))
		records[i] = broker.Record{Key: key, Value: cut(AppendEvent(buf, e)), Headers: headers[i : i+1], Timestamp: stamp}
	}
	return records
}

// appendKey gives all events of a pair of nodes one key, whichever way round.
// The first name's length leads, so that no two pairs have the same.
func appendKey(dst []byte, e incremental.Event) []byte {
	switch {
	case e.Op == incremental.RemoveNode, e.Op == incremental.RemovePrefix:
		return append(append(dst, "node:"...), e.Src...)
	case e.Op == incremental.Remove && e.ID != "":
		return append(append(dst, "id:"...), e.ID...)
	}
	first, second := min(e.Src, e.Dst), max(e.Src, e.Dst)
	dst = append(strconv.AppendInt(dst, int64(len(first)), 10), ':')
	return append(append(append(dst, first...), ':'), second...)
}
