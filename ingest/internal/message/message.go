// Package message reads events from JSON messages, in shoal's own format or in
// another, and writes them in shoal's.
//
// A Reader picks the values that its format needs in one pass, gives them the meaning
// that any schema states, and has the format make events of them. The formats are a
// mapping (shoal's own, GitHub's, or one from flags), debezium and jetstream.
package message

import (
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// Record is what a Kafka record tells beside the JSON of its value.
type Record struct {
	// Type and KeyType are those of the value and the key, if a registry gave them.
	Type, KeyType *schema.Type
	// Key is JSON, or empty. KeyErr is why it could not be made JSON.
	Key    string
	KeyErr error
	Time   time.Time
}

// noRecord tells nothing, as for a line of a file.
var noRecord Record

// A format knows one shape of message. Its constructor adds the paths that it
// needs to a picker, and its method gets the values at them.
type format interface {
	events(dst []incremental.Event, values []pick.Value, record *Record) ([]incremental.Event, error)
	// removes reports whether a message takes something away.
	removes(values []pick.Value) bool
}

// Reader reads messages of one format. It is not safe for concurrent use.
type Reader struct {
	// Rules is how the fields are read.
	Rules *field.Rules

	picker   picker
	format   format
	rows     rowFormat // The format, if it follows rows.
	debezium *debezium // The format, if it is that one.
	kept     []int     // The slot that each condition is about.
	timeKey  string
}

// NewReader returns a reader for valid settings. note hears of values that may
// have been misread, once for each kind.
func NewReader(in config.Input, note func(string)) (*Reader, error) {
	rules, err := field.NewRules(in)
	if err != nil {
		return nil, err
	}
	rules.LonePoint = true
	r := &Reader{Rules: rules, picker: picker{stated: field.Paths(in)}}
	spellings := onlySpelling
	switch in.Format {
	case "jetstream":
		r.format = newJetstream(&r.picker, rules, in, note)
	case "debezium":
		r.debezium = newDebezium(&r.picker, rules, in, note)
		r.format, spellings = r.debezium, enveloped
	case "github":
		r.format = newMapping(&r.picker, rules, in, github, note)
	default:
		r.format = newMapping(&r.picker, rules, in, own, note)
	}
	for _, c := range rules.Conditions {
		r.kept = append(r.kept, r.picker.Add(spellings(c.Path)...))
	}
	r.rows, _ = r.format.(rowFormat)
	r.timeKey = timeKey(r.format)
	return r, nil
}

// Append appends the events of a message, which may be none. They point into
// text, or into the record's key. record may be nil.
func (r *Reader) Append(dst []incremental.Event, text string, record *Record) ([]incremental.Event, error) {
	if record == nil {
		record = &noRecord
	}
	if r.debezium != nil && isNull(text) {
		return r.debezium.tombstone(dst, record)
	}
	values, err := r.picker.Pick(text)
	if err != nil {
		return dst, err
	}
	if r.debezium != nil {
		if r.debezium.isTombstone(values) {
			return r.debezium.tombstone(dst, record)
		}
		r.debezium.see(values, record)
	}
	verdict := kept
	if r.kept != nil {
		if verdict, err = r.judge(values); verdict == skipped {
			return dst, err
		}
	}
	if record.Type != nil || r.picker.inPayload {
		if err := r.picker.convert(values, r.picker.typeOf(values, record.Type)); err != nil {
			return dst, err
		}
	}
	if verdict == left {
		return r.rows.leave(dst, values, record)
	}
	return r.format.events(dst, values, record)
}

// SawEnd reports whether an add has had a value for its end, even one that means never.
func (r *Reader) SawEnd() bool { return r.Rules.SawEnd }

// Ends returns the paths that flags give to the ends.
func (r *Reader) Ends() (src, dst string) {
	return r.picker.stated[field.Src], r.picker.stated[field.Dst]
}
