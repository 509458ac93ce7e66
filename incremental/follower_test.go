package incremental_test

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

// follower is a subscriber that trusts nothing. It rebuilds the communities from the
// changes of a tracker, and checks every promise of the interface at every step.
type follower struct {
	*incremental.Tracker
	t           testing.TB
	settings    config.Tracking
	communities map[uint64]map[string]bool
	homes       map[string]uint64
	ends        map[uint64]incremental.Kind // how each past community ended
	mayBeCut    bool                        // the method does not keep residents connected
}

func follow(t testing.TB, settings config.Tracking) *follower {
	t.Helper()
	tracker, err := incremental.New(settings)
	if err != nil {
		t.Fatal(err)
	}
	return &follower{tracker, t, settings, map[uint64]map[string]bool{}, map[string]uint64{}, map[uint64]incremental.Kind{}, false}
}

func (f *follower) restart() {
	f.t.Helper()
	var checkpoint bytes.Buffer
	err := f.WriteCheckpoint(&checkpoint)
	if err == nil {
		f.Tracker, err = incremental.Restore(f.settings, &checkpoint)
	}
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *follower) step(end time.Time, events []incremental.Event) incremental.Step {
	f.t.Helper()
	if err := f.Add(events...); err != nil {
		f.t.Fatal(err)
	}
	step := f.Step(end)
	for i, c := range step.Changes {
		if i > 0 && step.Changes[i-1].Community >= c.Community {
			f.t.Fatalf("step %d: changes are not in order of id", step.Number)
		}
		if fault := f.apply(c) + unanswered(c, step.Changes); fault != "" {
			f.t.Fatalf("step %d: %s: %+v", step.Number, fault, c)
		}
	}
	for _, h := range f.Homes() {
		if f.homes[h.Node] = h.Community; h.Gone {
			delete(f.homes, h.Node)
		}
	}
	if fault := f.disagreement(step); fault != "" {
		f.t.Fatalf("step %d: %s", step.Number, fault)
	}
	return step
}

func (f *follower) apply(c incremental.Change) (fault string) {
	members := f.communities[c.Community]
	before := len(members)
	if members == nil {
		members = map[string]bool{}
	}
	for _, node := range c.Added {
		if members[node] {
			return "added twice"
		}
		members[node] = true
	}
	for _, node := range c.Removed {
		if !members[node] {
			return "removed a stranger"
		}
		delete(members, node)
	}
	end, linked := f.ends[c.Community], len(c.From)+len(c.To) > 0
	fits := map[incremental.Kind]bool{
		incremental.Birth:  before == 0 && end == "" && !linked,
		incremental.Return: end == incremental.Death && !linked || end == incremental.Merge && len(c.From) <= 1 && len(c.To) == 0,
		incremental.Grow:   before > 0 && c.Size > before && !linked,
		incremental.Shrink: c.Size > 0 && c.Size < before && !linked,
		incremental.Shift:  c.Size == before && len(c.Added) > 0 && !linked,
		incremental.Split:  before > 0 && c.Size > 0 && len(c.To) > 0 || before == 0 && end == "" && len(c.From) == 1,
		incremental.Merge:  before > 0 && (c.Size > 0 && len(c.From) > 0 || c.Size == 0 && len(c.To) > 0),
		incremental.Death:  before > 0 && c.Size == 0 && !linked,
	}
	delete(f.ends, c.Community)
	if f.communities[c.Community] = members; c.Size == 0 {
		delete(f.communities, c.Community)
		f.ends[c.Community] = c.Kind
	}
	switch {
	case len(members) != c.Size || c.Size > 0 && c.Size < f.settings.MinSize:
		return "wrong size"
	case !fits[c.Kind]:
		return "wrong kind"
	}
	return ""
}

// unanswered checks that each link of a change has its opposite in the same step.
func unanswered(c incremental.Change, all []incremental.Change) (fault string) {
	for _, id := range slices.Concat(c.From, c.To) {
		if !slices.ContainsFunc(all, func(other incremental.Change) bool {
			return other.Community == id &&
				slices.Contains(c.From, id) == slices.Contains(other.To, c.Community) &&
				slices.Contains(c.To, id) == slices.Contains(other.From, c.Community)
		}) {
			return "one-sided link"
		}
	}
	return ""
}

// disagreement compares what the follower was told with the tracker's own lookups.
func (f *follower) disagreement(step incremental.Step) (fault string) {
	if step.Communities != len(f.communities) || step.Nodes != len(f.homes) {
		return fmt.Sprintf("%d communities and %d nodes, but told of %d and %d", step.Communities, step.Nodes, len(f.communities), len(f.homes))
	}
	memberships, seen := map[string][]uint64{}, map[string]bool{}
	for id, size := range f.Communities() {
		members := slices.Sorted(f.Members(id))
		if size != len(members) || !slices.Equal(members, slices.Sorted(maps.Keys(f.communities[id]))) {
			return fmt.Sprintf("community %d is %v, but told of %v", id, members, f.communities[id])
		}
		if seen[fmt.Sprint(members)] {
			return fmt.Sprintf("two communities are %v", members)
		}
		seen[fmt.Sprint(members)] = true
		for _, node := range members {
			memberships[node] = append(memberships[node], id)
		}
		if !f.mayBeCut && !f.connected(id, members) {
			return fmt.Sprintf("the residents of community %d are not connected", id)
		}
	}
	for node, told := range f.homes {
		home, ids, ok := f.Node(node)
		if !ok || home != told || !slices.Equal(ids, memberships[node]) || !f.settings.Overlap && len(ids) > 1 {
			return fmt.Sprintf("node %s has home %d in %v, but told of %d in %v", node, home, ids, told, memberships[node])
		}
	}
	return ""
}

func (f *follower) connected(id uint64, members []string) bool {
	unreached := map[string]bool{}
	for _, node := range members {
		if f.homes[node] == id {
			unreached[node] = true
		}
	}
	queue := slices.Collect(maps.Keys(unreached))
	if len(queue) == 0 {
		return false
	}
	delete(unreached, queue[0])
	for queue = queue[:1]; len(queue) > 0; queue = queue[1:] {
		for node := range f.Neighbors(queue[0]) {
			if unreached[node] {
				delete(unreached, node)
				queue = append(queue, node)
			}
		}
	}
	return len(unreached) == 0
}

// groups returns the communities without their ids, in a fixed order.
func (f *follower) groups() (groups [][]string) {
	for _, members := range f.communities {
		groups = append(groups, slices.Sorted(maps.Keys(members)))
	}
	slices.SortFunc(groups, slices.Compare)
	return groups
}

func numbered(prefix string, n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprint(prefix, i))
	}
	return names
}

func clique(nodes []string) (events []incremental.Event) {
	for i := range nodes {
		events = append(events, join(nodes[:i], nodes[i:i+1])...)
	}
	return events
}

func join(sources, targets []string) (events []incremental.Event) {
	for _, src := range sources {
		for _, dst := range targets {
			events = append(events, incremental.Event{Src: src, Dst: dst})
		}
	}
	return events
}
