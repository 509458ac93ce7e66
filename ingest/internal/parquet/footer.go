package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/format"

	"github.com/shoal/shoal/ingest/internal/bounded"
)

const (
	maxFooter = 64 << 20
	// maxItems bounds the structs in a footer, each of which takes some hundred bytes
	// of memory even if it is empty.
	maxItems = 1 << 21
)

// checkFooter checks the sizes and the nesting that a footer claims. The library
// allocates by them, and to run out of memory or of stack cannot be recovered from.
func checkFooter(file *io.SectionReader) error {
	var tail [8]byte
	if _, err := file.ReadAt(tail[:], file.Size()-8); err != nil || string(tail[4:]) != "PAR1" {
		return damaged(errors.New("it has no footer"))
	}
	size := int64(binary.LittleEndian.Uint32(tail[:]))
	if size > file.Size()-8 {
		return damaged(errors.New("its footer is larger than the file"))
	} else if size > maxFooter {
		return fmt.Errorf("its footer is larger than the limit of %d MiB: write the file again with fewer row groups", maxFooter>>20)
	}
	footer := make([]byte, size)
	if _, err := file.ReadAt(footer, file.Size()-8-size); err != nil {
		return err
	}
	var meta format.FileMetaData
	if _, err := unmarshal(footer, &meta); err != nil {
		return damaged(err)
	}
	return checkSchema(meta.Schema)
}

// checkSchema checks the depth of a schema, and the size of its paths. The name of a
// group is stored once, but is repeated in memory for each column within it.
func checkSchema(schema []format.SchemaElement) error {
	type group struct{ toCome, path int } // Its children, and the bytes of its path.
	var open []group
	paths := 0
	for _, element := range schema {
		for len(open) > 0 && open[len(open)-1].toCome == 0 {
			open = open[:len(open)-1]
		}
		path := len(element.Name)
		if len(open) > 0 {
			open[len(open)-1].toCome--
			path += open[len(open)-1].path
		}
		open, paths = append(open, group{int(max(0, element.NumChildren.V)), path}), paths+path
		if len(open) > bounded.MaxDepth {
			return bounded.ErrDeep
		} else if paths > maxFooter {
			return fmt.Errorf("the full names of its columns take more than the limit of %d MiB", maxFooter>>20)
		}
	}
	return nil
}
