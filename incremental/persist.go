package incremental

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/incremental/internal/wire"
)

// format is the first byte of checkpoints and records. Both go on with the step's
// number and end, then the graph, the cover, the lineage and the method's state.
const format = 1

// WriteCheckpoint writes the state after the last step. It has no checksum: that
// is for whoever stores it.
func (t *Tracker) WriteCheckpoint(out io.Writer) error {
	w := &wire.Writer{Out: out}
	t.saveHeader(w)
	t.graph.Save(w)
	t.cover.Save(w)
	t.lineage.Save(w)
	t.saveMethod(w, true)
	return w.Flush()
}

// AppendRecord appends everything that the last step changed, for Redo. It must be
// called before the next Add.
func (t *Tracker) AppendRecord(dst []byte) []byte {
	w := &wire.Writer{Buf: dst}
	t.saveHeader(w)
	t.graph.SaveStep(w)
	t.cover.SaveStep(w)
	t.lineage.SaveStep(w)
	t.saveMethod(w, false)
	return w.Buf
}

// Restore returns the tracker that wrote a checkpoint. The settings must be the
// ones that it had. Given the same events, it goes on as that one would have.
func Restore(settings config.Tracking, checkpoint io.Reader) (*Tracker, error) {
	t, err := New(settings)
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	if _, err := io.Copy(&data, checkpoint); err != nil {
		return nil, err
	}
	if err := t.load(wire.NewReader(data.Bytes()), true); err != nil {
		return nil, fmt.Errorf("reading a checkpoint: %w", err)
	}
	return t, nil
}

// Redo takes the tracker through the next step from its record, without running
// the method. After an error the tracker must not be used again.
func (t *Tracker) Redo(record []byte) error {
	if t.staged > 0 {
		return errors.New("cannot redo a step while events are staged")
	}
	next := t.number + 1
	if err := t.load(wire.NewReader(record), false); err != nil {
		return fmt.Errorf("redoing step %d: %w", next, err)
	}
	return nil
}

func (t *Tracker) saveHeader(w *wire.Writer) {
	w.Uint(format)
	w.Uint(t.number)
	w.Int(t.end.Unix())
	w.Count(t.end.Nanosecond())
}

func (t *Tracker) saveMethod(w *wire.Writer, whole bool) {
	var state wire.Writer
	if m, ok := t.method.(method.Stateful); ok && (whole || t.played) {
		state.Uint(m.Format())
		m.Save(&state, whole)
	}
	w.Bytes(state.Buf)
}

func (t *Tracker) load(r *wire.Reader, whole bool) error {
	if version := r.Uint(); r.Err() == nil && version != format {
		return fmt.Errorf("it has format %d, and this release reads format %d", version, format)
	}
	number, end := r.Uint(), time.Unix(r.Int(), int64(r.Index(1e9))).UTC()
	parts := []func(*wire.Reader) error{t.graph.Load, t.cover.Load, t.lineage.Load}
	if !whole {
		if r.Err() == nil && number != t.number+1 {
			return fmt.Errorf("the record is of step %d", number)
		}
		parts[0], parts[1] = t.graph.Redo, t.cover.Redo
	}
	t.number, t.end = number, end
	for _, part := range parts {
		if err := part(r); err != nil {
			return err
		}
	}
	state := wire.NewReader(r.Bytes())
	if m, ok := t.method.(method.Stateful); ok && state.Uint() == m.Format() && state.Err() == nil {
		if m.Load(state, whole); state.Close() != nil {
			return state.Err()
		}
	}
	return r.Close()
}
