// Package table reads events from tables as people save them.
//
// Detect settles the layout once, from the first lines. Whatever it had to
// guess goes into a note, and what it cannot guess is an error that names the
// flag to set. It goes by --columns, then by a header with usual names (header.go,
// actions.go), then by what the file declares (declared.go), and last by what the cells
// hold (bare.go, guess.go). Tables that do not have one edge in each row are reshaped
// (shapes.go, python.go). The rows are read in this file, and in irregular.go if they need
// more care.
package table

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/internal/base/text"
)

const (
	// MaxColumns is the most cells in a row, in whatever format.
	MaxColumns = 16384
	// maxRow is the most bytes in a row that spans lines. It bounds how far a
	// stray quote makes the reader look.
	maxRow = 1 << 20
	// absent is the column of a field that the table does not have.
	absent = -1
)

// ErrNoRow is returned for a line that holds no data, such as a comment.
var ErrNoRow = errors.New("not a row")

// Reader reads the rows of one table. It is not safe for concurrent use.
//
// Detect fixes the layout, and no row changes it, so a row means the same wherever it
// stands. Both ends have a column. Any other column may be absent, or past the end of a
// short row, and is then empty. With a reshape, width and all columns are those of the
// rows that it makes, and not of the line. A row gives all its events or none,
// and a quote that is never closed costs only its own line. Where splitter.plain accepts
// a line, it gives the cells that splitter.split would, so the fast path changes no result.
type Reader struct {
	rules    *field.Rules
	note     func(string)
	splitter *splitter
	cells    []string

	skip         int    // Lines before the first row.
	header       string // The line, which comes again in files that were joined.
	names        []string
	width        int  // Cells past this many must be empty,
	open         bool // unless this is set.
	comments     string
	assumeLegacy bool // Lines that are not UTF-8 are Windows-1252.
	byName       bool // The user has never seen the columns, so their numbers mean nothing.
	integerIDs   bool // The ids in the sample are all integers.
	actions      bool // The ends are an actor and an object.
	reshape      reshape
	slowPath     bool // No line can be taken as it is, as when there is a clock or a reshape.

	columns [field.Count]int
	present []int // The fields that have a column.
	moreIDs []int // The further columns of an id that has several.
	clock   int   // The time of day, if it has a column beside the date.
	kept    []int // The column that each condition is about.
}

// Append appends the event in a line that was just taken from lines, unless a
// condition skips it. It takes further lines if a quoted cell goes on in them.
func (r *Reader) Append(dst []incremental.Event, line string, lines *text.Lines) ([]incremental.Event, error) {
	if line == "" || lines.Number <= r.skip || line == r.header || mayBeComment[line[0]] && r.isComment(line) {
		return dst, ErrNoRow
	}
	cells := r.cells[:r.width]
	if r.slowPath || !r.splitter.plain(cells, line) || cells[0] == "" {
		var err error
		if cells, err = r.irregular(line, lines); err != nil {
			return dst, err
		}
		if r.reshape != nil {
			return r.appendReshaped(dst, cells)
		}
	}
	return r.appendRow(dst, cells)
}

// SawEnd reports whether an add has had a value for its end, even one that means never.
func (r *Reader) SawEnd() bool { return r.rules.SawEnd }

// appendReshaped appends the events of all rows that a line's cells make, or none.
func (r *Reader) appendReshaped(dst []incremental.Event, cells []string) ([]incremental.Event, error) {
	events := dst
	rows, err := r.reshape(cells)
	for i := 0; i < len(rows) && err == nil; i++ {
		events, err = r.appendRow(events, r.joinClock(rows[i]))
	}
	if err != nil {
		return dst, err
	}
	return events, nil
}

func (r *Reader) appendRow(dst []incremental.Event, cells []string) ([]incremental.Event, error) {
	if r.kept != nil {
		if ok, err := r.keeps(cells); !ok {
			return dst, err
		}
	}
	var t field.Text
	for _, f := range r.present {
		if column := r.columns[f]; uint(column) < uint(len(cells)) {
			t[f] = cells[column]
		}
	}
	if t[field.ID] != "" {
		t[field.ID] = r.id(cells)
	}
	if r.columns[field.Time] >= len(cells) {
		if op, err := r.rules.Op(t[field.Op]); err == nil && op == incremental.Add {
			return dst, fmt.Errorf("the row is cut short: it ends after column %d, and the time is in column %d", len(cells), r.columns[field.Time]+1)
		}
	}
	return r.rules.Append(dst, &t)
}

// keeps reports whether a row meets all conditions.
func (r *Reader) keeps(cells []string) (bool, error) {
	removes := func() bool { return r.rules.Removes(cell(cells, r.columns[field.Op])) }
	for i, column := range r.kept {
		if met, err := r.rules.Meets(i, cell(cells, column), column == r.columns[field.Weight], removes); !met {
			return false, err
		}
	}
	return true, nil
}

// QuickTime returns the time that any event of a line has, if it can be found
// without splitting the line.
func (r *Reader) QuickTime(line string) (time.Time, bool) {
	delimiter, column := r.splitter.delimiter, r.columns[field.Time]
	if column == absent || r.splitter.runs || r.splitter.brackets || r.slowPath || strings.IndexByte(line, '"') >= 0 {
		return time.Time{}, false
	}
	// A row with more cells than the table is rejected, so its time does not count.
	if column == r.width-1 && !r.open {
		t, err := r.rules.EventTime(strings.TrimSpace(line[strings.LastIndexByte(line, delimiter)+1:]))
		return t, err == nil
	}
	for range column {
		i := strings.IndexByte(line, delimiter)
		if i < 0 {
			return time.Time{}, false
		}
		line = line[i+1:]
	}
	if i := strings.IndexByte(line, delimiter); i >= 0 {
		line = line[:i]
	} else if column == 0 {
		return time.Time{}, false // A line with no tab may be split at its spaces.
	}
	t, err := r.rules.EventTime(strings.TrimSpace(line))
	return t, err == nil
}

// Ends returns the names of the columns that hold the ends.
func (r *Reader) Ends() (src, dst string) {
	return cell(r.names, r.columns[field.Src]), cell(r.names, r.columns[field.Dst])
}

func cell(cells []string, column int) string {
	if column < 0 || column >= len(cells) {
		return ""
	}
	return cells[column]
}

func (r *Reader) id(cells []string) string {
	id := cells[r.columns[field.ID]]
	if field.IsNoID(id) {
		return ""
	}
	if r.moreIDs == nil {
		return id
	}
	parts := []string{id}
	for _, column := range r.moreIDs {
		parts = append(parts, cell(cells, column))
	}
	return field.JoinID(parts)
}
