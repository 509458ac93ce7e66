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

// debezium reads the changes of a table that has one edge in each row.
//
// If rows have an id, it is the edge's id, and the old row is never needed: an
// update replaces the add, and a delete takes it back. Without one, the old
// row must hold the ends.
type debezium struct {
	rules         *field.Rules
	columns       field.Text
	needsID       bool
	before, after slots
	op, payload   int
	changed, seen int // When the database made the change, and when Debezium saw it.

	keyPicker pick.Picker
	key       slots
}

// enveloped returns the places of a path with and without a schema beside it.
func enveloped(path string) []string { return []string{path, "payload." + path} }

func isTombstone(text string) bool {
	text = strings.TrimSpace(text)
	return text == "" || text == "null"
}

func newDebezium(p *pick.Picker, rules *field.Rules, in config.Input) *debezium {
	d := &debezium{rules: rules, columns: field.Places(in), needsID: in.ID != "" && in.ID != field.None}
	if in.ID == "" && in.Src != "id" && in.Dst != "id" {
		d.columns[field.ID] = "id"
	}
	under := func(prefix string) func(string) []string {
		return func(column string) []string { return enveloped(prefix + column) }
	}
	d.before = addSlots(p, d.columns, under("before."))
	d.after = addSlots(p, d.columns, under("after."))
	d.key = addSlots(&d.keyPicker, d.columns, under(""))
	d.op, d.payload = p.Add(enveloped("op")...), p.Add("payload")
	d.changed, d.seen = p.Add(enveloped("source.ts_ms")...), p.Add(enveloped("ts_ms")...)
	return d
}

func (d *debezium) events(dst []incremental.Event, values []pick.Value, key string) ([]incremental.Event, error) {
	op := values[d.op].Text
	switch {
	case op == "m" || op == "" && values[d.payload].Kind == pick.Null:
		return dst, nil
	case op == "":
		return dst, errors.New("no field \"op\": this is not a Debezium change, so check --format")
	case op == "t":
		return dst, errors.New("the table was truncated, which names no rows: rebuild the graph with shoal reset")
	case len(op) > 1 || !strings.Contains("crud", op):
		return dst, fmt.Errorf("op %s is not c, r, u or d", field.Quote(op))
	}
	var before, after field.Text
	if err := cmp.Or(d.before.read(&before, values), d.after.read(&after, values)); err != nil {
		return dst, err
	}
	if d.columns[field.Time] != field.None {
		// A time column says when the new row holds, never when the old one went.
		after[field.Time] = cmp.Or(after[field.Time], values[d.changed].Text, values[d.seen].Text)
	}
	before[field.Time] = after[field.Time]
	if op == "d" {
		return d.remove(dst, &before, key)
	}

	for _, f := range [...]int{field.Src, field.Dst, field.Weight, field.Time} {
		if column := d.columns[f]; column != "" && column != field.None && values[d.after.of[f]].Kind == pick.Absent {
			return dst, fmt.Errorf("the row has no column %s: check --%s", field.Quote(column), field.Names[f])
		}
	}
	if d.needsID && after[field.ID] == "" {
		return dst, fmt.Errorf("the row has no value for %s: check --id", field.Quote(d.columns[field.ID]))
	}
	if op == "u" {
		return d.update(dst, &before, &after)
	}
	return d.add(dst, &after)
}

func hasEnds(row *field.Text) bool { return row[field.Src] != "" && row[field.Dst] != "" }

// add skips a row with a null end, which is no edge.
func (d *debezium) add(dst []incremental.Event, row *field.Text) ([]incremental.Event, error) {
	if !hasEnds(row) {
		return dst, nil
	}
	return d.rules.AppendOp(dst, incremental.Add, row)
}

var errNoOldRow = errors.New("the change does not say which edge the row was: name the table's key with --id, or have the database send whole old rows")

func (d *debezium) update(dst []incremental.Event, before, after *field.Text) ([]incremental.Event, error) {
	switch {
	case after[field.ID] != "" && hasEnds(after):
		return d.add(dst, after)
	case after[field.ID] != "":
		return d.rules.AppendOp(dst, incremental.Remove, after)
	case before[field.Src] == "" && before[field.Dst] == "":
		return dst, errNoOldRow
	case !hasEnds(before):
		return d.add(dst, after)
	}
	// Removing first, even if the ends stay, keeps --repeats sum from counting
	// the row twice.
	both, err := d.rules.AppendOp(dst, incremental.Remove, before)
	if err == nil {
		both, err = d.add(both, after)
	}
	if err != nil {
		return dst, err
	}
	return both, nil
}

func (d *debezium) remove(dst []incremental.Event, row *field.Text, key string) ([]incremental.Event, error) {
	if row[field.ID] == "" && !hasEnds(row) {
		at := row[field.Time]
		values, err := d.keyPicker.Pick(key)
		if err != nil || d.key.read(row, values) != nil || row[field.ID] == "" && !hasEnds(row) {
			return dst, errNoOldRow
		}
		row[field.Time] = at
	}
	if row[field.ID] != "" {
		// Beside a key, some databases fill the other columns with zeros.
		row[field.Src], row[field.Dst] = "", ""
	}
	return d.rules.AppendOp(dst, incremental.Remove, row)
}
