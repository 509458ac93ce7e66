package incremental

import (
	"io"

	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/internal/base/wire"
)

// A checkpoint is encoded in pieces, for which the tracker waits. The least takes about a
// millisecond. A piece is also several times what the steps before it had to copy, so
// under a backlog those copies stay a small part of the checkpoint.
const (
	leastPiece = 128 << 10
	pieceRatio = 4
)

// Checkpoint is a tracker's state after one step, which stays so while the tracker goes
// on. It holds the memberships, and a copy of only those edges that have changed since.
type Checkpoint struct {
	// Step is the number of that step.
	Step uint64
	// Retuned is set if the tracker has taken other settings since it made the step.
	Retuned bool

	tracker    *Tracker
	head, tail []byte
	graphs     []*graph.Frozen
}

// Checkpoint calls use with the state after the last step, and returns its error. Unlike
// all other methods but WriteCheckpoint, it may be called while another goroutine uses t.
func (t *Tracker) Checkpoint(use func(*Checkpoint) error) error {
	t.checkpointing.Lock()
	defer t.checkpointing.Unlock()
	c, err := t.freeze()
	if err != nil {
		return err
	}
	defer func() {
		t.writing.Lock()
		defer t.writing.Unlock()
		for _, g := range c.graphs {
			g.Thaw()
		}
	}()
	return use(c)
}

func (t *Tracker) freeze() (*Checkpoint, error) {
	t.writing.Lock()
	defer t.writing.Unlock()
	if t.interrupted != nil {
		return nil, t.interrupted
	}
	var head, tail wire.Writer
	t.saveFormat(&head, plainFormat, true)
	t.saveHeader(&head)
	t.saveGroups(&tail, true)
	c := &Checkpoint{Step: t.number, Retuned: t.retuned != unchanged, tracker: t, head: head.Buf, tail: tail.Buf}
	for _, g := range t.graphs() {
		c.graphs = append(c.graphs, g.Freeze())
	}
	return c, nil
}

// copied returns about how many bytes steps have had to copy for the checkpoint's sake.
func (c *Checkpoint) copied() (bytes int) {
	for _, g := range c.graphs {
		bytes += g.Copied()
	}
	return bytes
}

// Write writes the checkpoint for Restore, once. It has no checksum: that is for whoever
// stores it. The tracker's steps take turns with its pieces, and never wait for out.
func (c *Checkpoint) Write(out io.Writer) (err error) {
	w, lock := wire.Writer{Buf: c.head}, &c.tracker.writing
	lock.Lock()
	piece := leastPiece
	pause := func() bool {
		if err == nil && len(w.Buf) >= piece {
			copied := c.copied()
			lock.Unlock()
			_, err = out.Write(w.Buf)
			lock.Lock()
			w.Buf, piece = w.Buf[:0], max(leastPiece, pieceRatio*(c.copied()-copied))
		}
		return err == nil
	}
	for _, g := range c.graphs {
		g.Save(&w, pause)
	}
	lock.Unlock()
	for _, rest := range [][]byte{w.Buf, c.tail} {
		if err == nil {
			_, err = out.Write(rest)
		}
	}
	return err
}

// WriteCheckpoint writes the state after the last step, as [Checkpoint.Write] does.
func (t *Tracker) WriteCheckpoint(out io.Writer) error {
	return t.Checkpoint(func(c *Checkpoint) error { return c.Write(out) })
}
