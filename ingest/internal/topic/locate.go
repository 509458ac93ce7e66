package topic

import (
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/merge"
)

const lossAdvice = "start with --accept-loss to go on without them, or rebuild the graph after shoal reset"

// locate returns where to read each partition from, having checked that the
// topic still holds all that comes after the stored position.
func (s *Source) locate(ctx context.Context) (t broker.Topic, marks []merge.Mark, err error) {
	var stored merge.Position
	if len(s.Position) > 0 {
		if stored, err = merge.DecodePosition(s.Position); err != nil {
			return t, nil, err
		}
	}
	t, spans, err := s.client.AwaitSpans(ctx, s.Kafka.Topic, stored.Epochs)
	if err != nil {
		return t, nil, s.client.Explain(err)
	}
	s.id = t.ID
	switch other := s.checkSameTopic(stored, t); {
	case len(s.Position) == 0:
		return s.begin(ctx, t, spans)
	case other != nil && !s.Kafka.AcceptLoss:
		return t, nil, other
	case other != nil:
		s.Log.Warn("the topic is not the one that was read before, and is read from --start", "topic", s.Kafka.Topic, "start", s.Kafka.Start)
		return s.begin(ctx, t, spans)
	}
	// A partition that was added since is owed from offset 0.
	marks = make([]merge.Mark, len(spans))
	copy(marks, stored.Marks)
	copiesOf := s.lazyCopies(ctx, t)
	for i, span := range spans {
		if next := marks[i].Next.Offset(); next > span.Kept && s.Kafka.AcceptLoss {
			s.Log.Warn("the partition has lost its last records, and is read from where they began", "partition", i, "was", next, "end", span.Kept)
			marks[i] = marks[i].Truncate(span.Kept)
		}
		copied, err := copiesOf(i, marks[i].First() < span.First)
		if err != nil {
			return t, nil, err
		}
		if err := s.checkSpan(i, span, copied.firstMissing(marks[i], 0), marks[i].Next.Offset()); err != nil {
			return t, nil, err
		}
	}
	return t, marks, nil
}

// relocate makes the same checks between two sessions, and follows new partitions.
// A reader that is before the start of its partition gets there through the copies.
func (s *Source) relocate(ctx context.Context) (broker.Topic, error) {
	t, spans, err := s.client.Spans(ctx, s.Kafka.Topic, s.epochs)
	switch {
	case err != nil:
		return t, s.client.Explain(err)
	case differentIDs(t.ID, s.id):
		return t, s.halt(s.errRecreated())
	case len(spans) < len(s.readers):
		return t, fmt.Errorf("topic %q has %d partitions, and had %d", t.Name, len(spans), len(s.readers))
	case len(spans) > len(s.readers):
		s.Log.Info("the topic has new partitions", "partitions", len(spans))
		if err := s.follow(t, make([]merge.Mark, len(spans)-len(s.readers))); err != nil {
			return t, s.halt(err)
		}
	}
	copiesOf := s.lazyCopies(ctx, t)
	for i, r := range s.readers {
		gone := broker.Span{First: r.offset, End: spans[i].First}
		copied, err := copiesOf(i, gone.First < gone.End)
		if err != nil {
			return t, err
		}
		missing := copied.firstMissing(r.start, r.offset)
		if err := s.checkSpan(i, spans[i], missing, max(r.offset, r.start.Next.Offset())); err != nil {
			return t, s.halt(err)
		}
		if missing < gone.End {
			s.Log.Warn("going on without records that were deleted before they were read", "partition", i, "from", missing, "to", gone.End-1)
		}
		if gone.First < gone.End {
			if err := r.take(ctx, copied.answer(gone), time.Now()); err != nil {
				return t, err
			}
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, r := range s.readers {
		r.end, s.epochs[i] = spans[i].End, t.Leaders[i].Epoch
	}
	return t, nil
}

// lazyCopies returns a function that gives the copies of a partition. It reads them
// at most once, and only for a partition that has lost records which it needs.
func (s *Source) lazyCopies(ctx context.Context, t broker.Topic) func(partition int, needed bool) (copies, error) {
	read := sync.OnceValues(func() ([]copies, error) { return readCopies(ctx, s.client, t) })
	return func(partition int, needed bool) (copies, error) {
		if !needed {
			return nil, nil
		}
		all, err := read()
		return all[partition], err
	}
}

// follow adds a reader for each further partition.
func (s *Source) follow(t broker.Topic, marks []merge.Mark) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, mark := range marks {
		decode, err := s.NewDecode()
		if err != nil {
			return err
		}
		number := len(s.readers)
		s.merger.Add(mark)
		s.epochs = append(s.epochs, t.Leaders[number].Epoch)
		s.readers = append(s.readers, &reader{source: s, number: number, start: mark, offset: mark.First(), decode: decode})
	}
	return nil
}

// checkSpan is for a partition that is to be read from first, and has been read up to next.
func (s *Source) checkSpan(partition int, span broker.Span, first, next int64) error {
	switch {
	case next > span.Kept && span.Kept < span.End:
		return fmt.Errorf("events are lost: topic %q, partition %d, was read up to offset %d, but an unclean election truncated it at %d; %s",
			s.Kafka.Topic, partition, next, span.Kept, lossAdvice)
	case next > span.Kept:
		return fmt.Errorf("events may be lost: topic %q, partition %d, was read up to offset %d but now ends at %d, so it was truncated or made again; %s",
			s.Kafka.Topic, partition, next, span.End, lossAdvice)
	case first < span.First && !s.Kafka.AcceptLoss:
		return fmt.Errorf("events are lost: retention removed offsets %d to %d of topic %q, partition %d, before they were read; %s",
			first, span.First-1, s.Kafka.Topic, partition, lossAdvice)
	}
	return nil
}

func (s *Source) checkSameTopic(stored merge.Position, t broker.Topic) error {
	if stored.Topic != s.Kafka.Topic {
		return fmt.Errorf("this graph was read from topic %q, not %q; check --topic, switch to the new topic with --accept-loss, or rebuild the graph after shoal reset",
			stored.Topic, s.Kafka.Topic)
	}
	if len(stored.Marks) > len(t.Leaders) || differentIDs(stored.TopicID, s.id) {
		return s.errRecreated()
	}
	return nil
}

// differentIDs reports whether two ids are known, and are of different topics.
func differentIDs(a, b [16]byte) bool {
	var unknown [16]byte
	return a != b && a != unknown && b != unknown
}

// begin returns the marks that --start names.
func (s *Source) begin(ctx context.Context, t broker.Topic, spans []broker.Span) (_ broker.Topic, marks []merge.Mark, err error) {
	var stamped []int64
	from := s.Kafka.StartTime()
	if !from.IsZero() {
		// A record is stamped when its event happens or later, so this skips
		// nothing that is wanted. The mark's From does the rest.
		if stamped, err = s.client.Offsets(ctx, t, max(from.UnixMilli(), 0)); err != nil {
			return t, nil, s.client.Explain(err)
		}
	}
	for i, span := range spans {
		offset := span.End
		if s.Kafka.Start == "earliest" {
			offset = span.First
		} else if stamped != nil && stamped[i] >= 0 {
			offset = stamped[i]
		}
		marks = append(marks, merge.Mark{Next: merge.PlaceOf(offset, 0), From: from})
	}
	return t, marks, nil
}

func (s *Source) errRecreated() error {
	return fmt.Errorf("events may be lost: topic %q was deleted and made again since it was last read; %s", s.Kafka.Topic, lossAdvice)
}
