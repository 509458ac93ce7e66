package parquet

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"

	"github.com/shoal/shoal/ingest/internal/bounded"
)

// unmarshal decodes the struct that data starts with, once it has been seen to lie
// within data, and returns its length.
func unmarshal(data []byte, v any) (int, error) {
	c := byteReader{rest: data}
	c.skip(typeStruct, 0)
	if c.err != nil {
		return 0, c.err
	}
	n := len(data) - len(c.rest)
	return n, thrift.Unmarshal(new(thrift.CompactProtocol), data[:n], v)
}

// The types of Thrift's compact protocol.
const (
	typeTrue = 1 + iota
	typeFalse
	typeByte
	typeI16
	typeI32
	typeI64
	typeDouble
	typeBinary
	typeList
	typeSet
	_ // Parquet has no maps.
	typeStruct
)

// A byteReader walks over values. After an error it reads zeros.
type byteReader struct {
	rest    []byte
	structs int
	err     error
}

func (c *byteReader) fail(err error) {
	if c.err == nil {
		c.rest, c.err = nil, err
	}
}

func (c *byteReader) take(n uint64) []byte {
	if n > uint64(len(c.rest)) {
		c.fail(io.ErrUnexpectedEOF)
		return []byte{0}
	}
	taken := c.rest[:n]
	c.rest = c.rest[n:]
	return taken
}

func (c *byteReader) varint() uint64 {
	value, n := binary.Uvarint(c.rest)
	if n <= 0 {
		c.fail(io.ErrUnexpectedEOF)
		return 0
	}
	c.rest = c.rest[n:]
	return value
}

func (c *byteReader) skip(kind byte, depth int) {
	if depth > bounded.MaxDepth {
		c.fail(bounded.ErrDeep)
		return
	}
	switch kind {
	case typeTrue, typeFalse, typeByte:
		c.take(1)
	case typeI16, typeI32, typeI64:
		c.varint()
	case typeDouble:
		c.take(8)
	case typeBinary:
		c.take(c.varint())
	case typeList, typeSet:
		head := c.take(1)[0]
		n := uint64(head >> 4)
		if n == 15 {
			n = c.varint()
		}
		for ; n > 0 && c.err == nil; n-- {
			c.skip(head&15, depth+1)
		}
	case typeStruct:
		c.skipFields(depth)
	default:
		c.fail(fmt.Errorf("unknown type %d", kind))
	}
}

func (c *byteReader) skipFields(depth int) {
	c.structs++
	if c.structs > maxItems {
		c.fail(limitError(fmt.Sprintf("its metadata has more than the limit of %d entries: write the file again with fewer row groups", maxItems)))
	}
	for head := c.take(1)[0]; head != 0; head = c.take(1)[0] {
		if head>>4 == 0 {
			c.varint() // The field's id.
		}
		if kind := head & 15; kind != typeTrue && kind != typeFalse { // These are their own values.
			c.skip(kind, depth+1)
		}
	}
}
