// Package bounded reads XML and JSON documents piece by piece, within limits on
// nesting and memory that the standard decoders do not have.
package bounded

import (
	"fmt"
	"io"

	"github.com/shoal/shoal/ingest/internal/pick"
)

const (
	// MaxDepth is how deeply any document may nest.
	MaxDepth = pick.MaxDepth
	// MaxPiece is the most bytes in one tag, text or value.
	MaxPiece = 16 << 20
	// maxHeld is the most bytes of a document that stay in memory.
	maxHeld = 1 << 30
)

// The errors for a document that is past a limit.
var (
	ErrDeep  = fmt.Errorf("it nests deeper than the limit of %d levels", MaxDepth)
	ErrPiece = fmt.Errorf("one piece of it is larger than the limit of %d MiB", MaxPiece>>20)
	errHeld  = fmt.Errorf("it needs more than the limit of %d MiB of memory: export the edges as CSV", maxHeld>>20)
)

// Memory counts the bytes that a reader holds.
type Memory int64

// Hold adds to the count, and fails once that is past the limit.
func (m *Memory) Hold(bytes int) error {
	*m += Memory(bytes)
	if *m > maxHeld {
		return errHeld
	}
	return nil
}

// A pieceLimit fails once too much was read since taken was last reset. The decoders
// buffer a whole piece, however long it is.
type pieceLimit struct {
	r     io.Reader
	taken int
}

func (w *pieceLimit) Read(p []byte) (int, error) {
	if w.taken > MaxPiece {
		return 0, ErrPiece
	}
	// Reads grow with the piece, and stop at the limit.
	size := max(32<<10, min(w.taken, MaxPiece-w.taken))
	n, err := Full{w.r}.Read(p[:min(len(p), size)])
	w.taken += n
	return n, err
}

// Full is a reader that fills each buffer. A scanner goes over an unfinished piece
// again after every read, so short reads would cost the square of a long piece.
type Full struct{ R io.Reader }

// Read differs from io.ReadFull in leaving the errors of R as they are.
func (f Full) Read(p []byte) (n int, err error) {
	for n < len(p) && err == nil {
		var more int
		more, err = f.R.Read(p[n:])
		n += more
	}
	return n, err
}
