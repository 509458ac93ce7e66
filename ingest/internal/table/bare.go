package table

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/shoal/shoal/ingest/internal/field"
)

// bare lays out a table that has no header with the usual names of the ends.
func (d *detector) bare() error {
	d.use(d.likeliest(), 0)
	d.skipTitle()
	d.width = d.usualWidth()
	for _, find := range []func() (header, bool){d.commentedHeader, d.dictionaries, d.matrix, d.unusualHeader} {
		if h, ok := find(); ok {
			return d.assign(h, d.stated)
		}
	}
	if len(d.rows) == 0 {
		d.columns[field.Src], d.columns[field.Dst] = 0, 1
		return nil
	}

	first, delimited := newHeader(d.rows[0]), d.splitter.delimiter != blanks
	named := d.startsWithNames()
	switch {
	case d.endsAreStated(),
		(named || d.hasIndex(first, d.rows[1:])) && len(first.names) > 2 && len(first.names) == d.width,
		delimited && first.hasUsualName() && !slices.ContainsFunc(first.names, d.isValue):
		return first.noEnds(d.actions)
	case d.isBareMatrix():
		return errBareMatrix
	case named:
		d.use(d.splitter, 1)
		d.note(fmt.Sprintf("line %d, %s, is taken for a header or a title and is not read", d.skip, first))
	case delimited && d.splitter.delimiter != '\t' && !slices.ContainsFunc(first.names, d.isValue):
		d.note(fmt.Sprintf("no header was found, so %s is read as an edge: if it is a header, set --src and --dst", first))
	case delimited && isNumbered(first.names) && d.endsStandAlone():
		d.note(fmt.Sprintf("%s is read as an edge: if it is the header that pandas gives to columns with no names, set --src 0 --dst 1", first))
	case d.startsApart():
		d.note(fmt.Sprintf("line %d, %s, stands apart and is read as an edge: if it is a title, put # in front", d.lines[0].number, first))
	}
	if err := d.assign(d.guess(0), d.stated); err != nil {
		return fmt.Errorf("%w, as the table has no header: name its columns with --columns", err)
	}
	return nil
}

// skipTitle passes over the first lines if each is some words in one cell, as a
// spreadsheet saves a title, or its hint sep=;.
func (d *detector) skipTitle() {
	n := 0
	for n < min(len(d.rows)-1, MaxTitle) && filled(d.rows[n]) == 1 && strings.ContainsAny(d.rows[n][0], " =") {
		n++
	}
	if n > 0 && filled(d.rows[n]) > 1 {
		d.note(fmt.Sprintf("the table starts on line %d, and what stands above it is not read", d.lines[n].number))
		d.preamble, d.lines = d.lines[n-1].number, d.lines[n:]
		d.use(d.splitter, 0)
	}
}

// hasIndex reports whether h has no name for the first column, in which pandas and R label
// the rows. A row that only lacks its first cell has values, or the ids of other rows.
func (d *detector) hasIndex(h header, rows [][]string) bool {
	if filled(h.names) < 3 || h.names[0] != "" && h.names[0] != "Unnamed: 0" {
		return false
	}
	names := h.names[1:filled(h.names)]
	return isNumbered(names) || !slices.ContainsFunc(names, d.isValue) && !slices.Contains(names, "") &&
		!slices.ContainsFunc(rows, func(row []string) bool {
			return slices.Contains(names, cell(row, 1)) || slices.Contains(names, cell(row, 2))
		})
}

// commentedHeader looks for names in the last comments above the rows, where
// SNAP and NumPy put them.
func (d *detector) commentedHeader() (header, bool) {
	for _, comment := range slices.Backward(d.topComments[max(0, len(d.topComments)-3):]) {
		for _, s := range d.candidates {
			h := newHeader(s.cells(comment))
			if src, _ := h.ends(d.stated, d.actions); src != absent && len(h.names) == d.width {
				if d.width > 2 {
					d.note(fmt.Sprintf("the columns are read as %s, after the comment above them: if that is wrong, set --columns", h))
				}
				return h, true
			}
		}
	}
	return header{}, false
}

// unusualHeader takes a first row for a header if the rows below show that it is one,
// and if it leaves no doubt about the ends.
func (d *detector) unusualHeader() (header, bool) {
	if len(d.rows) < 2 || d.endsAreStated() {
		return header{}, false
	}
	d.use(d.splitter, 1)
	cells := d.splitter.cells(d.header)
	whole := d.withRowNames(newHeader(cells[:filled(cells)]))
	if h, ok := d.namedEdges(whole); ok {
		return h, true
	}
	index, fits := 0, len(whole.names) == d.usualWidth()
	if d.hasIndex(whole, d.rows) {
		index = 1
	}
	names := whole.names[index:]
	// With no index, 0,1 and V1,V2 may be edges between ids like those below them.
	if fits && isNumbered(names) && (index > 0 || !d.hasLike(whole, 0) && !d.hasLike(whole, 1)) {
		d.width = len(whole.names)
		return d.guess(index), true
	}
	src, dst := whole.pairedEnds()
	paired := src != absent && !d.hasLike(whole, src) && !d.hasLike(whole, dst)
	d.use(d.splitter, 0)
	sure := index > 0 || d.startsWithNames()
	switch kinds := whole.kinds(); {
	case !fits || !sure && !d.startsWithWords():
		return header{}, false
	case src != absent && (sure || paired && len(whole.names[src]) > 1 && (isNumberedName(whole.names[src]) || d.splitter.delimiter == ',')):
	case len(names) == 2 && (len(kinds) == 2 || sure && (!whole.hasUsualName() || d.splitter.delimiter == blanks)):
		src, dst = index, index+1
	case len(kinds) == 2 && (d.bipartite() || d.actions):
		src, dst = kinds[0], kinds[1]
	default:
		return header{}, false
	}
	if d.actions {
		src, dst = whole.actorFirst(src, dst)
	}
	d.use(d.splitter, 1)
	d.width, whole.endColumns = len(whole.names), []int{src, dst}
	d.note(fmt.Sprintf("line %d is taken for a header, with the ends in %s and %s", d.skip, field.Quote(whole.names[src]), field.Quote(whole.names[dst])))
	return whole, true
}

// numbering matches what pandas, R, Spark and spreadsheets put before the number of a
// column that has no name.
var numbering = regexp.MustCompile(`^(|V|X|Var|_c|[Cc]ol(umn)?[ _]?)([01])$`)

// isNumbered reports whether names are 0, 1, 2 or V1, V2, V3 or the like.
func isNumbered(names []string) bool {
	m := numbering.FindStringSubmatch(cell(names, 0))
	if m == nil || len(names) < 2 || m[0] == "1" {
		return false
	}
	first, _ := strconv.Atoi(m[3])
	for i, name := range names {
		if name != m[1]+strconv.Itoa(first+i) {
			return false
		}
	}
	return true
}

func isNumberedName(name string) bool { return unnumbered(name) != name }

func unnumbered(name string) string { return strings.TrimRight(name, "0123456789") }

// hasLike reports whether a column has a cell that differs from its name by a number at most.
func (d *detector) hasLike(h header, column int) bool {
	stem := unnumbered(h.names[column])
	return slices.ContainsFunc(d.rows, func(row []string) bool { return cell(row, column) != "" && unnumbered(row[column]) == stem })
}

// withRowNames adds the name that R's write.table leaves out, of a first column that
// numbers the rows.
func (d *detector) withRowNames(h header) header {
	if len(d.rows) == 0 || len(distinct(d.rows, 0)) < len(d.rows) || !field.All(d.rows, func(row []string) bool { return len(row) == len(h.names)+1 }) {
		return h
	}
	quoted := strings.HasPrefix(d.header, `"`) && strings.HasPrefix(d.lines[len(d.lines)-1].text, `"`) && d.mostly(0, isInteger)
	rise, _ := d.rising(0)
	if _, ends := overlap(d.rows, 1, 2); quoted || rise.counts && d.rows[0][0] == "1" && ends >= linked {
		return newHeader(append([]string{""}, h.names...))
	}
	return h
}

// startsWithWords reports whether the first row is words that never come again.
func (d *detector) startsWithWords() bool {
	return len(d.rows) >= 3 && len(d.rows[0]) >= 2 && !slices.ContainsFunc(d.rows[0], d.isValue) && d.endsStandAlone()
}

// endsStandAlone reports whether the first row starts with two cells that no other has.
func (d *detector) endsStandAlone() bool {
	return len(d.rows) >= 3 && !slices.ContainsFunc(d.rows[1:], func(row []string) bool {
		return slices.ContainsFunc(row, func(c string) bool { return c != "" && slices.Contains(d.rows[0][:2], c) })
	})
}

// startsApart reports whether such words have a gap below them, as the next row has not.
func (d *detector) startsApart() bool {
	return d.startsWithWords() && d.lines[1].number > d.lines[0].number+1 && d.lines[2].number == d.lines[1].number+1
}

// startsWithNames reports whether such words are above a column of numbers or dates.
func (d *detector) startsWithNames() bool {
	if !d.startsWithWords() {
		return false
	}
	for column := range d.rows[0] {
		if field.All(d.rows[1:], func(row []string) bool { return d.isValue(cell(row, column)) }) {
			return true
		}
	}
	return false
}
