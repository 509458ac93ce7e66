package incremental

import (
	"context"
	"iter"
	"slices"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/base/cut"
)

// Detector finds the communities of one graph, once. They are those of a Tracker's
// first step, but with no ids and changes to keep it takes far less time and memory.
type Detector struct {
	tracker *Tracker
	latest  time.Time // of any event
}

// NewDetector returns the detector of an empty graph. It refuses what New refuses.
func NewDetector(settings config.Tracking) (*Detector, error) {
	settings.Window = 0
	tracker, err := New(settings)
	if err != nil {
		return nil, err
	}
	return &Detector{tracker: tracker}, nil
}

// Add applies events as [Tracker.Add] does. There is no window, but an add that ends
// before the latest event is taken back.
func (d *Detector) Add(events ...Event) error {
	if err := d.tracker.Add(events...); err != nil {
		return err
	}
	for i := range events {
		if at := &events[i].Time; !at.IsZero() && at.After(d.latest) {
			d.latest = *at
		}
	}
	return nil
}

// OnProgress asks for reports on how far Detect has come.
func (d *Detector) OnProgress(report func(done, total int)) { d.tracker.OnProgress(report) }

// Detect runs the method, and yields the sorted members of each community in a
// slice that holds until the next. It may be called only once.
func (d *Detector) Detect() iter.Seq[[]string] {
	t := d.tracker
	t.ledger.EndBefore(cut.Nanos(d.latest))
	delta, _ := t.tie(context.Background(), t.ledger.Apply(cut.NoTime)) // it fails only if the context ends
	t.graph.DropEvents()
	t.cover.Follow(delta)
	if !delta.Empty() {
		t.method.Step(1, delta)
	}
	if t.bar != nil {
		t.census.Recount()
		t.bar.Follow()
	}
	return func(yield func([]string) bool) {
		var names []string
		for group, members := range t.cover.All() {
			if len(members) < t.settings.MinSize || t.bar != nil && !t.bar.Reaches(group) {
				continue
			}
			names = slices.Grow(names[:0], len(members))[:len(members)]
			t.fillNames(names, members)
			if !yield(names) {
				return
			}
		}
	}
}
