package graph

import "github.com/shoal/shoal/incremental/internal/dense"

// This file tells a step in the user's own weights and times, for a caller that derives
// another graph from this one.

// WeightChange says that the edge from U to V went from one of the user's weights to
// another. Zero is no edge.
type WeightChange struct {
	U, V          Node
	Before, After float32
}

// WeightChanges yields the edges that the last step changed. It must not have been Cold.
func (g *Graph) WeightChanges(yield func(WeightChange) bool) {
	for _, entry := range g.delta.journal {
		if u, v := dense.Unpair(entry.Key); !yield(WeightChange{u, v, entry.Value.before, entry.Value.after}) {
			return
		}
	}
}

// UserWeight is the weight of e as events gave it.
func (e Edge) UserWeight() float32 { return max(e.weight, -e.weight) }

// WeightBetween returns the user's weight of the edge between two named nodes, or 0.
func (g *Graph) WeightBetween(src, dst string) float32 {
	u, knowU := g.Lookup(src)
	v, knowV := g.Lookup(dst)
	if !knowU || !knowV {
		return 0
	}
	return g.weight(u, v)
}

// AddChange says that the edge from U to V has gained or lost an add of some time.
type AddChange struct {
	U, V Node
	At   int64
	Lost bool
}

// AddChanges returns all adds that came or went in the last step, even if they did both,
// provided that the graph has the option NoteAdds. The caller may reorder them.
func (g *Graph) AddChanges() []AddChange { return g.ledger.changes }

func (l *ledger) note(a add, lost bool) {
	if l.noting {
		u, v := dense.Unpair(a.pair)
		l.changes = append(l.changes, AddChange{u, v, a.at, lost})
	}
}
