package parquet

import (
	"errors"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/delta"
	"github.com/parquet-go/parquet-go/format"
)

var errCount = errors.New("a page holds more values than it claims")

func levelBits(c *parquet.Column) int { return bits.Len(uint(c.MaxDefinitionLevel())) }

// checkValues checks the encodings in which a few bytes can stand for any number of values.
func checkValues(encoding format.Encoding, data []byte, count int32) error {
	if len(data) == 0 {
		return nil
	}
	switch encoding {
	case format.PlainDictionary, format.RLEDictionary: //nolint:staticcheck // Files still have the old name.
		return checkRuns(data[1:], int(data[0]), count)
	case format.RLE:
		runs, _ := withLength(data)
		return checkRuns(runs, 1, count)
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		_, err := skipDeltas(data, count)
		return err
	case format.DeltaByteArray:
		return checkPrefixes(data, count)
	}
	return nil
}

// padding is how many values a writer may add to fill its last run.
const padding = 1 << 12

// checkRuns checks that runs of values of this many bits come to no more than count.
func checkRuns(data []byte, width int, count int32) error {
	c := byteReader{rest: data}
	for left := uint64(count) + padding; len(c.rest) > 0; {
		head := c.varint()
		n, size := min(head>>1, left+1), uint64(width+7)/8
		if head&1 == 1 { // Packed, in groups of eight.
			n, size = 8*n, n*uint64(width)
		}
		if n > left {
			return errCount
		} else if n > 0 {
			left -= n
			c.take(min(size, uint64(len(c.rest))))
		}
	}
	return c.err
}

// skipDeltas returns what follows a block of at most count integers in the encoding
// DELTA_BINARY_PACKED.
func skipDeltas(data []byte, count int32) ([]byte, error) {
	c := byteReader{rest: data}
	inBlock, parts, total := c.varint(), c.varint(), c.varint()
	c.varint() // The first value.
	if total > uint64(count) || parts == 0 || parts > inBlock || inBlock > 1<<16 {
		return nil, errCount
	}
	for done := uint64(1); done < total && c.err == nil; {
		c.varint() // The least difference.
		for _, width := range c.take(parts) {
			if done < total {
				c.take(min(uint64(width)*(inBlock/parts)/8, uint64(len(c.rest))))
				done += inBlock / parts
			}
		}
	}
	return c.rest, c.err
}

// checkPrefixes checks strings that each repeat the start of the one before.
func checkPrefixes(data []byte, count int32) error {
	suffixes, err := skipDeltas(data, count)
	if err != nil {
		return err
	}
	if _, err := skipDeltas(suffixes, count); err != nil {
		return err
	}
	lengths, err := new(delta.BinaryPackedEncoding).DecodeInt32(nil, data)
	total := int64(0)
	for _, n := range lengths {
		total += int64(max(n, 0))
	}
	if total > maxPage {
		return pageLimit(maxPage>>20, "MiB")
	}
	return err
}
