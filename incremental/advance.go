package incremental

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/incremental/internal/lineage"
	"github.com/shoal/shoal/incremental/internal/parallel"
	"github.com/shoal/shoal/incremental/internal/work"
	"github.com/shoal/shoal/internal/base/cut"
)

// ErrInterrupted is the error of a tracker that has given up a step half way.
var ErrInterrupted = errors.New("the tracker gave up a step")

// Step closes the open step, whose end is zero for input that has no times. It
// applies the staged events, takes back the adds that end before it does or are from
// before its end minus the window, brings the communities up to date, and returns
// what changed.
//
// Time does not go back: an end before that of the last step counts as that one's.
func (t *Tracker) Step(end time.Time) Step {
	step, err := t.StepContext(context.Background(), end)
	if err != nil {
		panic(err) // an earlier step was given up
	}
	return step
}

// StepContext is Step for a caller that may not want to wait. If ctx ends while the
// method is at work, it returns an error that is both [ErrInterrupted] and that of ctx.
// The tracker is then half way through the step. Last still names the last whole one,
// checkpoints fail, and nothing else may be called.
func (t *Tracker) StepContext(ctx context.Context, end time.Time) (Step, error) {
	t.writing.Lock()
	defer t.writing.Unlock()
	if t.interrupted != nil {
		return Step{}, t.interrupted
	}
	cutoff, at := int64(cut.NoTime), int64(0)
	if !end.IsZero() {
		if end = end.UTC(); end.Before(t.end) {
			end = t.end
		}
		at = cut.Nanos(end)
		if t.settings.Window > 0 {
			cutoff = cut.Nanos(end.Add(-t.settings.Window))
		}
	}
	t.cover.Refresh()
	t.ledger.EndBefore(cut.Nanos(end))
	applied := t.ledger.Apply(cutoff)
	t.graph.Meter.End(work.Events)

	t.last = outcome{whole: t.retuned != unchanged, erases: t.erasing}
	delta, err := t.tie(ctx, applied)
	if err == nil {
		parallel.Beside(
			func() { err = t.graph.Meter.Run(ctx, func() { t.regroup(delta) }) },
			func() { t.census.FollowEdges(delta) },
		)
	}
	if err != nil {
		t.interrupted = fmt.Errorf("%w: %w", ErrInterrupted, err)
		return Step{}, t.interrupted
	}
	t.graph.Meter.End(work.Moves)

	t.number, t.end, t.unnamed, t.last.made = t.number+1, end, false, true
	t.last.step = Step{
		Number: t.number, Time: end, Changes: t.named(t.follow(t.commit(), at)),
		Events: t.staged, SelfLoops: applied.SelfLoops, Absent: applied.Absent, Expired: applied.Expired,
		Nodes: t.graph.NodeCount(), Edges: t.graph.EdgeCount(), Communities: t.lineage.Count(),
		Entropy: t.census.Entropy(), Modularity: t.census.Modularity(),
	}
	t.staged, t.cleared, t.erasing, t.retuned, t.lastBar = 0, false, false, unchanged, t.settings.MinEvidence
	t.shrink()
	t.graph.Meter.End(work.Changes)
	return t.last.step, nil
}

// tie returns the step of the graph that follows from one of the ledger.
func (t *Tracker) tie(ctx context.Context, applied *graph.Delta) (*graph.Delta, error) {
	if t.actions == nil {
		return applied, nil
	}
	if err := t.graph.Meter.Run(ctx, func() { t.actions.Follow(applied, t.retuned == newMethodSettings) }); err != nil {
		return nil, err
	}
	delta := t.graph.Apply(cut.NoTime)
	t.graph.Meter.End(work.Ties)
	return delta, nil
}

// regroup has the method bring the cover up to date with the graph.
func (t *Tracker) regroup(delta *graph.Delta) {
	t.cover.Follow(delta)
	switch {
	case t.retuned == newMethodSettings:
		t.findAfresh(t.number + 1)
	case !delta.Empty():
		t.method.Step(t.number+1, delta)
		t.last.played = true
	}
}

// commit returns what the step has changed in the cover.
func (t *Tracker) commit() *cover.Diff {
	diff := t.cover.Commit()
	if t.retuned != unchanged {
		// Under other minimums, a group can gain or lose its id as it stands.
		t.cover.List(diff, t.cover.Groups)
	}
	return diff
}

// follow brings the census and the ids up to date with the cover.
func (t *Tracker) follow(diff *cover.Diff, at int64) (changes []lineage.Change) {
	if t.bar == nil {
		parallel.Beside(func() { changes = t.lineage.Step(diff, at) }, func() { t.census.FollowNodes(diff) })
		return changes
	}
	t.census.FollowNodes(diff)
	t.lineage.SetBar(t.bar)
	if t.settings.MinEvidence > t.lastBar {
		t.lineage.SetBar(raisedBar{t.bar})
	}
	crossed := slices.DeleteFunc(t.bar.Follow(), func(group cover.Group) bool { return !t.lineage.Crossed(group) })
	t.cover.List(diff, slices.Values(crossed))
	return t.lineage.Step(diff, at)
}

// OnProgress asks for reports on how far a long step has come. They are made on
// the goroutine that called Step.
func (t *Tracker) OnProgress(report func(done, total int)) { t.progress = report }

func (t *Tracker) report(done, total int) {
	if t.progress != nil {
		t.progress(done, total)
	}
}

// OnWork asks for a report as each phase of a step ends, with the number of edges that
// the phase has read. Members and other entries of lists count as edges. The phases are
// "events", "ties", "moves", "search", "reviews", "cuts" and "changes". A step may skip one
// or come back to it, and a later release may have others.
//
// Reports are made on the goroutine that called Step, so the time since the last one is
// that of the phase. The counts may differ after a restart.
func (t *Tracker) OnWork(report func(phase string, edges int)) {
	t.work, t.graph.Meter.Report = report, report
}
