package message

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

// debezium reads the changes of a table that has one edge in each row. A change
// has the old and the new row, or is flat: ExtractNewRecordState has made it one
// row, perhaps with some fields of the change beside the columns.
//
// If rows have an id, it is the edge's id, and the old row is never needed: an
// update replaces the add, and a delete takes it back. Without one, the old
// row or the record's key must hold the ends.
type debezium struct {
	rules               *field.Rules
	picker              *picker
	columns             field.Text
	afterWeight         string // The path of the weight in a change that is not flat.
	needsID             bool
	twoKinds            bool // The ends are of two kinds, so equal ones are no self-loop.
	before, after, flat slots
	op, payload, rows   int
	flatOp, deleted     int
	times, flatTimes    changeTimes

	conditions []rowCondition // One for each of --keep.
	key        recordKey
	tables     tables
	tombstones tombstones
	doubts     doubts
}

// enveloped returns the spellings of a path with and without a schema beside it.
func enveloped(path string) []string { return []string{path, "payload." + path} }

func under(prefix string) func(string) []string {
	return func(column string) []string { return enveloped(prefix + column) }
}

func newDebezium(p *picker, rules *field.Rules, in config.Input, note func(string)) *debezium {
	d := &debezium{rules: rules, picker: p, columns: field.Paths(in), needsID: field.IsSet(in.ID), twoKinds: in.Bipartite || in.Actions}
	if in.ID == "" && in.Src != "id" && in.Dst != "id" {
		d.columns[field.ID] = "id"
	}
	p.stated, p.debezium = d.columns, true
	// A time column says when the new row holds, never when the old one went.
	naming := field.Text{field.Src: in.Src, field.Dst: in.Dst, field.ID: d.columns[field.ID]}
	d.before = addSlots(p, naming, under("before."))
	d.after = addSlots(p, d.columns, under("after."))
	d.flat = addSlots(p, d.columns, under(""))
	d.op, d.payload, d.rows = p.Add(enveloped("op")...), p.Add("payload"), p.Add(append(enveloped("before"), enveloped("after")...)...)
	d.flatOp, d.deleted = p.Add(enveloped("__op")...), p.Add(enveloped("__deleted")...)
	d.times = changeTimes{p.Add(enveloped("source.ts_ms")...), p.Add(enveloped("ts_ms")...)}
	d.flatTimes = changeTimes{p.Add(enveloped("__source_ts_ms")...), p.Add(enveloped("__ts_ms")...)}
	d.key.init(naming, d.needsID && !strings.Contains(in.ID, ","))
	d.tables.init(p)
	for _, c := range rules.Conditions {
		d.addCondition(c.Path)
	}
	// A DATE column counts days, so of all names only that of a year says what a number is.
	rules.NameTime(in.Time)
	rules.Dated = false
	d.doubts = doubts{note: note, columns: d.columns, timed: rules.TimeFormat != "auto"}
	d.afterWeight = "after." + in.Weight
	return d
}

// isFlat goes by the ends, as a table may have a column of any name, even op.
func (d *debezium) isFlat(values []pick.Value) bool {
	if values[d.flatOp].Kind != pick.Absent || values[d.deleted].Kind != pick.Absent {
		return true
	}
	hasEnd := values[d.flat.of[field.Src]].Kind != pick.Absent || values[d.flat.of[field.Dst]].Kind != pick.Absent
	hasRows := values[d.rows].Kind == pick.Object || values[d.rows].Kind == pick.Null
	return hasEnd && (values[d.op].Kind == pick.Absent || !hasRows)
}

// operation is empty for a flat row that may be new or may have changed.
func (d *debezium) operation(values []pick.Value) (op string, flat bool) {
	switch {
	case !d.isFlat(values):
		return values[d.op].Text, false
	case values[d.deleted].Text == "true":
		return "d", true
	}
	return values[d.flatOp].Text, true
}

func (d *debezium) removes(values []pick.Value) bool {
	op, _ := d.operation(values)
	return op == "d" || op == "t"
}

// updates takes a row without the columns of the ends for another table's.
func (d *debezium) updates(values []pick.Value) bool {
	op, flat := d.operation(values)
	return (op == "u" || op == "" && flat) && d.rowOf(op, flat).hasEndColumns(values)
}

func (d *debezium) events(dst []incremental.Event, values []pick.Value, record *Record) ([]incremental.Event, error) {
	return d.inOrder(dst, values, record, kept)
}

func (d *debezium) leave(dst []incremental.Event, values []pick.Value, record *Record) ([]incremental.Event, error) {
	return d.inOrder(dst, values, record, left)
}

func (d *debezium) inOrder(dst []incremental.Event, values []pick.Value, record *Record, v verdict) ([]incremental.Event, error) {
	events, err := d.read(dst, values, record, v)
	if err != nil {
		return dst, err
	}
	d.tombstones.keepOrder(events[len(dst):])
	return events, nil
}

func (d *debezium) read(dst []incremental.Event, values []pick.Value, record *Record, v verdict) ([]incremental.Event, error) {
	op, flat := d.operation(values)
	switch {
	case op == "m":
		return dst, nil
	case op == "" && !flat:
		return dst, fmt.Errorf("no field \"op\", and no column %s: this is not a Debezium change, so check --format and --src", field.Quote(d.columns[field.Src]))
	case op == "t":
		return dst, errors.New("the table was truncated, which names no rows: rebuild the graph with shoal reset")
	case len(op) > 1 || !strings.Contains("crud", op):
		return dst, fmt.Errorf("op %s is not c, r, u or d", field.Quote(op))
	}
	c := &change{op, flat, values, record}
	if op == "d" && d.ofOtherTable(c) {
		return dst, d.refuseOtherTable(c)
	}
	var before, after field.Text
	row, times := &d.after, d.times
	if flat {
		row, times = &d.flat, d.flatTimes
	} else if err := d.before.read(&before, values); err != nil {
		return dst, err
	}
	if err := row.read(&after, values); err != nil {
		return dst, err
	}
	if flat && op == "d" {
		before, after = after, field.Text{}
	}
	d.doubts.check(row, values, d.picker.last != nil)
	if d.neverHolds(&after) {
		v = left
	}
	if d.columns[field.Time] != field.None {
		after[field.Time] = cmp.Or(after[field.Time], d.changeTime(values, times))
	}
	before[field.Time] = after[field.Time]
	if op == "d" {
		return d.remove(dst, &before, c)
	}

	for _, f := range [...]int{field.Src, field.Dst, field.Weight, field.Time, field.End} {
		if column := d.columns[f]; field.IsSet(column) && values[row.of[f]].Kind == pick.Absent {
			return dst, fmt.Errorf("the row has no column %s: check --%s", field.Quote(column), field.Names[f])
		}
	}
	if d.needsID && after[field.ID] == "" {
		return dst, fmt.Errorf("the row has no value for %s: check --id", field.Quote(d.columns[field.ID]))
	}
	d.endNoEarlier(&after)
	if v == left {
		after[field.Src], after[field.Dst] = "", "" // Like a row with a null end, it is no edge.
	}
	switch {
	case op == "u", op == "" && after[field.ID] != "":
		return d.update(dst, &before, &after, c)
	case op == "":
		return d.addUnnamed(dst, &before, &after, c)
	}
	return d.add(dst, &after)
}

func hasEnds(row *field.Text) bool { return row[field.Src] != "" && row[field.Dst] != "" }

func namesEdge(row *field.Text) bool { return row[field.ID] != "" || hasEnds(row) }

// add skips a row with a null end, which is no edge.
func (d *debezium) add(dst []incremental.Event, row *field.Text) ([]incremental.Event, error) {
	if !hasEnds(row) {
		return dst, nil
	}
	return d.rules.AppendOp(dst, incremental.Add, row)
}

func (d *debezium) update(dst []incremental.Event, before, after *field.Text, c *change) ([]incremental.Event, error) {
	switch {
	case after[field.ID] == "":
		// Removing first, even if the ends stay, keeps --repeats sum from counting
		// the row twice.
		both, err := d.remove(dst, before, c)
		if err != nil {
			return dst, err
		}
		return d.add(both, after)
	case hasEnds(after):
		return d.add(dst, after)
	case d.conditions != nil && d.failedByKey(new(d.key.read(c.record, d.picker.last)), c):
		return dst, nil
	}
	return d.rules.AppendOp(dst, incremental.Remove, after)
}

// addUnnamed reads a flat row that has no id, and does not say whether it is new. If it
// is no edge, only a key that holds the ends can show which edge it may have been.
func (d *debezium) addUnnamed(dst []incremental.Event, before, after *field.Text, c *change) ([]incremental.Event, error) {
	if !hasEnds(after) || c.record.Key != "" && !d.doubts.keyed {
		d.doubts.keyed = true
		if key := d.key.read(c.record, d.picker.last); !hasEnds(&key.Text) {
			d.doubts.once(unnamedRows)
		} else if !hasEnds(after) {
			return d.remove(dst, before, c)
		}
	}
	return d.add(dst, after)
}
