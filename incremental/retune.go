package incremental

import (
	"errors"
	"fmt"
	"slices"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/census"
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/flat"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/internal/base/wire"
	"github.com/shoal/shoal/internal/settings"
)

// retuning says what Retune has left for the next step to do. Each value includes
// those before it.
type retuning uint32

const (
	unchanged         retuning = iota
	newReportSettings          // decide again which groups are communities
	newMethodSettings          // find the groups again
)

func (r *retuning) save(w *wire.Writer) {
	if *r != unchanged {
		w.Index(uint32(*r))
	}
}

func (r *retuning) load(in *wire.Reader) { *r = retuning(in.Index(int(newMethodSettings) + 1)) }

// raisedBar is for the step after MinEvidence was raised. No community has shown that it
// reaches the new bar, so half of that is not enough to stay.
type raisedBar struct{ *census.Bar }

func (b raisedBar) Holds(group cover.Group) bool { return b.Reaches(group) }

func (t *Tracker) saveLastBar(w *wire.Writer) {
	if t.retuned != unchanged && t.lastBar != t.settings.MinEvidence {
		w.Float64(t.lastBar)
	}
}

// Retune gives the tracker another method, or other parameters of it, Resolution,
// Overlap, MinSize, MinEvidence, Remember, Seed or MinShared. If no method is named, it keeps
// its own. It must be called between steps, and refuses to change what events mean.
//
// Edges and ids stay, and the next step tells the difference as ordinary changes.
// Unless only the minimums or Remember differ, that step finds all communities afresh.
func (t *Tracker) Retune(next config.Tracking) error {
	t.writing.Lock()
	defer t.writing.Unlock()
	next = next.WithDefaults()
	if next.Method == "" {
		next.Method, next.Methods = t.settings.Method, t.settings.Methods
	}
	if _, err := New(next); err != nil {
		return err
	}
	had, given := settings.Of(t.settings).Only(settings.OfTracker), settings.Of(next)
	if err := had.Only(settings.Fixed).Check(given); err != nil {
		return fmt.Errorf("cannot retune: the graph was %w", err)
	}
	differences := had.Differences(given)
	switch {
	case len(differences) == 0:
		t.settings = next
		return nil
	case t.midStep():
		return errors.New("cannot retune while events are staged")
	case t.number == 0:
		t.unnamed = false
		return t.build(next)
	case slices.ContainsFunc(differences, settings.Steers):
		t.retuned, t.method = newMethodSettings, nil // and so its state is not saved
	default:
		t.retuned = max(t.retuned, newReportSettings)
	}
	t.last = outcome{}
	return t.rebuild(next)
}

// findAfresh runs the method on the whole graph as on a new one, and makes its
// groups those of the cover. The tracker's own method goes on from there with no
// state, as after an upgrade.
func (t *Tracker) findAfresh(number uint64) {
	all := &graph.Delta{Cold: true, Rescaled: true, Touched: flat.AllNodes(t.graph)}
	if all.Empty() {
		return
	}
	all.Appeared = slices.Clone(all.Touched)
	found := cover.New(t.graph)
	m, err := t.methodFor(found)
	if err != nil {
		panic(err) // the tracker's own was built from the same settings
	}
	found.Follow(all)
	m.Step(number, all)
	t.cover.Replace(found)
}
