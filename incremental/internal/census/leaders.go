package census

import (
	"container/heap"
	"slices"

	"github.com/shoal/shoal/incremental/internal/cover"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
)

const (
	// MaxLeaders is how many leaders a group has, if it has that many members.
	MaxLeaders = 3
	// scanLimit is the most members that are scanned for leaders. A larger group
	// gets a ranking, and keeps it until it is half that size.
	scanLimit = 128
)

// member is a node with the weight of its tie to some group.
type member struct {
	weight int64
	node   graph.Node
}

// ahead orders members by weight, and then by name, which a restart does not change.
func (c *Census) ahead(a, b member) bool {
	return a.weight > b.weight || a.weight == b.weight && c.g.Name(a.node) < c.g.Name(b.node)
}

// AppendLeaders appends the names of the members that have the most weight into a
// group's residents, best first. A large group is walked only the first time.
func (c *Census) AppendLeaders(dst []string, group cover.Group) []string {
	g := &c.groups[group]
	if g.ranking == nil && c.cover.Size(group) > scanLimit {
		g.ranking = c.newRanking(group)
	}
	var room [MaxLeaders + 1]member
	best := room[:0]
	offer := func(m member) {
		i := len(best)
		for i > 0 && c.ahead(m, best[i-1]) {
			i--
		}
		if i < MaxLeaders {
			best = slices.Insert(best, i, m)
			best = best[:min(len(best), MaxLeaders)]
		}
	}
	if g.ranking != nil {
		// The best k of a heap are in its first k levels.
		for _, m := range g.ranking.members[:1<<MaxLeaders-1] {
			offer(m)
		}
	} else {
		c.eachMember(group, offer)
	}
	for _, m := range best {
		dst = append(dst, c.g.Name(m.node))
	}
	return dst
}

func (c *Census) eachMember(group cover.Group, visit func(member)) {
	members := c.cover.Members(group)
	if members == nil {
		return
	}
	c.batch = dense.Reuse(c.batch)
	members.Iterate(func(n graph.Node) bool {
		c.batch = append(c.batch, n)
		return true
	})
	c.g.Meter.Add(len(c.batch))
	dense.Prefetch(c.nodes, c.batch)
	for _, n := range c.batch {
		visit(member{c.tie(n, group).weight, n})
	}
}

// ranking is a heap of all members of a group, in which each tie knows its position.
// A short list of candidates would be smaller, but a dense piece that leaves takes
// the whole list with it, and the rest would have to be walked for a new one.
type ranking struct {
	census  *Census
	group   cover.Group
	members []member
}

func (c *Census) newRanking(group cover.Group) *ranking {
	r := &ranking{c, group, make([]member, 0, c.cover.Size(group))}
	c.eachMember(group, func(m member) {
		r.members = append(r.members, m)
		r.notePosition(len(r.members) - 1)
	})
	heap.Init(r)
	return r
}

// rank enters a new tie in its group's ranking.
func (c *Census) rank(n graph.Node, t *tie) {
	if r := c.groups[t.group].ranking; r != nil {
		heap.Push(r, member{t.weight, n})
	}
}

// unrank takes a tie out of its group's ranking, while its node still has it.
func (c *Census) unrank(t tie) {
	switch g := &c.groups[t.group]; {
	case g.ranking == nil:
	case g.ranking.Len() <= scanLimit/2:
		g.ranking = nil
	default:
		heap.Remove(g.ranking, int(t.position))
	}
}

func (r *ranking) reweigh(t *tie) {
	r.members[t.position].weight = t.weight
	heap.Fix(r, int(t.position))
}

func (r *ranking) notePosition(i int) { r.census.tie(r.members[i].node, r.group).position = int32(i) }

func (r *ranking) Len() int { return len(r.members) }

func (r *ranking) Less(i, j int) bool { return r.census.ahead(r.members[i], r.members[j]) }

func (r *ranking) Swap(i, j int) {
	r.members[i], r.members[j] = r.members[j], r.members[i]
	r.notePosition(i)
	r.notePosition(j)
}

func (r *ranking) Push(m any) {
	r.members = append(r.members, m.(member))
	r.notePosition(len(r.members) - 1)
}

func (r *ranking) Pop() any {
	r.members = r.members[:len(r.members)-1]
	return nil
}
