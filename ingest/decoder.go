package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/doubt"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/message"
	"github.com/shoal/shoal/ingest/internal/registry"
	"github.com/shoal/shoal/ingest/internal/schema"
	"github.com/shoal/shoal/internal/base/text"
)

// MaxMessageSize is the most bytes in a message, or in a line of a file.
const MaxMessageSize = text.MaxLine

// ErrRegistry means that the schema registry could not be asked. The message is
// not at fault, and should be decoded again later.
var ErrRegistry = registry.ErrUnavailable

// Message is a Kafka record, or anything else that holds one JSON object.
type Message struct {
	// Key and Value are the record's. A nil Value is a tombstone.
	Key, Value []byte
	// Time is given to events that have none. It may be zero.
	Time time.Time
	// Marked is set if shoal wrote the message, so that no mapping applies.
	Marked bool
	// KeySchema and ValueSchema are the record's headers __key_schema_id and
	// __value_schema_id, in which a producer may put the ids of its schemas.
	KeySchema, ValueSchema []byte
}

// Decoder turns messages into events. It is not safe for concurrent use.
type Decoder struct {
	own, mapped  *message.Reader
	keys, values *registry.Client
	guard        *doubt.Guard   // Sees the events of unmarked messages.
	keyed        bool           // The format may need a record's key.
	record       message.Record // Kept here to save an allocation.
}

// NewDecoder returns a decoder that reads unmarked messages as the settings say.
func NewDecoder(in config.Input) (*Decoder, error) { return newDecoder(in, "", func(string) {}) }

// newDecoder takes the topic of the messages, which may be empty, and a function
// that hears of values which may have been misread.
func newDecoder(in config.Input, topic string, note func(string)) (*Decoder, error) {
	in = in.WithDefaults()
	if err := in.Validate(); err != nil {
		return nil, err
	}
	unmapped := config.DefaultInput()
	unmapped.Src, unmapped.Dst, unmapped.MaxSkew = "src", "dst", in.MaxSkew // Stated, so that no other names of edges will do.
	unmapped.Actions = in.Actions
	if !slices.Contains(field.Names[:field.End], in.End) {
		unmapped.End = in.End // for lines that are posted; those that shoal writes have no such field
	}
	own, errOwn := message.NewReader(unmapped, note)
	mapped, errMapped := message.NewReader(in, note)
	keys, errKeys := registry.New(in.Registry, registry.Subject(topic, "key"), MaxMessageSize)
	values, errValues := registry.New(in.Registry, registry.Subject(topic, "value"), MaxMessageSize)
	if err := errors.Join(errOwn, errMapped, cmp.Or(errKeys, errValues)); err != nil {
		return nil, err
	}
	guard := doubt.NewGuard(in.Src, in.Dst, in, note)
	return &Decoder{own: own, mapped: mapped, keys: keys, values: values, guard: guard, keyed: in.Format == "debezium"}, nil
}

// Decode appends the events of a message to dst: none if it is skipped, and two
// if it moves an edge. They share no memory with the message. Debezium's
// messages should come in the order of their partition, since a tombstone that
// follows its delete adds nothing.
//
// Any error but [ErrRegistry] is the reason why the message is rejected, and
// leaves dst as it was.
func (d *Decoder) Decode(ctx context.Context, dst []incremental.Event, m Message) ([]incremental.Event, error) {
	reader, keyed := d.mapped, d.keyed
	if m.Marked {
		reader, keyed = d.own, false
	}
	if m.Value == nil && !keyed {
		return dst, nil
	}
	value, valueType, err := asJSON(ctx, d.values, m.ValueSchema, m.Value)
	if err != nil {
		return dst, err
	}
	var record *message.Record
	if keyed || valueType != nil {
		d.record = message.Record{Type: valueType, Time: m.Time}
		record = &d.record
	}
	if keyed {
		// Most changes can do without their key, so one that cannot be read is no fault yet.
		record.Key, record.KeyType, record.KeyErr = asJSON(ctx, d.keys, m.KeySchema, m.Key)
		if errors.Is(record.KeyErr, ErrRegistry) {
			return dst, record.KeyErr
		}
	}
	events, err := reader.Append(dst, value, record)
	if err != nil {
		return dst, err
	}
	if !m.Marked {
		d.guard.See(events[len(dst):])
	}
	for i := len(dst); i < len(events); i++ {
		if events[i].Time.IsZero() && !m.Time.IsZero() {
			if err := reader.Rules.CheckTime(m.Time); err != nil {
				return dst, fmt.Errorf("the record's %w", err)
			}
			events[i].Time = m.Time.UTC()
		}
	}
	return events, nil
}

// asJSON returns a key or a value as JSON, and its type if a registry knows it.
func asJSON(ctx context.Context, schemas *registry.Client, header, data []byte) (_ string, t *schema.Type, err error) {
	if len(data) > MaxMessageSize {
		return "", nil, fmt.Errorf("a message of %d bytes is larger than the limit of %d MiB", len(data), MaxMessageSize>>20)
	}
	if len(header) > 0 && data != nil || registry.Framed(data) {
		if data, t, err = schemas.JSON(ctx, header, data); err != nil {
			return "", nil, err
		}
	}
	return strings.TrimPrefix(string(data), text.ByteOrderMark), t, nil
}

// ParseTime reads a date or a Unix time as it would be read in an event.
func ParseTime(text string) (time.Time, error) {
	rules, err := field.NewRules(config.DefaultInput())
	if err != nil {
		return time.Time{}, err
	}
	t, err := rules.Time(text)
	if err != nil {
		// The error's own advice is about flags that do not apply here.
		return t, fmt.Errorf("time %s: want a date such as 2026-01-05T10:00:00Z, or a Unix time", field.Quote(text))
	}
	return t, nil
}

// AppendEvent appends an event as one JSON object in shoal's own format, with no
// line end. Decoding it gives the same event, or an error if that is invalid.
func AppendEvent(dst []byte, e incremental.Event) []byte { return message.AppendEvent(dst, e) }
