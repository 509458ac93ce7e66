package broker

import (
	"bytes"
	"compress/gzip"
	"context"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

const (
	// batchSize keeps well under the 1 MiB that brokers take by default.
	batchSize = 512 << 10
	// writePatience is how long a write waits for a broker to come back.
	writePatience = time.Minute
	noProducer    = -1
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Writer appends to one partition. It numbers its records, so that the broker
// drops a batch that is sent again because its acknowledgement was lost. It is
// not safe for concurrent use.
type Writer struct {
	partition Partition
	batchSize int
	known     bool // to the broker, as id and epoch
	id        int64
	epoch     int16
	sequence  int32
}

// Writer returns a Writer for the partition.
func (p Partition) Writer() *Writer { return &Writer{partition: p, batchSize: batchSize} }

// Write appends the keys, values and headers of records, in order and stamped
// with t. It returns how many of them all in-sync replicas have. If the error is
// TooLarge, that is true of the next record by itself.
func (w *Writer) Write(ctx context.Context, t time.Time, records []Record) (n int, err error) {
	for n < len(records) {
		batch := newBatch(t, records[n:], w.batchSize)
		if TooLarge(err) && batch.NumRecords == 1 {
			if err = deflate(&batch); err != nil {
				return n, err
			}
		}
		err = Retry(ctx, writePatience, func(ctx context.Context) error { return w.send(ctx, &batch) })
		switch {
		case err == nil:
			n += int(batch.NumRecords)
		case TooLarge(err) && batch.NumRecords > 1:
			w.batchSize /= 2 // The topic has a lower limit than most.
		case TooLarge(err) && batch.Attributes == 0:
			// Once more, compressed.
		default:
			// The batch may have arrived or not, so its numbers cannot be used again.
			w.known = false
			return n, err
		}
	}
	return n, nil
}

// deflate uses gzip, which every client can read.
func deflate(batch *kmsg.RecordBatch) error {
	var packed bytes.Buffer
	zip := gzip.NewWriter(&packed)
	_, err := zip.Write(batch.Records)
	err = errors.Join(err, zip.Close())
	batch.Attributes, batch.Records = int16(kgo.CodecGzip), packed.Bytes()
	return err
}

// TooLarge reports whether a broker refused a write for its size.
func TooLarge(err error) bool {
	return errors.Is(err, kerr.MessageTooLarge) || errors.Is(err, kerr.RecordListTooLarge)
}

// newBatch packs the first of the records, and as many more as fit.
func newBatch(t time.Time, records []Record, size int) kmsg.RecordBatch {
	batch := kmsg.RecordBatch{Magic: 2, PartitionLeaderEpoch: -1, FirstTimestamp: t.UnixMilli(), MaxTimestamp: t.UnixMilli()}
	var wire kmsg.Record
	var scratch []byte
	for i := range records {
		r := &records[i]
		wire = kmsg.Record{OffsetDelta: batch.NumRecords, Key: r.Key, Value: r.Value, Headers: wire.Headers[:0]}
		for _, h := range r.Headers {
			wire.Headers = append(wire.Headers, kmsg.Header(h))
		}
		// The record starts with its length, which is one byte while it is zero.
		scratch = wire.AppendTo(scratch[:0])
		if i > 0 && len(batch.Records)+len(scratch) > size {
			break
		}
		batch.Records = append(binary.AppendVarint(batch.Records, int64(len(scratch)-1)), scratch[1:]...)
		batch.NumRecords++
	}
	batch.LastOffsetDelta = batch.NumRecords - 1
	return batch
}

// seal returns a batch as it is sent, with its length and its CRC.
func seal(batch *kmsg.RecordBatch) []byte {
	batch.Length = narrow(headerSize - lengthAt - 4 + len(batch.Records))
	raw := batch.AppendTo(nil)
	binary.BigEndian.PutUint32(raw[crcAt:], crc32.Checksum(raw[attributesAt:], castagnoli))
	return raw
}

func (w *Writer) send(ctx context.Context, batch *kmsg.RecordBatch) error {
	if !w.known || w.sequence > math.MaxInt32-batch.NumRecords {
		if err := w.register(ctx); err != nil {
			return err
		}
	}
	batch.ProducerID, batch.ProducerEpoch, batch.FirstSequence = w.id, w.epoch, w.sequence

	p := w.partition
	request := kmsg.NewPtrProduceRequest()
	request.Acks = -1 // all in-sync replicas
	request.Topics = []kmsg.ProduceRequestTopic{{Topic: p.topic, Partitions: []kmsg.ProduceRequestTopicPartition{{Partition: p.number, Records: seal(batch)}}}}
	err := p.atLeader(ctx, func(leader int32) error {
		response, err := call[*kmsg.ProduceResponse](ctx, p.client, leader, request)
		if err != nil {
			return err
		}
		if len(response.Topics) != 1 || len(response.Topics[0].Partitions) != 1 {
			return errEmptyAnswer
		}
		return kerr.ErrorForCode(response.Topics[0].Partitions[0].ErrorCode)
	})
	switch {
	case err == nil, errors.Is(err, kerr.DuplicateSequenceNumber):
		if w.id != noProducer {
			w.sequence += batch.NumRecords
		}
		return nil
	case errors.Is(err, kerr.UnknownProducerID), errors.Is(err, kerr.OutOfOrderSequenceNumber), errors.Is(err, kerr.InvalidProducerEpoch):
		w.known = false
		return errors.New("the broker has forgotten this producer")
	}
	return err
}

func (w *Writer) register(ctx context.Context) error {
	response, err := call[*kmsg.InitProducerIDResponse](ctx, w.partition.client, anyBroker, kmsg.NewPtrInitProducerIDRequest())
	if err != nil {
		return err
	}
	switch err := kerr.ErrorForCode(response.ErrorCode); {
	case err == nil:
		w.id, w.epoch, w.sequence = response.ProducerID, response.ProducerEpoch, 0
	case errors.Is(err, kerr.ClusterAuthorizationFailed):
		// Before Kafka 2.8 numbering needs an ACL of its own, and writing does not.
		w.id, w.epoch, w.sequence = noProducer, -1, -1
	default:
		return err
	}
	w.known = true
	return nil
}
