package topic

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kmsg"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/merge"
)

// A partition can lose records only from its start, so one record that waits for its
// step would keep all those behind it. Such records are therefore copied to a second
// topic before the partition is cut, and a source that misses one reads the copy in its
// place. Positions go on naming the original, so no event can count twice.
//
// An offset that holds no record, such as that of a transaction's marker, gets an empty
// copy. An offset with no copy at all is then known to be lost.

// copiesSuffix makes the name of the topic that holds a topic's copies.
const copiesSuffix = ".shoal-waiting"

// copies are those of one partition, by the offset of the original.
type copies map[int64][]byte

// copyKey is the key of a copy. Its value is the original, in Kafka's own encoding.
type copyKey struct {
	TopicID   [16]byte
	Partition int32
	Offset    int64
}

func encodeCopy(r *broker.Record) []byte {
	encoded := kmsg.Record{TimestampDelta64: r.Timestamp.UnixMilli(), Key: r.Key, Value: r.Value}
	for _, h := range r.Headers {
		encoded.Headers = append(encoded.Headers, kmsg.Header{Key: h.Key, Value: h.Value})
	}
	return encoded.AppendTo(nil)
}

// readCopies returns the copies of each partition. Most topics have none.
func readCopies(ctx context.Context, client *broker.Client, of broker.Topic) ([]copies, error) {
	found := make([]copies, len(of.Leaders))
	for i := range found {
		found[i] = copies{}
	}
	for {
		t, spans, err := client.AwaitSpans(ctx, of.Name+copiesSuffix, nil)
		if errors.Is(err, broker.ErrNoTopic) || broker.Permanent(err) {
			return found, nil
		}
		if err == nil {
			err = client.Scan(ctx, t, 0, spans[0], func(r *broker.Record) bool {
				var key copyKey
				if _, err := binary.Decode(r.Key, binary.BigEndian, &key); err == nil &&
					key.TopicID == of.ID && key.Partition >= 0 && int(key.Partition) < len(found) {
					found[key.Partition][key.Offset] = r.Value
				}
				return true
			})
		}
		// Otherwise newer copies have just replaced those that were being read.
		if !errors.Is(err, kerr.OffsetOutOfRange) {
			return found, client.Explain(err)
		}
	}
}

// firstMissing returns the first offset from an offset on that a mark has yet to
// consume, and that has no copy.
func (c copies) firstMissing(mark merge.Mark, from int64) int64 {
	for {
		from = mark.Unconsumed(from)
		if _, ok := c[from]; !ok {
			return from
		}
		from++
	}
}

// answer returns the originals of a span, as a fetch would have found them.
func (c copies) answer(span broker.Span) broker.Answer {
	return func() (broker.Fetched, error) {
		fetched := broker.Fetched{Next: span.End, End: -1}
		for _, offset := range slices.Sorted(maps.Keys(c)) {
			if offset < span.First || offset >= span.End || len(c[offset]) == 0 {
				continue
			}
			var encoded kmsg.Record
			if err := encoded.ReadFrom(c[offset]); err != nil {
				return fetched, fmt.Errorf("the copy of offset %d is damaged: %w", offset, err)
			}
			r := &broker.Record{Offset: offset, Timestamp: time.UnixMilli(encoded.TimestampDelta64), Key: encoded.Key, Value: encoded.Value}
			for _, h := range encoded.Headers {
				r.Headers = append(r.Headers, broker.Header{Key: h.Key, Value: h.Value})
			}
			fetched.Records = append(fetched.Records, r)
		}
		return fetched, nil
	}
}

// CopyWaiting appends a copy of each record that one of the positions has yet to consume,
// up to an offset for each partition. The topic of copies must exist. Earlier copies
// can be deleted afterwards, since those that are still needed are written again.
func CopyWaiting(ctx context.Context, settings config.Kafka, before []int64, positions []merge.Position) error {
	client, err := broker.Dial(ctx, settings)
	if err != nil {
		return err
	}
	defer client.Close()
	t, spans, err := client.AwaitSpans(ctx, settings.Topic, nil)
	if err != nil {
		return client.Explain(err)
	}
	earlier, err := readCopies(ctx, client, t)
	if err != nil {
		return err
	}
	writer := client.Writer(t.Name + copiesSuffix)
	defer writer.Close()
	for i := range min(len(before), len(spans)) {
		c := copier{client, writer, t, i, positions}
		if err := c.copy(ctx, earlier[i], broker.Span{First: spans[i].First, End: before[i]}); err != nil {
			return fmt.Errorf("copy the records that wait in topic %q, partition %d: %w", t.Name, i, err)
		}
	}
	return nil
}

// copier copies from one partition.
type copier struct {
	client    *broker.Client
	writer    *broker.Writer
	topic     broker.Topic
	partition int
	positions []merge.Position
}

// needed returns the first offset from an offset on that some position has yet to consume.
func (c copier) needed(from int64) int64 {
	first := int64(math.MaxInt64)
	for _, p := range c.positions {
		if p.TopicID != c.topic.ID || c.partition >= len(p.Marks) {
			return from
		}
		first = min(first, p.Marks[c.partition].Unconsumed(from))
	}
	return first
}

// copy takes what comes before the span from the earlier copies, and the span itself
// from the partition.
func (c copier) copy(ctx context.Context, earlier copies, span broker.Span) error {
	maps.DeleteFunc(earlier, func(offset int64, _ []byte) bool { return offset >= span.First || c.needed(offset) != offset })
	if err := c.write(ctx, earlier); err != nil {
		return err
	}
	for offset := c.needed(span.First); offset < span.End; {
		fetched, err := c.client.Fetch(ctx, c.topic, []broker.Want{{Partition: c.partition, Offset: offset}}, 0)[0]()
		if err != nil || fetched.Next == offset {
			return cmp.Or(err, errors.New("a transaction is still open"))
		}
		found := copies{}
		for ; offset < min(fetched.Next, span.End); offset = c.needed(offset + 1) {
			found[offset] = nil
		}
		for _, r := range fetched.Records {
			if _, needed := found[r.Offset]; needed {
				found[r.Offset] = encodeCopy(r)
			}
		}
		if err := c.write(ctx, found); err != nil {
			return err
		}
	}
	return nil
}

func (c copier) write(ctx context.Context, found copies) error {
	records := make([]broker.Record, 0, len(found))
	for _, offset := range slices.Sorted(maps.Keys(found)) {
		key, err := binary.Append(nil, binary.BigEndian, copyKey{c.topic.ID, int32(c.partition), offset})
		if err != nil {
			return err
		}
		records = append(records, broker.Record{Key: key, Value: found[offset]})
	}
	_, err := c.writer.Write(ctx, records)
	return err
}
