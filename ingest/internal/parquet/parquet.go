// Package parquet turns a Parquet file into a table.
package parquet

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/parquet-go/parquet-go"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
	"github.com/shoal/shoal/ingest/internal/table"
)

// A column reads the values of one leaf of the schema.
type column struct {
	*parquet.Column
	text func(parquet.Value) string

	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader
	batch  []parquet.Value
	ready  []parquet.Value // The rest of batch.
}

// Write writes a header and the rows, each with its number as its origin. It calls
// charge with the size of each page before it is decompressed.
func Write(w *rows.Writer, file *io.SectionReader, charge func(bytes int64) error, note func(string)) (err error) {
	defer func() {
		// The library trusts much of what a file says.
		if cause := recover(); cause != nil {
			err = damaged(fmt.Errorf("%v", cause))
		}
	}()
	if err := checkFooter(file); err != nil {
		return err
	}
	f, err := parquet.OpenFile(file, file.Size(), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return damaged(err)
	}
	columns, lists := leaves(f.Root())
	if len(lists) > 0 {
		note(fmt.Sprintf("columns %s hold lists or maps, and are not read", field.Quote(strings.Join(lists, ", "))))
	}
	if len(columns) < 2 || len(columns) > table.MaxColumns {
		return fmt.Errorf("it has %d columns of single values: want from 2 to %d", len(columns), table.MaxColumns)
	}
	cells := make([]string, len(columns))
	for i, c := range columns {
		cells[i] = strings.Join(c.Path(), ".")
	}
	if err := w.Header(cells); err != nil {
		return err
	}
	number := 0
	for i, group := range f.RowGroups() {
		if err := checkRowGroup(file, f.Metadata().RowGroups[i], columns, charge); err != nil {
			return err
		}
		for _, c := range columns {
			c.start(group.ColumnChunks()[c.Index()].Pages())
		}
		for range group.NumRows() {
			for i, c := range columns {
				if cells[i], err = c.next(); err != nil {
					return damaged(err)
				}
			}
			number++
			if err := w.Row(number, cells); err != nil {
				return err
			}
		}
	}
	return nil
}

// A limitError is about a file that may well be sound.
type limitError string

func (e limitError) Error() string { return string(e) }

// damaged quotes the cause, which may hold names from the file. It leaves the error
// for a limit as it is.
func damaged(cause error) error {
	if _, isLimit := errors.AsType[limitError](cause); isLimit {
		return cause
	}
	return fmt.Errorf("the Parquet file is damaged or cut short: %.200q", cause.Error())
}

// leaves returns the columns that have one value in each row, and the names of the others.
func leaves(parent *parquet.Column) (single []*column, lists []string) {
	for _, c := range parent.Columns() {
		switch {
		case c.Repeated():
			lists = append(lists, c.Path()[0])
		case !c.Leaf():
			more, moreLists := leaves(c)
			single, lists = append(single, more...), append(lists, moreLists...)
		case !strings.HasPrefix(c.Name(), "__index_level_"): // pandas' numbers of rows.
			single = append(single, &column{Column: c, text: textOf(c.Type()), batch: make([]parquet.Value, 64)})
		}
	}
	return single, lists
}

func (c *column) start(pages parquet.Pages) {
	if c.pages != nil {
		_ = c.pages.Close() // It only gives back buffers.
	}
	c.pages, c.values, c.ready = pages, nil, nil
}

func (c *column) next() (string, error) {
	for len(c.ready) == 0 {
		if c.values == nil {
			parquet.Release(c.page)
			var err error
			if c.page, err = c.pages.ReadPage(); err != nil {
				return "", err
			}
			c.values = c.page.Values()
		}
		n, err := c.values.ReadValues(c.batch)
		if err != nil && !errors.Is(err, io.EOF) {
			return "", err
		} else if err != nil || n == 0 {
			c.values = nil
		}
		c.ready = c.batch[:n]
	}
	v := c.ready[0]
	c.ready = c.ready[1:]
	if v.IsNull() {
		return "", nil
	}
	return c.text(v), nil
}
