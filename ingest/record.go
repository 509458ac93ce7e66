package ingest

import (
	"cmp"
	"context"
	"log/slog"
	"sync"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/topic"
)

// recordDecoders returns what makes a decoder for each reader of a topic.
func recordDecoders(o KafkaOptions) func() (topic.Decode, error) {
	var noted sync.Map
	note := func(text string) {
		if _, before := noted.LoadOrStore(text, true); !before {
			cmp.Or(o.Log, slog.Default()).Warn(text, "topic", o.Kafka.Topic)
		}
	}
	return func() (topic.Decode, error) {
		decoder, err := newDecoder(o.Input, o.Kafka.Topic, note)
		return func(ctx context.Context, dst []incremental.Event, r *broker.Record) ([]incremental.Event, error) {
			return decoder.Decode(ctx, dst, messageOf(r))
		}, err
	}
}

func messageOf(r *broker.Record) Message {
	m := Message{Key: r.Key, Value: r.Value, Time: r.Timestamp}
	for _, h := range r.Headers { // The last of a name counts.
		switch h.Key {
		case topic.MarkHeader:
			m.Marked = true
		case "__key_schema_id":
			m.KeySchema = h.Value
		case "__value_schema_id":
			m.ValueSchema = h.Value
		}
	}
	return m
}
