package ingest

import (
	"context"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/merge"
	"github.com/shoal/shoal/ingest/internal/topic"
)

// Progress is how far a [KafkaSource] had come at one of its positions.
type Progress struct {
	Topic string
	// TopicID tells a topic from another of its name. It is zero if the broker gives none.
	TopicID [16]byte
	// By partition: all records before Resume have been consumed, and none from Reached on.
	Resume, Reached []int64

	marks []merge.Mark // exactly which events have been consumed
}

// ProgressAt reads the Position of a Batch. An empty one has no partitions.
func ProgressAt(position []byte) (Progress, error) {
	if len(position) == 0 {
		return Progress{}, nil
	}
	decoded, err := merge.DecodePosition(position)
	p := Progress{Topic: decoded.Topic, TopicID: decoded.TopicID, marks: decoded.Marks}
	for _, mark := range decoded.Marks {
		p.Resume, p.Reached = append(p.Resume, mark.First()), append(p.Reached, mark.Next.Offset())
		if mark.Next != merge.PlaceOf(mark.Next.Offset(), 0) {
			p.Reached[len(p.Reached)-1]++
		}
	}
	return p, err
}

// Earliest returns the Progress of a source that is about to read the oldest records
// that a topic still holds. It writes nothing to the cluster.
func Earliest(ctx context.Context, k config.Kafka) (Progress, error) {
	client, err := broker.Dial(ctx, k)
	if err != nil {
		return Progress{}, err
	}
	defer client.Close()
	t, spans, err := client.AwaitSpans(ctx, k.Topic, nil)
	p := Progress{Topic: k.Topic, TopicID: t.ID}
	for _, span := range spans {
		p.Resume, p.Reached = append(p.Resume, span.First), append(p.Reached, span.First)
	}
	return p, client.Explain(err)
}

// CopyWaiting lets a topic lose its records before an offset for each partition, though
// some of them still wait for their step. It copies those that any of the readers, which
// come from [ProgressAt], has yet to consume. A [KafkaSource] reads such a copy when it
// finds the original gone.
//
// The copies go to the topic whose name adds ".shoal-waiting", which must exist and have
// one partition. What that topic held before the call can be deleted after it.
func CopyWaiting(ctx context.Context, k config.Kafka, before []int64, readers []Progress) error {
	var positions []merge.Position
	for _, p := range readers {
		positions = append(positions, merge.Position{TopicID: p.TopicID, Marks: p.marks})
	}
	return topic.CopyWaiting(ctx, k.WithDefaults(), before, positions)
}
