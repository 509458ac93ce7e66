package message

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

// This file works out which edge a row was before Debezium's update, delete or tombstone.
//
// The record's key can be trusted, since an update never changes it. The old row cannot.
// Unless Postgres is told to send whole rows, it sends only the key, and Debezium fills
// each other column with null, its default or a zero.

// A change is a message of Debezium, with its record.
type change struct {
	op     string
	flat   bool
	values []pick.Value // A tombstone has none.
	record *Record
}

// A rowCondition says where the column is that a condition of --keep is about.
type rowCondition struct {
	// The condition is about the row in whole changes, in flat ones, or in neither.
	whole, flat bool
	// These are the column's slots in the old row, the new row and the key. A flat
	// change has one row, which is the old one if it is a delete.
	old, new, key int
}

func (d *debezium) addCondition(path string) {
	column, whole := strings.CutPrefix(plainPath(path), "after.")
	c := rowCondition{whole: whole, flat: !whole && !strings.HasPrefix(column, "__")}
	c.new, c.key = d.picker.Add(enveloped(path)...), d.key.picker.Add(enveloped(column)...)
	if c.old = c.new; whole {
		c.old = d.picker.Add(enveloped("before." + column)...)
	}
	d.conditions = append(d.conditions, c)
}

func (d *debezium) aboutRow(i int, values []pick.Value) bool {
	if d.isFlat(values) {
		return d.conditions[i].flat
	}
	return d.conditions[i].whole
}

const nilUUID = "00000000-0000-0000-0000-000000000000"

// isFiller reports whether a value may stand for one that was not sent. AA== is the decimal 0.
func isFiller(text string) bool {
	return text == "false" || text == "AA==" || text == nilUUID || strings.Trim(text, "0.") == ""
}

var errNoOldRow = errors.New("the change does not say which edge the row was: name the table's key with --id, or have the database send whole old rows")

// remove appends the removal of the edge that a row was, if it was one.
func (d *debezium) remove(dst []incremental.Event, old *field.Text, c *change) ([]incremental.Event, error) {
	key := d.key.read(c.record, d.picker.last)
	if c.op == "d" {
		d.dropFillers(old, &key)
	}
	switch {
	case d.failedByKey(&key, c):
		return dst, nil
	case old[field.ID] == "" && key.Text[field.ID] == "" && d.failedByOldRow(&key, c):
		// To take back an id that is not there does no harm, but the same ends may be another row's edge.
		return dst, nil
	case namesEdge(old):
		if c.op == "d" && old[field.ID] == "" && mayBeFilled(old, &key) {
			d.doubts.once(filledEnd)
		}
	case c.op == "u" && old[field.Src]+old[field.Dst] != "":
		return dst, nil // Its other end was null.
	case c.record.KeyErr != nil:
		return dst, fmt.Errorf("the record's key: %w", c.record.KeyErr)
	case namesEdge(&key.Text):
		old[field.Src], old[field.Dst], old[field.ID] = key.Text[field.Src], key.Text[field.Dst], key.Text[field.ID]
	default:
		return dst, errNoOldRow
	}
	if old[field.ID] != "" {
		old[field.Src], old[field.Dst] = "", ""
	}
	return d.rules.AppendOp(dst, incremental.Remove, old)
}

// dropFillers clears the id and the ends of a deleted row, where they were not really sent.
func (d *debezium) dropFillers(old *field.Text, key *rowKey) {
	parts := strings.SplitN(old[field.ID], "/", 1+len(d.before.moreIDs))
	if old[field.ID] != "" && key.Text[field.ID] == "" && slices.ContainsFunc(parts, isFiller) {
		if key.named {
			old[field.ID] = ""
		} else if key.values == nil {
			d.doubts.once(zeroID)
		}
	}
	// A node may well be 0. It is taken to be one if the other end is real and not in the
	// key, which shows that the whole row was sent.
	srcFilled, dstFilled := isFiller(old[field.Src]), isFiller(old[field.Dst])
	// Equal ends name no edge, so they may as well be a default, whatever their value.
	loop := old[field.Src] == old[field.Dst] && !d.twoKinds
	if loop || srcFilled && (dstFilled || key.Text[field.Dst] != "") || dstFilled && key.Text[field.Src] != "" {
		old[field.Src], old[field.Dst] = "", ""
	}
}

// mayBeFilled reports whether an end of a deleted row looks like a default, and nothing shows
// that it was sent. It was if the key has it, or if the other end is real and not in the key.
func mayBeFilled(old *field.Text, key *rowKey) bool {
	usual := func(f int) bool { return key.Text[f] == "" && (isFiller(old[f]) || old[f] == "-1") }
	if key.named && key.Text[field.Src]+key.Text[field.Dst] == "" {
		return usual(field.Src) && usual(field.Dst)
	}
	return usual(field.Src) || usual(field.Dst)
}

// fails reports whether a value of an old row fails the i-th condition.
func (d *debezium) fails(i int, v pick.Value) bool {
	met, err := d.rules.Meets(i, v.Text, d.rules.Conditions[i].Path == d.rules.WeightPath, func() bool { return false })
	return v.Kind != pick.Absent && !met && err == nil
}

// failedByKey reports whether a row's key shows that it has never met the conditions.
func (d *debezium) failedByKey(key *rowKey, c *change) bool {
	for i, at := range d.conditions {
		if key.named && (c.values == nil || d.aboutRow(i, c.values)) && d.fails(i, key.values[at.key]) {
			return true
		}
	}
	return false
}

// failedByOldRow reports whether the old row shows that it did not meet the conditions.
func (d *debezium) failedByOldRow(key *rowKey, c *change) bool {
	// A delete whose key has the ends may hold nothing else but defaults.
	if c.op == "d" && hasEnds(&key.Text) || c.op != "d" && c.flat || c.values == nil {
		return false
	}
	for i, at := range d.conditions {
		v := c.values[at.old]
		sent := !isFiller(v.Text) || c.op == "u" && v == c.values[at.new]
		if sent && d.aboutRow(i, c.values) && d.fails(i, v) {
			if c.op == "d" && !key.named {
				d.doubts.once(deleteNotKept)
			}
			return true
		}
	}
	return false
}
