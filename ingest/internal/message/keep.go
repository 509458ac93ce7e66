package message

import (
	"strings"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/pick"
)

// A rowFormat follows rows, such as a table's, that are updated and deleted.
//
// A condition of --keep is then of one of two kinds. One about the message, such as its
// table or its operation, chooses the changes that are read. One about the row chooses the
// rows that are edges, so a change that makes a row fail it must take the edge back.
type rowFormat interface {
	// aboutRow reports whether the i-th condition is about the row in a message.
	aboutRow(i int, values []pick.Value) bool
	// updates reports whether a message may be the new state of an earlier row.
	updates(values []pick.Value) bool
	// leave is like events, for such a message whose row fails a condition.
	leave(dst []incremental.Event, values []pick.Value, record *Record) ([]incremental.Event, error)
}

// A verdict is what the conditions make of a message.
type verdict uint8

const (
	skipped verdict = iota
	kept
	left // The message counts, but its row is no longer an edge.
)

// judge applies the conditions to a message. With an error, the verdict is skipped.
func (r *Reader) judge(values []pick.Value) (verdict, error) {
	result := kept
	removes := func() bool { return r.format.removes(values) }
	for i, slot := range r.kept {
		aboutRow := r.rows != nil && r.rows.aboutRow(i, values)
		if aboutRow && (result == left || removes()) {
			continue // A delete has no new row to judge.
		}
		switch met, err := r.Rules.Meets(i, values[slot].Text, r.Rules.Conditions[i].Path == r.Rules.WeightPath, removes); {
		case met:
		case err == nil && aboutRow && r.rows.updates(values):
			result = left
		default:
			return skipped, err
		}
	}
	return result, nil
}

// plainPath spells the path of a condition with dots alone, and without its envelope.
func plainPath(path string) string {
	return strings.TrimPrefix(strings.Join(pick.Keys(path), "."), "payload.")
}
