package message

import (
	"cmp"
	"strconv"
	"strings"
	"time"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// This file settles from when and until when a row of Debezium's is an edge.

// changeTimes holds the slots of when the database made a change, and of when
// Debezium saw it.
type changeTimes struct{ changed, seen int }

// neverHolds rewrites the infinite times of a row, so that it holds from its change on, or has
// no end. It reports whether the row starts at infinity or ends at -infinity, and so is no edge.
func (d *debezium) neverHolds(row *field.Text) bool {
	start, end := d.infinity(row[field.Time]), d.infinity(row[field.End])
	if start != "" {
		row[field.Time] = ""
	}
	if end != "" {
		row[field.End] = schema.Future
	}
	return start == schema.Future || end == schema.Past
}

// infinity knows Debezium's values without a schema too. Those of dates have at most ten
// digits, so they could also be seconds, and are left to be that if a flag says so.
func (d *debezium) infinity(text string) string {
	if d.rules.TimeFormat == "s" && !strings.HasSuffix(text, schema.Future) {
		return ""
	}
	return schema.Infinity(text)
}

// endNoEarlier moves an end up to the time of its change, as a row is often given its
// end afterwards, and a snapshot has rows that ended long ago.
func (d *debezium) endNoEarlier(row *field.Text) {
	if row[field.End] == "" {
		return
	}
	if at, err := d.rules.Time(row[field.Time]); err == nil && d.rules.EndsBefore(row[field.End], at) {
		row[field.End] = row[field.Time]
	}
}

func (d *debezium) changeTime(values []pick.Value, times changeTimes) string {
	text := values[times.changed].Text
	if text == "" || text == "0" { // Some connectors give the rows of a snapshot a zero.
		text = cmp.Or(values[times.seen].Text, text)
	}
	if d.rules.TimeFormat == "auto" {
		return text
	}
	// --time-format is about a column, and these are milliseconds whatever it says.
	if ms, err := strconv.ParseInt(text, 10, 64); err == nil {
		return time.UnixMilli(ms).UTC().Format(time.RFC3339Nano)
	}
	return text
}
