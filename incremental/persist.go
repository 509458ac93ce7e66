package incremental

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/internal/base/cut"
	"github.com/shoal/shoal/internal/base/wire"
	"github.com/shoal/shoal/internal/settings"
)

// unlabelledMethod was the default of the releases that stored no settings.
const unlabelledMethod = "game"

// AppendRecord appends everything that the last step changed, for Redo. Call it
// before the next Add: after that, the record is as large as a checkpoint.
func (t *Tracker) AppendRecord(dst []byte) []byte {
	if t.last.record != nil {
		return append(dst, t.last.record...)
	}
	w := &wire.Writer{Buf: dst}
	whole := t.last.whole || !t.last.made || t.midStep()
	if whole {
		t.saveFormat(w, wholeRecord, true)
	} else {
		t.saveFormat(w, plainFormat, false)
	}
	t.save(w, whole)
	return w.Buf
}

// Restore returns the tracker that wrote a checkpoint. Given the same events, it
// goes on as that one would have. It refuses settings other than those that the
// tracker had, but they need not name its method.
func Restore(settings config.Tracking, checkpoint io.Reader) (*Tracker, error) {
	t, err := New(settings)
	if err != nil {
		return nil, err
	}
	var data bytes.Buffer
	if _, err := io.Copy(&data, checkpoint); err != nil {
		return nil, err
	}
	if err := t.restore(wire.NewReader(data.Bytes())); err != nil {
		return nil, fmt.Errorf("reading a checkpoint: %w", err)
	}
	return t, nil
}

func (t *Tracker) restore(r *wire.Reader) error {
	if format, err := t.loadFormat(r); err != nil {
		return err
	} else if format != plainFormat {
		return errors.New("it has the format of a record")
	}
	return t.loadIntoEmpty(*r, true, false)
}

// Redo takes the tracker through the next step from its record, without running
// the method. If the step was the first after Retune, the tracker takes the new
// settings. After an error the tracker must not be used again.
func (t *Tracker) Redo(record []byte) error {
	t.writing.Lock()
	defer t.writing.Unlock()
	if t.midStep() {
		return errors.New("cannot redo a step while events are staged")
	}
	next := t.number + 1
	if err := t.redo(wire.NewReader(record)); err != nil {
		return fmt.Errorf("redoing step %d: %w", next, err)
	}
	t.last, t.peak = outcome{}, max(t.peak, t.size())
	return nil
}

func (t *Tracker) redo(r *wire.Reader) error {
	format, err := t.loadFormat(r)
	header := *r
	switch number := header.Uint(); {
	case err != nil:
		return err
	case header.Err() == nil && number != t.number+1:
		return fmt.Errorf("the record is of step %d", number)
	case t.number == 0:
		return t.loadIntoEmpty(*r, format == wholeRecord, false)
	case format == wholeRecord:
		if err := t.build(t.settings); err != nil {
			return err
		}
		return t.loadIntoEmpty(*r, true, true)
	case t.retuned != unchanged:
		return errors.New("the tracker has been retuned, and the step was made without that")
	}
	// What a method has derived from its own steps would not follow this one.
	if t.last.made {
		if err := t.rebuild(t.settings); err != nil {
			return err
		}
	}
	stored, err := t.loadParts(r, false)
	if err != nil {
		return err
	}
	return t.loadSections(stored, false)
}

func (t *Tracker) save(w *wire.Writer, whole bool) {
	t.saveHeader(w)
	for _, g := range t.graphs() {
		if whole {
			g.Save(w)
		} else {
			g.SaveStep(w)
		}
	}
	t.saveGroups(w, whole)
}

// graphs lists the ledger, if it is a graph of its own, and then the graph.
func (t *Tracker) graphs() []*graph.Graph { return slices.Compact([]*graph.Graph{t.ledger, t.graph}) }

func (t *Tracker) saveHeader(w *wire.Writer) {
	w.Uint(t.number)
	w.Int(t.end.Unix())
	w.Count(t.end.Nanosecond())
}

// saveGroups writes all that follows the graph.
func (t *Tracker) saveGroups(w *wire.Writer, whole bool) {
	if whole {
		t.cover.Save(w)
		t.lineage.Save(w)
	} else {
		t.cover.SaveStep(w)
		t.lineage.SaveStep(w)
	}
	t.saveSections(w, whole)
}

// loadParts reads what save wrote, and returns the sections for loadSections.
func (t *Tracker) loadParts(r *wire.Reader, whole bool) (storedSections, error) {
	t.number, t.end = r.Uint(), time.Unix(r.Int(), int64(r.Index(1e9))).UTC()
	parts := []func(*wire.Reader) error{t.graph.Load, t.cover.Load, t.lineage.Load}
	if !whole {
		t.ledger.EndBefore(cut.Nanos(t.end))
		parts[0], parts[1] = t.graph.Redo, t.cover.Redo
	}
	if t.actions != nil && whole {
		parts = slices.Insert(parts, 0, t.ledger.Load)
	} else if t.actions != nil {
		parts = slices.Insert(parts, 0, t.actions.Redo)
	}
	for _, part := range parts {
		if err := part(r); err != nil {
			return nil, err
		}
	}
	return readSections(r)
}

// loadIntoEmpty reads a whole state or the first step, and checks or takes the
// settings that come with it. They come last, so if the parts turn out to have been
// built for others, it reads all again.
func (t *Tracker) loadIntoEmpty(data wire.Reader, whole, mayRetune bool) error {
	again := data
	stored, err := t.loadParts(&data, whole)
	if err != nil {
		return err
	}
	made, err := t.settingsOf(stored, mayRetune)
	if err != nil {
		return err
	}
	if made != t.settings {
		if err := t.build(made); err != nil {
			return err
		}
		if stored, err = t.loadParts(&again, whole); err != nil {
			return err
		}
	}
	t.unnamed, t.retuned, t.lastBar, t.peak = false, unchanged, t.settings.MinEvidence, t.size()
	return t.loadSections(stored, whole)
}

// settingsOf returns the settings with which stored data was made, unless they
// differ from the tracker's in more than it may take over.
func (t *Tracker) settingsOf(stored storedSections, mayRetune bool) (config.Tracking, error) {
	values, err := stored.settings()
	if err != nil {
		return t.settings, err
	}
	var taken settings.Values
	switch {
	case mayRetune:
		taken = values.Only(settings.Retunable)
	case t.unnamed && values["method"] == "":
		taken = settings.Values{"method": unlabelledMethod}
	case t.unnamed:
		taken = values.Only(settings.OfMethod)
	}
	made, err := taken.Over(t.settings)
	if err != nil {
		return made, err
	}
	if err := values.Check(settings.Of(made)); err != nil {
		return made, fmt.Errorf("it was %w", err)
	}
	return made, nil
}

// rebuild replaces all parts by new ones that have the same state, as a restart would.
func (t *Tracker) rebuild(settings config.Tracking) error {
	var w wire.Writer
	t.save(&w, true)
	if err := t.build(settings); err != nil {
		return err
	}
	stored, err := t.loadParts(wire.NewReader(w.Buf), true)
	if err != nil {
		return err
	}
	t.peak = t.size()
	return t.loadSections(stored, true)
}
