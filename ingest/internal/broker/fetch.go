package broker

import (
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

// MaxFetch is the most bytes that a fetch asks for. A broker sends more if the
// first batch is larger.
const MaxFetch = 1 << 20

// Record is a Kafka record.
type Record = kgo.Record

// Header is a header of a Record.
type Header = kgo.RecordHeader

// Fetched is what a fetch found.
type Fetched struct {
	// Records are committed, and none is before the offset asked for.
	Records []*Record
	// Next is the offset to ask for next. It passes over transaction markers,
	// aborted records, and those that compaction removed.
	Next int64
	// End is the end of the partition. Next stays short of it while a
	// transaction is open.
	End int64
}

// BatchError says that the batch of records at the offset asked for cannot be read.
type BatchError struct {
	// Next is the offset after the batch.
	Next int64
	Err  error
}

func (e *BatchError) Error() string { return e.Err.Error() }
func (e *BatchError) Unwrap() error { return e.Err }

// Fetch reads about size bytes from offset on, and waits that long for the first.
func (p Partition) Fetch(ctx context.Context, offset int64, size int, wait time.Duration) (f Fetched, err error) {
	want := kmsg.NewFetchRequestTopicPartition()
	want.Partition, want.FetchOffset, want.PartitionMaxBytes = p.number, offset, narrow(size)
	request := kmsg.NewPtrFetchRequest()
	request.MinBytes, request.MaxBytes, request.MaxWaitMillis = 1, narrow(size), narrow(int(wait.Milliseconds()))
	request.IsolationLevel = 1 // read committed
	// Since Kafka 3.1 a fetch goes by id, so it cannot read a namesake by mistake.
	request.Topics = []kmsg.FetchRequestTopic{{Topic: p.topic, TopicID: p.id, Partitions: []kmsg.FetchRequestTopicPartition{want}}}
	err = p.atLeader(ctx, func(leader int32) error {
		response, err := call[*kmsg.FetchResponse](ctx, p.client, leader, request)
		switch {
		case err != nil:
			return err
		case response.ErrorCode != 0:
			return kerr.ErrorForCode(response.ErrorCode)
		case len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1:
			return errEmptyAnswer
		}
		f, err = parse(&response.Topics[0].Partitions[0], offset)
		return err
	})
	return f, err
}

// Scan visits the records from offset up to end, for as long as visit says so.
// It stops early at a transaction that is still open.
func (p Partition) Scan(ctx context.Context, offset, end int64, visit func(*Record) bool) error {
	for offset < end {
		var f Fetched
		err := Retry(ctx, Settle, func(ctx context.Context) (err error) {
			f, err = p.Fetch(ctx, offset, MaxFetch, 0)
			return err
		})
		if err != nil || f.Next == offset {
			return err
		}
		for _, r := range f.Records {
			if r.Offset >= end || !visit(r) {
				return nil
			}
		}
		offset = f.Next
	}
	return nil
}

// The offsets of fields in the header of a batch, and the header's size.
const (
	lengthAt     = 8
	magicAt      = 16
	crcAt        = 17
	attributesAt = 21
	lastDeltaAt  = 23
	countAt      = 57
	headerSize   = 61
)

// parse checks, unpacks and filters the batches of an answer.
func parse(answer *kmsg.FetchResponseTopicPartition, offset int64) (Fetched, error) {
	if err := kerr.ErrorForCode(answer.ErrorCode); err != nil {
		return Fetched{}, err
	}
	batches, afterFirst, err := trim(answer.RecordBatches, offset)
	if err != nil {
		return Fetched{}, &BatchError{afterFirst, err}
	}
	answer.RecordBatches = batches
	options := kgo.ProcessFetchPartitionOpts{Offset: offset, IsolationLevel: kgo.ReadCommitted()}
	found, next := kgo.ProcessFetchPartition(options, answer, new(unpacker), nil)
	// A bad batch behind good ones is left for the next fetch, where it comes first.
	if next == offset && len(batches) > 0 {
		if errors.Is(found.Err, kgo.ErrMaxDecompress) {
			return Fetched{}, &BatchError{afterFirst, ErrTooLarge}
		}
		// A broker always sends the first batch whole.
		return Fetched{}, &BatchError{afterFirst, cmp.Or(found.Err, errors.New("the batch is cut short"))}
	}
	return Fetched{Records: found.Records, Next: next, End: answer.HighWatermark}, nil
}

// trim keeps as many batches as hold about fetchRecords records, and returns
// the offset after the first.
func trim(batches []byte, offset int64) (kept []byte, afterFirst int64, err error) {
	afterFirst = offset + 1
	var size, records int64
	for rest := batches; len(rest) >= headerSize && records < fetchRecords; rest = batches[size:] {
		field := func(at int) int64 { return int64(binary.BigEndian.Uint32(rest[at:])) }
		count := int64(1) // The formats before Kafka 0.11 do not say.
		if rest[magicAt] == 2 {
			count = field(countAt)
			if size == 0 {
				afterFirst = max(afterFirst, field(0)<<32+field(4)+field(lastDeltaAt)+1)
			}
		}
		switch {
		case rest[magicAt] > 2:
			err = fmt.Errorf("unknown record format %d", rest[magicAt])
		case count > maxBatchRecords:
			err = ErrTooLarge
		}
		if err != nil && size == 0 {
			return nil, afterFirst, err
		}
		if err != nil {
			return batches[:size], afterFirst, nil // The next fetch reports it.
		}
		size, records = min(size+lengthAt+4+field(lengthAt), int64(len(batches))), records+count
	}
	if records < fetchRecords {
		return batches, afterFirst, nil
	}
	return batches[:size], afterFirst, nil
}
