package broker

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/klauspost/compress/snappy/xerial"
	"github.com/klauspost/compress/zstd"
	"github.com/segmentio/kafka-go/compress"
	"github.com/twmb/franz-go/pkg/kgo"
)

// A batch may unpack to at most maxBatch bytes and maxBatchRecords records. A
// fetch stops at the first batch that takes it past fetchBytes or fetchRecords.
const (
	maxBatch        = 64 << 20
	maxBatchRecords = 1_000_000
	fetchBytes      = 8 << 20
	fetchRecords    = 20_000
)

var (
	// ErrTooLarge says that a batch is past the limits.
	ErrTooLarge = fmt.Errorf("the batch unpacks to more than %d MiB or %d records", maxBatch>>20, maxBatchRecords)

	errEnough = errors.New("the fetch has unpacked its share")

	zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
		return zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxBatch))
	})
)

// unpacker decompresses the batches of one fetch, within the limits.
type unpacker struct{ total int }

func (u *unpacker) Decompress(src []byte, codec kgo.CompressionCodecType) ([]byte, error) {
	if u.total >= fetchBytes {
		return nil, errEnough
	}
	out, err := unpack(src, codec)
	if len(out) > maxBatch || errors.Is(err, zstd.ErrDecoderSizeExceeded) || errors.Is(err, xerial.ErrDstTooSmall) {
		return nil, kgo.ErrMaxDecompress
	}
	u.total += len(out)
	return out, err
}

func unpack(src []byte, codec kgo.CompressionCodecType) ([]byte, error) {
	switch codec {
	case kgo.CodecNone:
		return src, nil
	case kgo.CodecGzip, kgo.CodecLz4:
		reader := compress.Compression(codec).Codec().NewReader(bytes.NewReader(src))
		defer reader.Close()
		return io.ReadAll(io.LimitReader(reader, maxBatch+1))
	case kgo.CodecSnappy:
		// Snappy's longest copy turns 3 bytes into 64. Most data needs far less room.
		out, err := xerial.DecodeCapped(make([]byte, 0, min(6*len(src), maxBatch)), src)
		if errors.Is(err, xerial.ErrDstTooSmall) {
			return xerial.DecodeCapped(make([]byte, 0, min(22*len(src), maxBatch)), src)
		}
		return out, err
	case kgo.CodecZstd:
		decoder, err := zstdDecoder()
		if err != nil {
			return nil, err
		}
		return decoder.DecodeAll(src, nil)
	default:
		return nil, fmt.Errorf("unknown compression codec %d", codec)
	}
}
