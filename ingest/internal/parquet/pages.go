package parquet

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"

	"github.com/shoal/shoal/ingest/internal/bounded"
)

const (
	// maxPage is the most bytes in a page, and maxValues the most values. Writers aim
	// at 1 MiB, but some put a whole row group of a column in one page.
	maxPage   = 256 << 20
	maxValues = 1 << 25
	// maxHeader leaves room for the least and greatest value, which a header may quote.
	maxHeader = 1 << 20
)

var codecs = []format.CompressionCodec{format.Uncompressed, format.Snappy, format.Gzip, format.Brotli, format.Zstd, format.Lz4Raw}

var errSize = errors.New("a page is not of the size that it claims")

// pageLimit returns the error for a page that holds more than n of a unit.
func pageLimit(n int, unit string) error {
	return limitError(fmt.Sprintf("a page holds more than the limit of %d %s: write the file again with smaller pages or row groups", n, unit))
}

// checkRowGroup checks all pages of a row group before the library decodes any. It would
// allocate whatever a header, a compressed block or a run of values asks for.
func checkRowGroup(file *io.SectionReader, group format.RowGroup, columns []*column, charge func(int64) error) error {
	var held bounded.Memory // Each column has its dictionary and one page in memory.
	for _, c := range columns {
		meta := group.Columns[c.Index()].MetaData
		if !slices.Contains(codecs, meta.Codec) || meta.Codec != c.Compression().CompressionCodec() {
			return fmt.Errorf("its compression, %s, is not read or changes between row groups: write it again with snappy or zstd", meta.Codec)
		}
		chunk := io.NewSectionReader(file, cmp.Or(meta.DictionaryPageOffset, meta.DataPageOffset), meta.TotalCompressedSize)
		dictionary, largest := 0, 0
		for at := int64(0); at < chunk.Size(); {
			header, body, next, err := readPage(chunk, at)
			if err != nil {
				return damaged(err)
			}
			if err := charge(int64(header.UncompressedPageSize) + next - at); err != nil {
				return err
			}
			size, err := checkPage(c.Column, meta.Codec, header, body)
			if err != nil {
				return damaged(err)
			}
			if header.Type == format.DictionaryPage {
				dictionary = max(dictionary, size)
			} else {
				largest = max(largest, size)
			}
			at = next
		}
		if err := held.Hold(dictionary + largest); err != nil {
			return err
		}
	}
	return nil
}

func readPage(chunk *io.SectionReader, at int64) (header *format.PageHeader, body []byte, next int64, err error) {
	var n int
	for size := 256; ; size *= 8 {
		head := make([]byte, size)
		got, _ := chunk.ReadAt(head, at) // A short read fails below.
		header = new(format.PageHeader)
		n, err = unmarshal(head[:got], header)
		if err == nil {
			break
		} else if got == maxHeader && errors.Is(err, io.ErrUnexpectedEOF) {
			return nil, nil, 0, limitError(fmt.Sprintf("the header of a page is larger than the limit of %d MiB: write the file again without statistics", maxHeader>>20))
		} else if got < size || size >= maxHeader {
			return nil, nil, 0, err
		}
	}
	at += int64(n)
	packed, plain := int64(header.CompressedPageSize), header.UncompressedPageSize
	if packed < 0 || packed > chunk.Size()-at || plain < 0 {
		return nil, nil, 0, errSize
	} else if packed > maxPage || plain > maxPage {
		return nil, nil, 0, pageLimit(maxPage>>20, "MiB")
	}
	body = make([]byte, packed)
	if n, err := chunk.ReadAt(body, at); n < len(body) {
		return nil, nil, 0, err
	}
	return header, body, at + packed, nil
}

// checkPage returns about how much memory a page takes once it is decoded.
func checkPage(c *parquet.Column, codec format.CompressionCodec, h *format.PageHeader, body []byte) (int, error) {
	var (
		count    int32
		encoding format.Encoding
		levels   []byte
	)
	size := int(h.UncompressedPageSize)
	switch h.Type {
	case format.DictionaryPage:
		count = h.DictionaryPageHeader.V.NumValues
	case format.DataPage:
		count, encoding = h.DataPageHeader.V.NumValues, h.DataPageHeader.V.Encoding
	case format.DataPageV2:
		v2 := h.DataPageHeaderV2.V
		count, encoding = v2.NumValues, v2.Encoding
		// Its levels stand uncompressed in front. Those of repetition mean nothing here.
		start := int(v2.RepetitionLevelsByteLength)
		end := start + int(v2.DefinitionLevelsByteLength)
		if start < 0 || end < start || end > min(size, len(body)) {
			return 0, errSize
		}
		levels, body, size = body[start:end], body[end:], size-end
		if v2.IsCompressed.Valid && !v2.IsCompressed.V {
			codec = format.Uncompressed
		}
	}
	if count < 0 {
		return 0, errSize
	} else if count > maxValues {
		return 0, pageLimit(maxValues, "values")
	}
	data, err := decompress(codec, body, size)
	if err != nil {
		return 0, err
	}
	if h.Type == format.DataPage && c.MaxDefinitionLevel() > 0 && h.DataPageHeader.V.DefinitionLevelEncoding == format.RLE {
		levels, data = withLength(data)
	}
	width := 8 // Of a number, or of the offset of a string.
	if c.Type().Kind() == parquet.FixedLenByteArray {
		width = max(width, c.Type().Length())
	}
	if int64(width)*int64(count) > 2*maxPage {
		return 0, pageLimit(2*maxPage>>20, "MiB of decoded values")
	}
	err = cmp.Or(checkRuns(levels, levelBits(c), count), checkValues(encoding, data, count))
	return len(body) + len(data) + width*int(count), err
}

func decompress(codec format.CompressionCodec, body []byte, size int) (data []byte, err error) {
	var r io.Reader = bytes.NewReader(body)
	switch {
	case codec == format.Uncompressed || len(body) == 0 && codec != format.Lz4Raw:
		return body, nil
	case codec == format.Snappy:
		if n, err := snappy.DecodedLen(body); err != nil || n > size {
			return nil, errSize
		}
		return snappy.Decode(nil, body)
	case codec == format.Lz4Raw:
		data = make([]byte, size)
		n, err := lz4.UncompressBlock(body, data)
		return data[:max(n, 0)], err
	case codec == format.Gzip:
		r, err = gzip.NewReader(r)
	case codec == format.Brotli:
		r = brotli.NewReader(r)
	case codec == format.Zstd:
		z, err := zstd.NewReader(nil, zstd.WithDecoderConcurrency(1), zstd.WithDecodeAllCapLimit(true))
		if err != nil {
			return nil, err
		}
		defer z.Close()
		return z.DecodeAll(body, make([]byte, 0, size))
	}
	if err == nil {
		data, err = io.ReadAll(io.LimitReader(r, int64(size)+1))
	}
	if len(data) > size {
		err = errSize
	}
	return data, err
}

// withLength splits off the bytes that data starts with after their number.
func withLength(data []byte) (part, rest []byte) {
	if len(data) < 4 {
		return nil, nil
	}
	end := 4 + min(int64(binary.LittleEndian.Uint32(data)), int64(len(data)-4))
	return data[4:end], data[end:]
}
