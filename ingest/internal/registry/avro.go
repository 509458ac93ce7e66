package registry

import (
	"errors"
	"fmt"
	"math/big"
	"strconv"
	"time"

	"github.com/hamba/avro/v2"
	"github.com/segmentio/encoding/json"

	"github.com/shoal/shoal/ingest/internal/pick"
)

// A converter writes Avro values as JSON. It walks the schema itself, because
// the library's generic decoding wraps each union in an object, and has no
// bound on depth or on arrays of values that take no bytes.
type converter struct {
	in      *avro.Reader
	out     []byte
	maxSize int
}

func newConverter(maxSize int) converter {
	limits := avro.Config{MaxByteSliceSize: maxSize}.Freeze()
	return converter{in: avro.NewReader(nil, 0, avro.WithReaderConfig(limits)), maxSize: maxSize}
}

func (c *converter) convert(s avro.Schema, body []byte) ([]byte, error) {
	c.in.Reset(body).Error, c.out = nil, c.out[:0]
	if c.value(s, 0); c.in.Error != nil {
		return nil, fmt.Errorf("the value does not match its Avro schema: %w", c.in.Error)
	}
	if c.in.Peek(); c.in.Error == nil {
		return nil, errors.New("the value is longer than its Avro schema says")
	}
	return c.out, nil
}

func (c *converter) fail(format string, args ...any) {
	if c.in.Error == nil {
		c.in.Error = fmt.Errorf(format, args...)
	}
}

func (c *converter) value(s avro.Schema, depth int) {
	if depth > pick.MaxDepth {
		c.fail("it is nested deeper than the limit of %d", pick.MaxDepth)
	}
	if len(c.out) > c.maxSize {
		c.fail("it expands past the limit of %d bytes", c.maxSize)
	}
	if c.in.Error != nil {
		return
	}
	switch s := s.(type) {
	case *avro.RefSchema:
		c.value(s.Schema(), depth)
	case *avro.UnionSchema:
		if i, ok := c.index(len(s.Types())); ok {
			c.value(s.Types()[i], depth)
		}
	case *avro.EnumSchema:
		if i, ok := c.index(len(s.Symbols())); ok {
			c.string(s.Symbols()[i])
		}
	case *avro.RecordSchema:
		c.out = append(c.out, '{')
		for i, f := range s.Fields() {
			c.comma(i)
			c.member(f.Name(), f.Type(), depth)
		}
		c.out = append(c.out, '}')
	case *avro.MapSchema:
		c.items('{', '}', func() { c.member(c.in.ReadString(), s.Values(), depth) })
	case *avro.ArraySchema:
		c.items('[', ']', func() { c.value(s.Items(), depth+1) })
	case *avro.FixedSchema:
		if s.Size() < 0 || s.Size() > c.maxSize {
			c.fail("a fixed field has %d bytes", s.Size())
			return
		}
		raw := make([]byte, s.Size())
		c.in.Read(raw)
		c.bytes(raw, s.Logical())
	case *avro.PrimitiveSchema:
		c.primitive(s)
	default:
		c.out = append(c.out, "null"...)
	}
}

func (c *converter) index(choices int) (int64, bool) {
	i := c.in.ReadLong()
	if i < 0 || i >= int64(choices) {
		c.fail("choice %d of %d", i, choices)
	}
	return i, c.in.Error == nil
}

func (c *converter) comma(i int) {
	if i > 0 {
		c.out = append(c.out, ',')
	}
}

func (c *converter) member(key string, s avro.Schema, depth int) {
	c.string(key)
	c.out = append(c.out, ':')
	c.value(s, depth+1)
}

func (c *converter) items(opening, closing byte, item func()) {
	c.out = append(c.out, opening)
	for i := 0; c.in.Error == nil; {
		n, _ := c.in.ReadBlockHeader()
		if n == 0 {
			break
		}
		for ; n > 0 && c.in.Error == nil; n, i = n-1, i+1 {
			c.comma(i)
			item()
		}
	}
	c.out = append(c.out, closing)
}

// string leaves bytes that are not UTF-8 as they are, for the reader to refuse
// if it needs them. A JSON library would replace them.
func (c *converter) string(text string) {
	c.out = append(c.out, '"')
	for i := range len(text) {
		if b := text[i]; b < ' ' || b == '"' || b == '\\' {
			c.out = fmt.Appendf(c.out, `\u%04x`, b)
		} else {
			c.out = append(c.out, b)
		}
	}
	c.out = append(c.out, '"')
}

func (c *converter) primitive(s *avro.PrimitiveSchema) {
	switch s.Type() {
	case avro.Boolean:
		c.out = strconv.AppendBool(c.out, c.in.ReadBool())
	case avro.Int, avro.Long:
		c.integer(c.in.ReadLong(), s.Logical())
	case avro.Float:
		c.real(float64(c.in.ReadFloat()), 32)
	case avro.Double:
		c.real(c.in.ReadDouble(), 64)
	case avro.String:
		c.string(c.in.ReadString())
	case avro.Bytes:
		c.bytes(c.in.ReadBytes(), s.Logical())
	default:
		c.out = append(c.out, "null"...)
	}
}

// integer writes times as dates, since their unit is known and need not be
// told by size.
func (c *converter) integer(n int64, logical avro.LogicalSchema) {
	var kind avro.LogicalType
	if logical != nil {
		kind = logical.Type()
	}
	var t time.Time
	switch kind {
	case avro.Date:
		t = time.Unix(n*86400, 0)
	case avro.TimestampMillis, avro.LocalTimestampMillis:
		t = time.UnixMilli(n)
	case avro.TimestampMicros, avro.LocalTimestampMicros:
		t = time.UnixMicro(n)
	default:
		c.out = strconv.AppendInt(c.out, n, 10)
		return
	}
	c.out = append(t.UTC().AppendFormat(append(c.out, '"'), time.RFC3339Nano), '"')
}

// real writes a string, as JSON has no number for NaN or infinity.
func (c *converter) real(f float64, bits int) {
	c.out = append(strconv.AppendFloat(append(c.out, '"'), f, 'g', -1, bits), '"')
}

// bytes writes a decimal as a number, and anything else in base 64.
func (c *converter) bytes(raw []byte, logical avro.LogicalSchema) {
	const maxDecimal = 256 // In bytes and in places: printing takes more than linear time.
	decimal, ok := logical.(*avro.DecimalLogicalSchema)
	if !ok || len(raw) > maxDecimal || decimal.Scale() > maxDecimal {
		c.out, _ = json.Append(c.out, raw, 0) // A byte slice always encodes.
		return
	}
	n := new(big.Int).SetBytes(raw)
	if len(raw) > 0 && raw[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(raw))))
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(decimal.Scale())), nil)
	c.out = append(c.out, new(big.Rat).SetFrac(n, unit).FloatString(decimal.Scale())...)
}
