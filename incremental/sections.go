package incremental

import (
	"fmt"
	"maps"
	"slices"

	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/internal/base/wire"
	"github.com/shoal/shoal/internal/settings"
)

// Checkpoints and records end with a string that holds sections, each a tag and a
// string. A reader passes over tags that it does not know, so they suit state that
// it can go on without.
//
// The first release has only a method's state in that string, and drops it unless
// it begins with the method's format. Sections begin with sectionsMark, which is no
// method's, so that release reads all the rest.
const sectionsMark = 0

// The tags are part of the format.
const (
	settingsTag  = 1
	retunedTag   = 2
	methodTag    = 3
	temperingTag = 4
	roomTag      = 5
	lastBarTag   = 6
	dormantTag   = 7
	actionsTag   = 8
)

// section is left out if save writes nothing, and load is then not called.
type section struct {
	tag  uint64
	save func(*wire.Writer)
	load func(*wire.Reader)
}

// sections lists those of a whole state or else of a step, in the order of loading.
func (t *Tracker) sections(whole bool) []section {
	list := []section{
		{retunedTag, t.retuned.save, t.retuned.load},
		{lastBarTag, t.saveLastBar, func(r *wire.Reader) { t.lastBar = r.Float64() }},
		{dormantTag, func(w *wire.Writer) { t.lineage.SaveDormant(w, whole) }, t.lineage.LoadDormant},
		{temperingTag, t.graph.SaveTempering, t.graph.LoadTempering},
	}
	if whole {
		list = append(list, section{roomTag, t.lineage.SaveRoom, t.lineage.LoadRoom})
	}
	if whole && t.actions != nil {
		list = append(list, section{actionsTag, t.actions.Save, t.actions.Load})
	}
	if m, ok := t.method.(method.Stateful); ok {
		list = append(list, methodSection(m, whole, t.last.played))
	}
	return list
}

func methodSection(m method.Stateful, whole, played bool) section {
	save := func(w *wire.Writer) {
		if whole || played {
			w.Uint(m.Format())
			m.Save(w, whole)
		}
	}
	load := func(r *wire.Reader) {
		if r.Uint() == m.Format() {
			m.Load(r, whole)
		} else {
			*r = wire.Reader{} // the state only steers later steps, and is dropped
		}
	}
	return section{methodTag, save, load}
}

func (t *Tracker) saveSections(w *wire.Writer, whole bool) {
	list := t.sections(whole)
	if whole || t.number == 1 {
		list = append(list, section{tag: settingsTag, save: t.saveSettings})
	}
	var all, one wire.Writer
	all.Uint(sectionsMark)
	for _, s := range list {
		one.Buf = one.Buf[:0]
		s.save(&one)
		if len(one.Buf) > 0 {
			all.Uint(s.tag)
			all.Bytes(one.Buf)
		}
	}
	w.Bytes(all.Buf)
}

func (t *Tracker) saveSettings(w *wire.Writer) {
	values := settings.Of(t.settings).Only(settings.OfTracker)
	for _, name := range slices.Sorted(maps.Keys(values)) {
		w.Text(name)
		w.Text(values[name])
	}
}

// storedSections has the contents of each section, by tag.
type storedSections map[uint64][]byte

// readSections reads the string with which r must end.
func readSections(r *wire.Reader) (storedSections, error) {
	data := r.Bytes()
	if err := r.Close(); err != nil || len(data) == 0 {
		return nil, err
	}
	all := wire.NewReader(data)
	if all.Uint() != sectionsMark {
		return storedSections{methodTag: data}, nil
	}
	stored := storedSections{}
	for all.More() {
		tag := all.Uint()
		stored[tag] = all.Bytes()
	}
	return stored, all.Err()
}

func (s storedSections) settings() (settings.Values, error) {
	r, values := wire.NewReader(s[settingsTag]), settings.Values{}
	for r.More() {
		name := r.Text()
		values[name] = r.Text()
	}
	return values.Complete(), r.Err()
}

func (t *Tracker) loadSections(stored storedSections, whole bool) error {
	for _, s := range t.sections(whole) {
		if data, ok := stored[s.tag]; ok {
			r := wire.NewReader(data)
			s.load(r)
			if err := r.Close(); err != nil {
				return fmt.Errorf("section %d: %w", s.tag, err)
			}
		}
	}
	return nil
}
