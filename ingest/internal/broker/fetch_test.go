package broker

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
)

var codecs = []kgo.CompressionCodec{kgo.GzipCompression(), kgo.SnappyCompression(), kgo.Lz4Compression(), kgo.ZstdCompression()}

// batch spans the offsets from first up to end, and holds the first n of them.
func batch(first, end int64, n int, changes ...func(*kmsg.RecordBatch)) []byte {
	b := newBatch(time.Unix(1, 0), make([]Record, n), maxBatch)
	b.FirstOffset, b.LastOffsetDelta = first, int32(end-first-1)
	for _, change := range changes {
		change(&b)
	}
	return seal(&b)
}

func packed(tb testing.TB, codec kgo.CompressionCodec, content []byte) func(*kmsg.RecordBatch) {
	tb.Helper()
	compressor, err := kgo.DefaultCompressor(codec)
	if err != nil {
		tb.Fatal(err)
	}
	return func(b *kmsg.RecordBatch) {
		if content == nil {
			content = b.Records
		}
		out, kind := compressor.Compress(new(bytes.Buffer), content)
		b.Records, b.Attributes = out, int16(kind)
	}
}

func parseAt(offset int64, batches ...[]byte) (Fetched, error) {
	return parse(&kmsg.FetchResponseTopicPartition{RecordBatches: slices.Concat(batches...)}, offset)
}

func TestParseAdvancesByTheBatchHeader(t *testing.T) {
	damaged := batch(2, 4, 2)
	damaged[len(damaged)-1]++
	for name, c := range map[string]struct {
		offset  int64
		batches [][]byte
		records int
		next    int64
	}{
		"nothing":                   {5, nil, 0, 5},
		"a compacted tail":          {0, [][]byte{batch(0, 9, 2)}, 2, 9},
		"two empty batches":         {0, [][]byte{batch(0, 3, 0), batch(3, 6, 0)}, 0, 6},
		"records before the offset": {3, [][]byte{batch(0, 5, 5)}, 2, 5},
		"a batch cut off":           {0, [][]byte{batch(0, 2, 2), batch(2, 9, 7)[:70]}, 2, 2},
		"a bad CRC later on":        {0, [][]byte{batch(0, 2, 2), damaged, batch(4, 5, 1)}, 2, 2},
		"too many records":          {0, [][]byte{batch(0, fetchRecords, fetchRecords), batch(fetchRecords, fetchRecords+1, 1)}, fetchRecords, fetchRecords},
	} {
		if f, err := parseAt(c.offset, c.batches...); err != nil || len(f.Records) != c.records || f.Next != c.next {
			t.Errorf("%s: %d records, next %d, %v", name, len(f.Records), f.Next, err)
		}
	}
}

func TestParseReportsWhereABadBatchEnds(t *testing.T) {
	damaged := batch(0, 4, 4)
	damaged[len(damaged)-1]++
	for name, bad := range map[string][]byte{
		"bad CRC":          damaged,
		"no such codec":    batch(0, 4, 4, func(b *kmsg.RecordBatch) { b.Attributes = 7 }),
		"garbled records":  batch(0, 4, 4, func(b *kmsg.RecordBatch) { b.Records = []byte{0x7f} }),
		"too many records": batch(0, 4, 4, func(b *kmsg.RecordBatch) { b.NumRecords = maxBatchRecords + 1 }),
	} {
		_, err := parseAt(0, bad)
		if got, ok := errors.AsType[*BatchError](err); !ok || got.Next != 4 {
			t.Errorf("%s: %#v", name, err)
		}
	}
}

func TestNoCodecUnpacksPastTheLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("packs 64 MiB with each codec")
	}
	bomb := make([]byte, maxBatch+1)
	for i, codec := range codecs {
		if _, err := parseAt(0, batch(0, 1, 1, packed(t, codec, bomb))); !errors.Is(err, ErrTooLarge) {
			t.Errorf("codec %d: %v", i+1, err)
		}
	}
}

func TestFetchStopsUnpackingWhenItHasEnough(t *testing.T) {
	large := newBatch(time.Unix(1, 0), []Record{{Value: make([]byte, fetchBytes)}}, maxBatch).Records
	for i, codec := range codecs {
		f, err := parseAt(0, batch(0, 1, 1, packed(t, codec, large)), batch(1, 2, 1, packed(t, codec, nil)))
		if err != nil || len(f.Records) != 1 || f.Next != 1 {
			t.Errorf("codec %d: %d records, next %d, %v", i+1, len(f.Records), f.Next, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add(slices.Concat(batch(0, 3, 2), batch(3, 6, 0)))
	for _, codec := range codecs {
		f.Add(batch(0, 3, 3, packed(f, codec, nil)))
	}
	f.Fuzz(func(t *testing.T, batches []byte) {
		if len(batches) >= headerSize { // Let mutations past the CRC.
			binary.BigEndian.PutUint32(batches[crcAt:], crc32.Checksum(batches[attributesAt:], castagnoli))
		}
		// A reader that neither advanced nor failed would spin.
		if got, err := parseAt(1, batches); err == nil && len(batches) > 0 && got.Next <= 1 {
			t.Errorf("next %d, with no error", got.Next)
		}
	})
}
