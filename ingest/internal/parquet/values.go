package parquet

import (
	"encoding/base64"
	"encoding/binary"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// textOf returns the function that writes out values of a type.
func textOf(t parquet.Type) func(parquet.Value) string {
	logical := t.LogicalType()
	if logical == nil {
		return physical
	}
	switch l := logical.Value.(type) {
	case *format.DateType:
		return func(v parquet.Value) string {
			return time.Unix(integer(v)*secondsInDay, 0).UTC().Format(time.DateOnly)
		}
	case *format.TimeType:
		return timeText(l.Unit, "15:04:05.999999999")
	case *format.TimestampType:
		if l.IsAdjustedToUTC {
			return timeText(l.Unit, time.RFC3339Nano)
		}
		return timeText(l.Unit, "2006-01-02T15:04:05.999999999") // It is in --time-zone.
	case *format.DecimalType:
		return func(v parquet.Value) string { return decimal(v, int(l.Scale)) }
	case *format.IntType:
		if !l.IsSigned {
			return unsigned
		}
	case *format.UUIDType:
		return func(v parquet.Value) string { return schema.UUID(v.ByteArray()) }
	}
	return physical
}

const (
	secondsInDay = 86400
	julianEpoch  = 2440588 // The Julian day of 1970-01-01.
)

func physical(v parquet.Value) string {
	switch v.Kind() {
	case parquet.Boolean:
		return strconv.FormatBool(v.Boolean())
	case parquet.Int32, parquet.Int64:
		return strconv.FormatInt(integer(v), 10)
	case parquet.Int96:
		// The timestamp of Spark and Hive: nanoseconds, and then the day.
		words := v.Int96()
		nanos, day := int64(words[1])<<32|int64(words[0]), int64(words[2])-julianEpoch
		return time.Unix(day*secondsInDay, nanos).UTC().Format(time.RFC3339Nano)
	case parquet.Float:
		return rows.Float(float64(v.Float()), 32)
	case parquet.Double:
		return rows.Float(v.Double(), 64)
	}
	// Any number of rows can share a long text, and rows.Short needs only its start.
	b := v.ByteArray()
	b = b[:min(len(b), field.MaxID+1)]
	if !utf8.Valid(b) {
		return base64.StdEncoding.EncodeToString(b)
	}
	return string(b)
}

func integer(v parquet.Value) int64 {
	if v.Kind() == parquet.Int32 {
		return int64(v.Int32())
	}
	return v.Int64()
}

func unsigned(v parquet.Value) string {
	if v.Kind() == parquet.Int32 {
		return strconv.FormatUint(uint64(v.Uint32()), 10)
	}
	return strconv.FormatUint(v.Uint64(), 10)
}

func timeText(unit format.TimeUnit, layout string) func(parquet.Value) string {
	nanos := int64(unit.Value.Duration())
	inSecond := int64(time.Second) / nanos
	return func(v parquet.Value) string {
		n := integer(v)
		return time.Unix(n/inSecond, n%inSecond*nanos).UTC().Format(layout)
	}
}

// decimal drops the zeros at the end, so that 42.00 is the node 42.
func decimal(v parquet.Value, scale int) string {
	var unscaled []byte
	if v.Kind() == parquet.Int32 || v.Kind() == parquet.Int64 {
		unscaled = binary.BigEndian.AppendUint64(nil, uint64(integer(v)))
	} else {
		unscaled = v.ByteArray()
	}
	text, ok := schema.Decimal(unscaled, scale)
	if !ok {
		return "NaN"
	} else if scale > 0 {
		return strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}
