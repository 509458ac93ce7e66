package topic

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/merge"
)

const lossAdvice = "start with --accept-loss to go on without them, or rebuild the graph after shoal reset"

// locate returns where to read each partition from, having checked that the
// topic still holds all that comes after the stored position.
func (s *Source) locate(ctx context.Context) ([]merge.Mark, error) {
	id, spans, err := survey(ctx, s.client, s.Kafka.Topic)
	if err != nil {
		return nil, s.client.Explain(err)
	}
	s.id = id
	if len(s.Position) == 0 {
		marks, err := s.begin(ctx, spans)
		return marks, s.client.Explain(err)
	}

	stored, err := merge.DecodePosition(s.Position)
	if err != nil {
		return nil, err
	}
	if err := s.checkSameTopic(stored, spans); err != nil {
		if !s.Kafka.AcceptLoss {
			return nil, err
		}
		s.Log.Warn("the topic is not the one that was read before, and is read from its start", "topic", s.Kafka.Topic)
		return earliest(spans), nil
	}
	// A partition that was added since is owed from offset 0.
	marks := make([]merge.Mark, len(spans))
	copy(marks, stored.Marks)
	for i, span := range spans {
		switch next := marks[i].Next.Offset(); {
		case next > span.end && !s.Kafka.AcceptLoss:
			return nil, s.errShortened(i, next, span.end)
		case next > span.end:
			s.Log.Warn("the partition has lost its last records, and is read from its end", "partition", i, "was", next, "end", span.end)
			marks[i] = marks[i].Truncate(span.end)
		case marks[i].First() < span.first && !s.Kafka.AcceptLoss:
			return nil, s.errDeleted(i, marks[i].First(), span.first)
		}
	}
	return marks, nil
}

func (s *Source) checkSameTopic(stored merge.Position, spans []span) error {
	if stored.Topic != s.Kafka.Topic {
		return fmt.Errorf("this graph was read from topic %q, not %q; check --topic, switch to the new topic with --accept-loss, or rebuild the graph after shoal reset",
			stored.Topic, s.Kafka.Topic)
	}
	if len(stored.Marks) > len(spans) || differ(stored.TopicID, s.id) {
		return s.errRecreated()
	}
	return nil
}

// differ reports whether two ids are known, and are of different topics.
func differ(a, b [16]byte) bool {
	var unknown [16]byte
	return a != b && a != unknown && b != unknown
}

// begin returns where a new graph starts.
func (s *Source) begin(ctx context.Context, spans []span) ([]merge.Mark, error) {
	marks := earliest(spans)
	if s.Kafka.Start == "earliest" {
		return marks, nil
	}
	from := s.Kafka.StartTime()
	for i, span := range spans {
		offset := int64(-1)
		if !from.IsZero() {
			// A record is stamped when its event happens or later, so this skips
			// nothing that is wanted. The mark's From does the rest.
			var err error
			if offset, err = s.client.Partition(s.Kafka.Topic, s.id, i).OffsetAt(ctx, from); err != nil {
				return nil, err
			}
		}
		if offset < 0 {
			offset = span.end
		}
		marks[i] = merge.Mark{Next: merge.PlaceOf(offset, 0), From: from}
	}
	return marks, nil
}

func earliest(spans []span) []merge.Mark {
	marks := make([]merge.Mark, len(spans))
	for i, span := range spans {
		marks[i].Next = merge.PlaceOf(span.first, 0)
	}
	return marks
}

func (s *Source) errDeleted(partition int, from, first int64) error {
	return fmt.Errorf("events are lost: retention removed offsets %d to %d of topic %q, partition %d, before they were read; %s",
		from, first-1, s.Kafka.Topic, partition, lossAdvice)
}

func (s *Source) errShortened(partition int, next, end int64) error {
	return fmt.Errorf("events may be lost: topic %q, partition %d, was read up to offset %d but now ends at %d, so it was truncated or made again; %s",
		s.Kafka.Topic, partition, next, end, lossAdvice)
}

func (s *Source) errRecreated() error {
	return fmt.Errorf("events may be lost: topic %q was deleted and made again since it was last read; %s", s.Kafka.Topic, lossAdvice)
}

// describe waits out an election, but not a topic that is missing.
func describe(ctx context.Context, client *broker.Client, name string) (topic broker.Topic, err error) {
	var missing error
	err = broker.Retry(ctx, broker.Settle, func(ctx context.Context) (err error) {
		if topic, err = client.Describe(ctx, name); errors.Is(err, broker.ErrNoTopic) {
			missing, err = err, nil
		}
		return err
	})
	return topic, cmp.Or(err, missing)
}

// span is the offsets that a partition holds, from first up to end.
type span struct{ first, end int64 }

// survey returns the id of a topic and the span of each partition.
func survey(ctx context.Context, client *broker.Client, name string) ([16]byte, []span, error) {
	topic, err := describe(ctx, client, name)
	spans := make([]span, topic.Partitions())
	for i := 0; i < len(spans) && err == nil; i++ {
		err = broker.Retry(ctx, broker.Settle, func(ctx context.Context) (err error) {
			spans[i].first, spans[i].end, err = client.Partition(name, topic.ID, i).Bounds(ctx)
			return err
		})
	}
	return topic.ID, spans, err
}
