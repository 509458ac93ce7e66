package registry

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/shoal/shoal/ingest/internal/schema"
)

func (t *avroType) toJSON(w *writer, _, body []byte) (*schema.Type, error) {
	r := avroReader{w, body}
	meaning := r.value(t, 0)
	if w.err != nil {
		return nil, fmt.Errorf("the value does not match its Avro schema: %w", w.err)
	}
	if len(r.rest) > 0 {
		return nil, errors.New("the value is longer than its Avro schema says")
	}
	return meaning, nil
}

// An avroReader writes Avro values as JSON. It walks the schema itself, because
// the library would build the whole value in memory before any limit on its size
// could apply, and a few bytes can stand for very many nulls.
type avroReader struct {
	*writer
	rest []byte
}

func (r *avroReader) long() int64 {
	n, size := binary.Varint(r.rest)
	if size <= 0 {
		r.fail("a number is cut short or too long")
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *avroReader) take(n int64) []byte {
	if n < 0 || n > int64(len(r.rest)) {
		r.fail("a field has %d bytes, and %d are left", n, len(r.rest))
		return nil
	}
	taken := r.rest[:n]
	r.rest = r.rest[n:]
	return taken
}

// word reads a little-endian number of at most 8 bytes.
func (r *avroReader) word(size int64) uint64 {
	var padded [8]byte
	copy(padded[:], r.take(size))
	return binary.LittleEndian.Uint64(padded[:])
}

func (r *avroReader) index(choices int) (int64, bool) {
	i := r.long()
	if i < 0 || i >= int64(choices) {
		r.fail("choice %d of %d", i, choices)
	}
	return i, r.err == nil
}

// value writes a value and returns its meaning. That is the meaning of its type, unless it
// holds a union, whose branches may each give the same name another meaning.
func (r *avroReader) value(t *avroType, depth int) *schema.Type {
	meaning := t.meaning
	if !r.allows(depth) {
		return meaning
	}
	member := func(name string, part *avroType) {
		if found := r.value(part, depth+1); found != part.meaning {
			if meaning == t.meaning {
				meaning = meaning.Clone()
			}
			meaning.Add(name, found)
		}
	}
	switch t.Type {
	case "union":
		if i, ok := r.index(len(t.parts)); ok {
			// A plain scalar has no meaning to add, and is not worth a clone.
			if found := r.value(t.parts[i], depth); found.Name != "" || t.parts[i].parts != nil {
				meaning = found
			}
		}
	case "enum":
		if i, ok := r.index(len(t.Symbols)); ok {
			r.string(t.Symbols[i])
		}
	case "record", "error":
		r.raw("{")
		for i, part := range t.parts {
			r.key(t.Fields[i].Name)
			member(t.Fields[i].Name, part)
		}
		r.raw("}")
	case "map":
		r.raw("{")
		r.items(func() {
			key := string(r.take(r.long()))
			r.key(key)
			member(key, t.parts[0])
		})
		r.raw("}")
	case "array":
		r.raw("[")
		i := 0
		r.items(func() {
			r.next()
			member(strconv.Itoa(i), t.parts[0])
			i++
		})
		r.raw("]")
	default:
		r.scalar(t)
	}
	return meaning
}

func (r *avroReader) items(item func()) {
	for n := r.long(); n != 0 && r.err == nil; n = r.long() {
		if n < 0 {
			n = -n
			r.long() // The block's size in bytes.
		}
		for ; n > 0 && r.err == nil; n-- {
			item()
		}
	}
}

func (r *avroReader) scalar(t *avroType) {
	switch t.Type {
	case "boolean":
		b := r.word(1)
		if b > 1 {
			r.fail("a boolean is %d", b)
		}
		r.raw(strconv.FormatBool(b == 1))
	case "int", "long":
		r.count(r.long(), t)
	case "float":
		r.real(float64(math.Float32frombits(uint32(r.word(4)))), 32)
	case "double":
		r.real(math.Float64frombits(r.word(8)), 64)
	case "string":
		r.string(string(r.take(r.long())))
	case "bytes":
		r.binary(r.take(r.long()), t)
	case "fixed":
		r.binary(r.take(int64(t.Size)), t)
	default:
		r.raw("null")
	}
}

// count writes times as dates in UTC, which is how ids, nodes and --keep see them. The type's
// meaning takes the zone off a local one where it is an event's time. A number that is no
// year of four digits stays a number, since it may stand for infinity.
func (r *avroReader) count(n int64, t *avroType) {
	var at time.Time
	switch logical := t.LogicalType; {
	case t.Type == "int" && logical == "date":
		at = time.Unix(n*86400, 0)
	case t.Type == "long" && (logical == "timestamp-millis" || logical == "local-timestamp-millis"):
		at = time.UnixMilli(n)
	case t.Type == "long" && (logical == "timestamp-micros" || logical == "local-timestamp-micros"):
		at = time.UnixMicro(n)
	default:
		r.integer(n)
		return
	}
	if year := at.UTC().Year(); year < 0 || year > 9999 {
		r.integer(n)
	} else {
		r.time(at)
	}
}

func (r *avroReader) binary(raw []byte, t *avroType) {
	switch {
	case t.LogicalType == "decimal":
		r.decimal(raw, t.Scale)
	case t.LogicalType == "uuid" && t.Type == "fixed" && len(raw) == 16:
		r.string(schema.UUID(raw))
	default:
		r.bytes(raw)
	}
}
