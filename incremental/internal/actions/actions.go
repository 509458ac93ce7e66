// Package actions turns what actors do to objects into ties between actors.
//
// It is a stage in front of the graph that the methods see. The live actions are the edges
// of a graph of their own, from actors to objects, which so gives them ids, ends, expiry and
// storage. After each step of that graph, a rule turns the change in actions into a change
// in ties, and stages it in the graph of ties. There are two rules: chains, for who acts on
// the same things, and meetings, for who acts in concert.
package actions

import (
	"hash/fnv"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental/internal/dense"
	"github.com/shoal/shoal/incremental/internal/graph"
	"github.com/shoal/shoal/internal/base/cut"
	"github.com/shoal/shoal/internal/base/wire"
)

// Stage holds the live actions, and keeps a graph of ties in step with them.
type Stage struct {
	// Actions takes the events, with the names that Mark gives their ends.
	Actions *graph.Graph
	ties    *graph.Graph
	rule    rule
	// redoing is set while the graph of ties gets its changes from a record instead.
	redoing bool
}

// rule says which actors are tied. What it does may depend on the numbers of nodes, but
// not on the order of a node's edges, of unrelated events, or of a map.
type rule interface {
	// follow takes in a step of the actions, and sets the ties that have changed. If afresh
	// is set, the rule has other settings than those by which the present ties were made.
	follow(d *graph.Delta, afresh bool)
	// save writes what cannot be derived from the actions, and load reads it after them.
	save(w *wire.Writer)
	load(r *wire.Reader)
	// size is roughly the rule's memory, in edges of a graph.
	size() int
}

// New returns a stage with no actions, in front of an empty graph.
func New(settings config.Tracking, ties *graph.Graph) *Stage {
	s, options := &Stage{ties: ties}, graph.Options{Directed: true, Expiring: settings.Window > 0}
	if settings.Within > 0 {
		// Every action counts, and needs its time.
		options.Repeats, options.Expiring, options.NoteAdds = graph.Sum, true, true
		s.rule = newMeetings(s, settings)
	} else {
		s.rule = newChains(s, settings.Seed)
	}
	s.Actions = graph.New(options)
	s.Actions.Meter = ties.Meter
	return s
}

// An actor and an object may have the same name, so each has one of these in front.
const (
	actorMark  = 'a'
	objectMark = 'o'
)

// Mark replaces the names of actors and objects, which stand in turn, by those that they
// have in Actions.
func Mark(names []string) {
	var all strings.Builder
	size := len(names)
	for _, name := range names {
		size += len(name)
	}
	all.Grow(size)
	for i, name := range names {
		start := all.Len()
		all.WriteByte([]byte{actorMark, objectMark}[i%2])
		all.WriteString(name)
		names[i] = all.String()[start:]
	}
}

// Unmark is the inverse of Mark.
func Unmark(name string) string { return name[1:] }

func (s *Stage) name(n graph.Node) string { return Unmark(s.Actions.Name(n)) }

// hash goes by a node's name, so it is the same in every process. Its high bits are the best mixed.
func (s *Stage) hash(n graph.Node) uint64 {
	h := fnv.New64a()
	h.Write([]byte(s.name(n)))
	return dense.Hash(h.Sum64())
}

func (s *Stage) isActor(n graph.Node) bool { return s.Actions.Name(n)[0] == actorMark }

// Follow stages the change in ties that a step of Actions has made. If afresh is set, it
// makes all ties anew, as it must after a change of settings.
func (s *Stage) Follow(d *graph.Delta, afresh bool) { s.rule.follow(d, afresh) }

// Redo applies a step that Actions has saved. The graph of ties must redo its own after it.
func (s *Stage) Redo(r *wire.Reader) error {
	if err := s.Actions.Redo(r); err != nil {
		return err
	}
	s.redoing = true
	s.rule.follow(s.Actions.Delta(), false)
	s.redoing = false
	return nil
}

// Save writes the state of the rule. That of Actions is for the caller to save.
func (s *Stage) Save(w *wire.Writer) { s.rule.save(w) }

// Load reads what Save wrote, after Actions has been loaded.
func (s *Stage) Load(r *wire.Reader) {
	s.redoing = true
	s.rule.load(r)
	s.redoing = false
}

// Size is roughly the memory of the rule, in edges of a graph.
func (s *Stage) Size() int { return s.rule.size() }

// pairOf is the key of the tie between two actors.
func pairOf(u, v graph.Node) uint64 { return dense.Pair(min(u, v), max(u, v)) }

// tie returns the weight that a tie had after the last step, or 0.
func (s *Stage) tie(pair uint64) float32 {
	u, v := dense.Unpair(pair)
	return s.ties.WeightBetween(s.name(u), s.name(v))
}

// setTie stages a tie's new weight, where 0 removes it.
func (s *Stage) setTie(pair uint64, weight float64) {
	switch u, v := dense.Unpair(pair); {
	case s.redoing:
	case weight == 0:
		s.ties.Remove(s.name(u), s.name(v))
	default:
		s.ties.Add(s.name(u), s.name(v), weight, cut.Never, "")
	}
}

// clearTies stages the removal of all ties. Those that are set again count as unchanged.
func (s *Stage) clearTies() {
	if !s.redoing {
		s.ties.RemoveAll()
	}
}
