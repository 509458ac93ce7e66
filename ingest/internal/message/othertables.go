package message

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

// This file tells the deletes of the table of edges from those of others in the same input.
//
// A row with the columns of both ends is of that table, even if they are null. A delete may
// hold only a key, though, and the ids of different tables are often the same.

// maxTables bounds the names that are remembered.
const maxTables = 1 << 12

// tables is what earlier rows have shown of the tables in an input.
type tables struct {
	name int // The slot of a change's table.
	// withEnds says by name whether any row of a table had the ends. anyEnds is set if one did.
	withEnds map[string]bool
	anyEnds  bool
	// keys holds the hashes of the record keys of other tables' rows.
	keys recent
}

func (t *tables) init(p *picker) {
	var paths []string
	for _, name := range [...]string{"table", "collection"} {
		paths = slices.Concat(paths, enveloped("source."+name), enveloped("__source_"+name), enveloped("__"+name))
	}
	t.name, t.withEnds = p.Add(paths...), map[string]bool{}
}

// see takes a row of a table, whose name may be empty.
func (t *tables) see(name, key string, withEnds bool) {
	if had, known := t.withEnds[name]; name != "" && (known && withEnds && !had || !known && len(t.withEnds) < maxTables) {
		t.withEnds[strings.Clone(name)] = withEnds
		t.anyEnds = t.anyEnds || withEnds
	}
	if !withEnds && !t.withEnds[name] {
		t.markKey(key)
	}
}

// markKey remembers that a record's key, which may be empty, was that of another table's row.
func (t *tables) markKey(key string) {
	if key != "" {
		t.keys.set(edgeHash(key, "", ""), 1)
	}
}

func (t *tables) isMarked(key string) bool { return t.keys.get(edgeHash(key, "", "")) != 0 }

// hasEndColumns reports whether a row has the columns of both ends, which may be null.
func (s *slots) hasEndColumns(values []pick.Value) bool {
	return values[s.of[field.Src]].Kind != pick.Absent && values[s.of[field.Dst]].Kind != pick.Absent
}

// rowOf returns the slots of the old row of a delete, and of the new row of any other change.
func (d *debezium) rowOf(op string, flat bool) *slots {
	switch {
	case flat:
		return &d.flat
	case op == "d":
		return &d.before
	}
	return &d.after
}

// seeTable learns from a change which table it is of.
func (d *debezium) seeTable(op string, flat bool, values []pick.Value, record *Record) {
	// Only a new row is sure to be whole, so only there does the lack of a column show anything.
	if withEnds := d.rowOf(op, flat).hasEndColumns(values); withEnds || op != "d" && op != "t" && op != "m" {
		d.tables.see(values[d.tables.name].Text, record.Key, withEnds)
	}
}

// ofOtherTable reports whether a delete seems to be of another table than that of the edges.
func (d *debezium) ofOtherTable(c *change) bool {
	if d.rowOf(c.op, c.flat).hasEndColumns(c.values) {
		return false
	}
	name := c.values[d.tables.name].Text
	for _, condition := range d.rules.Conditions {
		if namesTable(plainPath(condition.Path)) && condition.Lists(name) {
			return false // The change has met the condition, so the user chose its table.
		}
	}
	if withEnds, known := d.tables.withEnds[name]; known {
		return !withEnds
	}
	if d.keyHasEnds(c.record) {
		return false
	}
	return name != "" && d.tables.anyEnds && len(d.tables.withEnds) < maxTables || d.holdsMoreThanKey(c)
}

func (d *debezium) keyHasEnds(record *Record) bool {
	key := d.key.read(record, d.picker.last)
	return hasEnds(&key.Text)
}

// holdsMoreThanKey reports whether a deleted row has a column that is neither in the id nor
// in the record's key. It parses the message again, which only a row without the ends costs.
func (d *debezium) holdsMoreThanKey(c *change) bool {
	row, key := columnsOf(d.picker.Text()), columnsOf(c.record.Key)
	if !c.flat {
		row = columnsOf(string(row["before"]))
	}
	for _, path := range field.List(d.columns[field.ID]) {
		delete(row, path)
		delete(row, pick.Keys(path)[0])
	}
	for column := range row {
		if key[column] == nil && !strings.HasPrefix(column, "__") {
			return true
		}
	}
	return false
}

// columnsOf returns the members of an object, or of its payload if that is one.
func columnsOf(text string) map[string]json.RawMessage {
	var outer, payload map[string]json.RawMessage
	if json.Unmarshal([]byte(text), &outer) == nil && json.Unmarshal(outer["payload"], &payload) == nil && payload != nil {
		return payload
	}
	return outer
}

// refuseOtherTable treats another table's delete like its other changes. Those fail a
// condition on the row if there is one, and are otherwise rejected for having no ends.
func (d *debezium) refuseOtherTable(c *change) error {
	d.tables.markKey(c.record.Key)
	for i := range d.conditions {
		if d.aboutRow(i, c.values) {
			d.doubts.once(otherTable)
			return nil
		}
	}
	if id := c.values[d.rowOf(c.op, c.flat).of[field.ID]]; id.Text == "" && c.record.Key == "" {
		return errNoOldRow // It names no edge, whichever table it is of.
	}
	return fmt.Errorf("the deleted row lacks the column %s or %s, and may be another table's: %s",
		field.Quote(d.columns[field.Src]), field.Quote(d.columns[field.Dst]), chooseTable)
}

var errSharedKey = errors.New("a row of another table has had this key, so the tombstone may be that table's: give the table of edges a topic of its own")
