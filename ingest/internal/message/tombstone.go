package message

import (
	"fmt"
	"hash/maphash"
	"strings"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
)

var edgeSeed = maphash.MakeSeed()

// tombstones is what reading Debezium's tombstones needs of earlier messages.
type tombstones struct {
	// afterDelete is set if the last message was a delete, and lastKey is its key.
	afterDelete bool
	lastKey     string
	// times holds those of tombstones, in Unix nanoseconds, by the hash of the edge
	// that each removed.
	times recent
}

func isNull(text string) bool {
	text = strings.TrimSpace(text)
	return text == "" || text == "null"
}

func (d *debezium) isTombstone(values []pick.Value) bool {
	return values[d.payload].Kind == pick.Null && values[d.op].Text == "" && !d.isFlat(values)
}

// see is called for every change, even one that --keep then skips.
func (d *debezium) see(values []pick.Value, record *Record) {
	op, flat := d.operation(values)
	d.rules.WeightPath = d.afterWeight
	if flat {
		d.rules.WeightPath = d.columns[field.Weight]
	}
	d.tombstones.afterDelete, d.tombstones.lastKey = op == "d", record.Key
	d.seeTable(op, flat, values, record)
}

// tombstone removes the edge that a record's key names. It may be all there is of
// a delete: compaction leaves nothing else, and for flat rows nothing else is sent.
func (d *debezium) tombstone(dst []incremental.Event, record *Record) ([]incremental.Event, error) {
	t := &d.tombstones
	told := t.afterDelete && t.lastKey == record.Key
	t.afterDelete = false
	if told {
		return dst, nil
	}
	if record.Key == "" && record.KeyErr == nil {
		d.doubts.once(keylessTombstone)
		return dst, nil
	}
	for _, c := range d.rules.Conditions {
		switch path := plainPath(c.Path); {
		case (path == "op" || path == "__op") && !c.Allows("d"), path == "__deleted" && !c.Allows("true"):
			return dst, nil
		case namesTable(path):
			return dst, fmt.Errorf("a tombstone does not say whether it meets --keep %s: give the table a topic of its own, and leave that condition out", c.Path)
		}
	}
	if d.tables.isMarked(record.Key) && !d.keyHasEnds(record) {
		return dst, errSharedKey
	}
	events, err := d.remove(dst, &field.Text{}, &change{op: "d", record: record})
	if len(events) > len(dst) && !record.Time.IsZero() && d.rules.CheckTime(record.Time) == nil {
		e := events[len(dst)]
		t.times.set(edgeHash(e.ID, e.Src, e.Dst), record.Time.UnixNano())
	}
	return events, err
}

// namesTable reports whether a path tells one table's rows from another's, whose
// keys may be the same.
func namesTable(path string) bool {
	for _, prefix := range [...]string{"source.", "__source_", "__"} {
		if name, ok := strings.CutPrefix(path, prefix); ok {
			return name == "table" || name == "collection" || name == "schema" || name == "db"
		}
	}
	return false
}

func edgeHash(id, src, dst string) uint64 {
	return maphash.Comparable(edgeSeed, [...]string{id, src, dst})
}

// keepOrder dates events no earlier than a tombstone for their edge that came
// before them. A tombstone has only the time at which it was sent, which may be
// after the database had put the row back, and events apply in order of time.
func (t *tombstones) keepOrder(events []incremental.Event) {
	if t.times.empty() {
		return
	}
	for i := range events {
		e := &events[i]
		for _, hash := range [...]uint64{edgeHash(e.ID, "", ""), edgeHash("", e.Src, e.Dst)} {
			if ns := t.times.get(hash); ns != 0 && !e.Time.IsZero() && e.Time.UnixNano() < ns {
				e.Time = time.Unix(0, ns).UTC()
			}
		}
	}
}
