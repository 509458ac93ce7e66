package incremental

import (
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/actions"
	"github.com/shoal/shoal/incremental/internal/census"
	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/lineage"
	"github.com/shoal/shoal/incremental/internal/method"
	"github.com/shoal/shoal/internal/base/cut"
	values "github.com/shoal/shoal/internal/settings"
)

// Tracker follows the communities of one graph. It is not safe for concurrent use,
// except that a checkpoint may be written meanwhile.
type Tracker struct {
	settings config.Tracking // with the method named
	// ledger takes the events. It is the graph itself, unless they are actions.
	ledger   *graph.Graph
	actions  *actions.Stage // nil unless they are
	graph    *graph.Graph
	cover    *cover.Cover
	census   *census.Census
	bar      *census.Bar // nil without MinEvidence
	method   method.Method
	lineage  *lineage.Lineage
	progress func(done, total int)
	work     func(phase string, edges int)

	number  uint64
	end     time.Time
	staged  int  // events of the open step
	cleared bool // Clear was called for the open step
	erasing bool // it has a RemoveNode
	unnamed bool // no method was named, and no step has settled it
	retuned retuning
	lastBar float64 // the MinEvidence of the last step
	last    outcome
	peak    int // the greatest size since the parts were built

	interrupted error // set once a step has been given up

	// writing is held to change what a checkpoint holds, and by a checkpoint to read it.
	writing       sync.Mutex
	checkpointing sync.Mutex // so that there is one at a time
}

var repeats = map[string]graph.Repeats{"latest": graph.Latest, "sum": graph.Sum, "log": graph.Log}

// New returns the tracker of an empty graph. It refuses settings that are invalid
// or that the chosen method cannot honour.
func New(settings config.Tracking) (*Tracker, error) {
	t := &Tracker{unnamed: settings.Method == ""}
	if err := t.build(settings); err != nil {
		return nil, err
	}
	return t, nil
}

// build replaces all parts by those of an empty graph.
func (t *Tracker) build(settings config.Tracking) (err error) {
	if err := settings.Validate(); err != nil {
		return err
	}
	settings = settings.WithDefaults()
	settings.Method = settings.MethodOrDefault()
	t.settings, t.peak = settings, 0
	if settings.Actions {
		t.graph = graph.New(graph.Options{Counts: settings.Within == 0})
		t.actions = actions.New(settings, t.graph)
		t.ledger = t.actions.Actions
	} else {
		t.graph = graph.New(graph.Options{Directed: settings.Directed, Repeats: repeats[settings.Repeats], Expiring: settings.Window > 0})
		t.ledger = t.graph
	}
	t.graph.Meter.Report = t.work
	t.cover = cover.New(t.graph)
	t.census = census.New(t.graph, t.cover)
	t.bar = nil
	if settings.MinEvidence > 0 {
		t.bar = census.NewBar(t.census, settings.MinEvidence)
	}
	t.lineage = lineage.New(t.graph, t.cover, settings.MinSize, values.Remember(settings))
	t.method, err = t.methodFor(t.cover)
	return err
}

func (t *Tracker) methodFor(c *cover.Cover) (method.Method, error) {
	return newMethod(method.Env{Settings: t.settings, Graph: t.graph, Cover: c, Excerpt: t.settings.Within > 0, Progress: t.report})
}

// Settings returns those of the next step. They always name the method.
func (t *Tracker) Settings() config.Tracking { return t.settings }

// Add stages events of the open step, in the order in which they apply. If one of
// them is invalid, none is staged. With a window, an event neither removes nor
// replaces the adds whose time is after its own.
func (t *Tracker) Add(events ...Event) error {
	for i := range events {
		if err := events[i].check(); err != nil {
			return fmt.Errorf("event %d of %d: %w", i+1, len(events), err)
		}
	}
	t.writing.Lock()
	defer t.writing.Unlock()
	var names [2 * graph.PrefetchSize]string
	for run := range slices.Chunk(events, graph.PrefetchSize) {
		for i := range run {
			names[2*i], names[2*i+1] = run[i].Src, run[i].Dst
		}
		if t.actions != nil {
			actions.Mark(names[:2*len(run)])
		}
		t.ledger.PrefetchNames(names[:2*len(run)])
		for i := range run {
			t.stage(&run[i], names[2*i], names[2*i+1])
		}
	}
	if len(events) > 0 {
		t.staged += len(events)
		t.last.step = Step{} // of no more use, and it may be huge
	}
	return nil
}

// Clear stages the removal of all edges that the last step left, so that the events
// which follow are the whole graph. Edges that they add again count as unchanged.
func (t *Tracker) Clear() {
	t.writing.Lock()
	defer t.writing.Unlock()
	t.ledger.RemoveAll()
	t.cleared = true
}

// midStep reports whether anything is staged.
func (t *Tracker) midStep() bool { return t.staged > 0 || t.cleared }

// stage gives the ledger an event, whose ends have these names there.
func (t *Tracker) stage(e *Event, src, dst string) {
	if e.Op == Add {
		t.ledger.AddUntil(src, dst, e.weight(), t.eventTime(e), e.end(), e.ID)
		return
	}
	t.ledger.DateRemovals(t.eventTime(e))
	switch {
	case e.Op == RemoveNode:
		t.ledger.RemoveNode(src)
		t.erasing = true
	case e.Op == RemovePrefix:
		t.ledger.RemovePrefix(src, e.ID)
	case e.ID != "":
		t.ledger.RemoveByID(e.ID)
	default:
		t.ledger.Remove(src, dst)
	}
}

// eventTime is cut.Never for an event whose time is absent or of no use. Such an
// add cannot expire, and such a removal spares nothing.
func (t *Tracker) eventTime(e *Event) int64 {
	if !t.ledger.Expiring || e.Time.IsZero() {
		return cut.Never
	}
	return cut.Nanos(e.Time)
}

// Last returns the number and the end of the last step, or zeros before the first.
func (t *Tracker) Last() (number uint64, end time.Time) { return t.number, t.end }

// NextExpiry returns the earliest end at which a step would take back an add, because
// of the window or of the add's own end, if there is such an add.
func (t *Tracker) NextExpiry() (time.Time, bool) {
	var next time.Time
	if at := t.ledger.Oldest(); at != cut.Never && t.settings.Window > 0 {
		next = time.Unix(0, at+1).Add(t.settings.Window).UTC()
	}
	if end := t.ledger.NextEnd(); end != cut.Never && (next.IsZero() || end < cut.Nanos(next)) {
		next = cut.Time(end + 1)
	}
	return next, !next.IsZero()
}
