package message

import (
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/pick"
	"github.com/shoal/shoal/ingest/internal/schema"
)

// doubts tells of messages that may not mean what they are read as.
type doubts struct {
	note    func(string)
	columns field.Text
	// Each is set once there is no more to say of times, of ends or of keys.
	timed, named, keyed bool
	said                []string
}

const chooseTable = "choose the table with a condition such as --keep source.table=follows, and name its whole key with --id"

// These notes tell of a removal that may have been missed.
const (
	keylessTombstone = "a tombstone with no key and no delete before it is skipped, so its edge stays: have ExtractNewRecordState rewrite deletes, or read the topic itself"
	unnamedRows      = "flat rows with no id and no __op are read as new ones, so a row that changes keeps its old edge: name the table's key with --id"
	deleteNotKept    = "a delete with no id is skipped if its old row fails --keep and may leave its edge: unless the database sends whole old rows, name the table's key with --id"
	zeroID           = "a delete has 0 in its id, as it would if that were not the table's key, and then its edge stays: check --id"
	otherTable       = "a delete whose row lacks the columns of the ends seems to be another table's, and is skipped: " + chooseTable
	filledEnd        = "a delete with no id has an end such as 0 or -1, as it would if that column were not sent, and then its edge stays: unless the database sends whole old rows, name the table's key with --id"
	untimedSync      = "a sync has no value for --time and is skipped, so the edges that it cancels stay: leave out --time"
)

func (d *doubts) once(note string) {
	if !slices.Contains(d.said, note) {
		d.said = append(d.said, note)
		d.note(note)
	}
}

func (d *doubts) check(row *slots, values []pick.Value, typed bool) {
	// Five digits reach the year 2243 as days, and 2 January 1970 as seconds.
	if t := values[row.of[field.Time]]; !d.timed && t.Kind == pick.Integer && len(t.Text) <= 5 && t.Text != "0" {
		d.timed = true
		d.note(fmt.Sprintf("column %s holds small numbers, which are read as seconds of 1970: if it is a DATE, set --time-format days",
			field.Quote(d.columns[field.Time])))
	}
	for _, f := range [...]int{field.Src, field.Dst} {
		// Base 64 pads two lengths in three, and 12 characters hold 64 bits.
		v := values[row.of[f]]
		if d.named || typed || !strings.HasSuffix(v.Text, "=") || len(v.Text) > 12 {
			continue
		}
		_, d.named = schema.EncodedDecimal(v.Text, 0)
		if d.named {
			d.note(fmt.Sprintf("column %s looks like base 64, and is read as text: if it is a DECIMAL, set the connector's decimal.handling.mode to string, or send schemas",
				field.Quote(d.columns[f])))
		}
	}
}
