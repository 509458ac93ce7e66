package registry

import (
	"fmt"
	"math"
	"strconv"
	"time"

	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// maxProtobuf is lower than the limit on other values, since this one is built
// in memory, where two bytes can take two hundred.
const maxProtobuf = 1 << 20

func (n *protoNode) toJSON(w *writer, indexes, body []byte) (_ *schema.Type, err error) {
	if indexes == nil {
		n, body, err = n.find(body)
	} else {
		n, _, err = n.find(indexes)
	}
	if err != nil {
		return nil, err
	}
	if len(body) > maxProtobuf {
		return nil, fmt.Errorf("a Protobuf value of %d bytes is larger than the limit of %d MiB", len(body), maxProtobuf>>20)
	}
	m := dynamicpb.NewMessage(n.descriptor)
	w.err = unmarshal(body, m)
	protoWriter{w}.message(m, 0)
	if w.err != nil {
		return nil, fmt.Errorf("the value does not match its Protobuf schema: %w", w.err)
	}
	return n.meaning, nil
}

// unmarshal recovers, because the library panics on a map entry that repeats its
// key with another wire type. One such record would stop every start of a service.
func unmarshal(body []byte, m proto.Message) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%v", cause)
		}
	}()
	return proto.UnmarshalOptions{AllowPartial: true, DiscardUnknown: true, RecursionLimit: pick.MaxDepth}.Unmarshal(body, m)
}

// A protoWriter writes messages as JSON. The library's own JSON will not do: it
// has no bound on size, knows neither dates nor decimals, and refuses a whole
// message for an Any or a Timestamp that nobody reads.
type protoWriter struct{ *writer }

func (w protoWriter) message(m protoreflect.Message, depth int) {
	if !w.allows(depth) || w.wellKnown(m, depth) {
		return
	}
	w.raw("{")
	for fields, i := m.Descriptor().Fields(), 0; i < fields.Len(); i++ {
		w.key(string(fields.Get(i).Name()))
		w.field(m, fields.Get(i), depth+1)
	}
	w.raw("}")
}

func (w protoWriter) field(m protoreflect.Message, f protoreflect.FieldDescriptor, depth int) {
	switch {
	case f.IsMap():
		w.raw("{")
		m.Get(f).Map().Range(func(key protoreflect.MapKey, v protoreflect.Value) bool {
			w.key(key.String())
			w.value(f.MapValue(), v, depth+1)
			return w.err == nil
		})
		w.raw("}")
	case f.IsList():
		w.raw("[")
		for list, i := m.Get(f).List(), 0; i < list.Len() && w.err == nil; i++ {
			w.next()
			w.value(f, list.Get(i), depth+1)
		}
		w.raw("]")
	case f.HasPresence() && !m.Has(f) && !f.HasDefault():
		w.raw("null")
	default:
		w.value(f, m.Get(f), depth)
	}
}

func (w protoWriter) value(f protoreflect.FieldDescriptor, v protoreflect.Value, depth int) {
	if !w.allows(depth) {
		return
	}
	switch f.Kind() {
	case protoreflect.MessageKind, protoreflect.GroupKind:
		w.message(v.Message(), depth)
	case protoreflect.EnumKind:
		if symbol := f.Enum().Values().ByNumber(v.Enum()); symbol != nil {
			w.string(string(symbol.Name()))
		} else {
			w.integer(int64(v.Enum()))
		}
	case protoreflect.StringKind:
		w.string(v.String())
	case protoreflect.BytesKind:
		w.bytes(v.Bytes())
	case protoreflect.FloatKind:
		w.real(v.Float(), 32)
	case protoreflect.DoubleKind:
		w.real(v.Float(), 64)
	default: // Booleans and integers print as JSON has them.
		w.raw(v.String())
	}
}

// wellKnown writes a message that stands for one value, and reports whether m is
// such. A schema may define these names itself, so no field is taken on trust.
func (w protoWriter) wellKnown(m protoreflect.Message, depth int) bool {
	d := m.Descriptor()
	first := d.Fields().ByNumber(1)
	if first == nil {
		return false
	}
	switch d.FullName() {
	case "google.protobuf.Timestamp":
		w.time(time.Unix(get[int64](m, 1), int64(get[int32](m, 2))))
	case "google.protobuf.Duration":
		w.real(float64(get[int64](m, 1))+float64(get[int32](m, 2))/1e9, 64)
	case "google.type.Date":
		w.string(fmt.Sprintf("%04d-%02d-%02d", get[int32](m, 1), get[int32](m, 2), get[int32](m, 3)))
	case "google.type.DateTime":
		w.string(dateTimeText(m))
	case "confluent.type.Decimal":
		w.decimal(get[[]byte](m, 1), int(get[int32](m, 3)))
	case "google.protobuf.Value":
		w.dynamic(m, depth)
	case "google.protobuf.Struct", "google.protobuf.ListValue", "google.type.Decimal",
		"google.protobuf.BoolValue", "google.protobuf.StringValue", "google.protobuf.BytesValue",
		"google.protobuf.Int32Value", "google.protobuf.Int64Value", "google.protobuf.UInt32Value", "google.protobuf.UInt64Value",
		"google.protobuf.FloatValue", "google.protobuf.DoubleValue":
		w.field(m, first, depth)
	default:
		return false
	}
	return true
}

// get returns a field by its number, or zero if there is none of that type.
func get[T any](m protoreflect.Message, number protoreflect.FieldNumber) (value T) {
	if f := m.Descriptor().Fields().ByNumber(number); f != nil {
		value, _ = m.Get(f).Interface().(T)
	}
	return value
}

// dateTimeText writes out a google.type.DateTime with its offset, the name of its zone, or neither.
func dateTimeText(m protoreflect.Message) string {
	text := fmt.Sprintf("%04d-%02d-%02dT%02d:%02d:%02d.%09d",
		get[int32](m, 1), get[int32](m, 2), get[int32](m, 3), get[int32](m, 4), get[int32](m, 5), get[int32](m, 6), get[int32](m, 7))
	if offset := get[protoreflect.Message](m, 8); offset != nil && offset.IsValid() {
		return text + time.Time{}.In(time.FixedZone("", int(get[int64](offset, 1)))).Format("Z07:00")
	}
	if zone := get[protoreflect.Message](m, 9); zone != nil && zone.IsValid() {
		return text + " " + get[string](zone, 1)
	}
	return text
}

// dynamic writes a google.protobuf.Value. Its numbers are all doubles, so a whole
// one can be an id only while doubles still tell integers apart.
func (w protoWriter) dynamic(m protoreflect.Message, depth int) {
	var set protoreflect.FieldDescriptor
	m.Range(func(f protoreflect.FieldDescriptor, _ protoreflect.Value) bool {
		set = f
		return false
	})
	switch n := get[float64](m, 2); {
	case set == nil || set.Number() == 1:
		w.raw("null")
	case set.Number() != 2 || math.IsNaN(n) || math.IsInf(n, 0):
		w.field(m, set, depth)
	case math.Abs(n) < 1<<53:
		w.raw(strconv.FormatFloat(n, 'f', -1, 64))
	default:
		w.raw(strconv.FormatFloat(n, 'e', -1, 64))
	}
}
