// Package synth makes graphs and streams whose true groups are known.
//
// Every generator is a struct of parameters, and the same parameters and seed
// give the same output. Nodes are numbered from 0. No graph has a self-loop or
// a repeated edge.
package synth

import (
	"cmp"
	"errors"
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"time"

	"github.com/shoal/shoal/incremental"
)

// maxNodes leaves room in an int32 for the nodes that a stream brings later.
const maxNodes = 1 << 30

var (
	errTooLarge = errors.New("too many nodes: the limit is 2^30")
	errSteps    = errors.New("--steps must be at least 1")
	errEvery    = errors.New("--every must not be negative")
	errMixing   = errors.New("--mixing must be between 0 and 1")
	errDegree   = errors.New("--degree must be above zero")
)

// Edge joins two nodes, with U below V.
type Edge struct{ U, V int32 }

func newEdge(u, v int32) Edge { return Edge{min(u, v), max(u, v)} }

func compareEdges(a, b Edge) int { return cmp.Or(cmp.Compare(a.U, b.U), cmp.Compare(a.V, b.V)) }

// Name is a node's id in events and files.
func Name(node int32) string { return strconv.Itoa(int(node)) }

// Groups lists the members of each true group. In a stream a group keeps its
// index, its label, for good, and is nil once it has ended.
type Groups [][]int32

// Names returns the groups that have members, by the members' names.
func (g Groups) Names() [][]string {
	var named [][]string
	for _, group := range g {
		if len(group) > 0 {
			named = append(named, Names(group))
		}
	}
	return named
}

// clone returns a copy with sorted members.
func (g Groups) clone() Groups {
	groups := make(Groups, len(g))
	for c, members := range g {
		groups[c] = slices.Sorted(slices.Values(members))
	}
	return groups
}

// Names returns the Name of each node.
func Names(nodes []int32) []string {
	named := make([]string, len(nodes))
	for i, v := range nodes {
		named[i] = Name(v)
	}
	return named
}

// Graph is a graph with its true groups.
type Graph struct {
	Groups Groups
	// Edges makes the edges as they are read, and the same ones each time.
	Edges iter.Seq[Edge]
}

// Events adds each edge.
func (g Graph) Events() iter.Seq[incremental.Event] {
	return func(yield func(incremental.Event) bool) {
		for e := range g.Edges {
			if !yield(incremental.Event{Src: Name(e.U), Dst: Name(e.V)}) {
				return
			}
		}
	}
}

// Frame is one step of a stream. It stays valid after the stream has moved on,
// and must not be modified.
type Frame struct {
	// Removed and Added are the step's net effect, so no edge is in both.
	Removed, Added []Edge
	// Actions is what a stream of actions has in their place.
	Actions []Action
	// Groups is the truth after the step.
	Groups Groups
	// Rings lists the accounts that act in concert, which is the same in every step.
	Rings Groups
	// Planted lists what the step did to whole groups.
	Planted []Plant
}

// Plant is something that a stream did to its groups.
type Plant struct {
	Kind incremental.Kind `json:"kind"`
	// Groups holds labels: the parent and the piece of a split, the survivor of a
	// merge and the group that it took in, or else the one group concerned.
	Groups []int `json:"groups"`
}

// Events removes and adds the frame's edges at the given time, from which its actions count too.
func (f Frame) Events(at time.Time) iter.Seq[incremental.Event] { return f.NamedEvents(at, Name) }

// NamedEvents is Events with other names for the nodes.
func (f Frame) NamedEvents(at time.Time, name func(int32) string) iter.Seq[incremental.Event] {
	return func(yield func(incremental.Event) bool) {
		for i, e := range slices.Concat(f.Removed, f.Added) {
			event := incremental.Event{Src: name(e.U), Dst: name(e.V), Time: at}
			if i < len(f.Removed) {
				event.Op = incremental.Remove
			}
			if !yield(event) {
				return
			}
		}
		for _, a := range f.Actions {
			if !yield(incremental.Event{Src: name(a.Actor), Dst: a.Object, Time: at.Add(a.After)}) {
				return
			}
		}
	}
}

// newRand returns one of a seed's independent sources.
func newRand(seed, stream uint64) *rand.Rand {
	// Scattering the second word keeps neighbouring streams from starting alike.
	return rand.New(rand.NewPCG(seed, (stream+1)*0x9e3779b97f4a7c15))
}

func shuffle[T any](r *rand.Rand, s []T) {
	r.Shuffle(len(s), func(i, j int) { s[i], s[j] = s[j], s[i] })
}

func pick[T any](r *rand.Rand, s []T) T { return s[r.IntN(len(s))] }

// round rounds x up or down at random, so that its mean is kept.
func round(r *rand.Rand, x float64) int { return int(math.Floor(x + r.Float64())) }

// span returns the n nodes from first on.
func span(first, n int) []int32 {
	nodes := make([]int32, n)
	for i := range nodes {
		nodes[i] = int32(first + i)
	}
	return nodes
}

// blocks returns count groups of size consecutive nodes.
func blocks(count, size int) Groups {
	groups := make(Groups, count)
	for c := range groups {
		groups[c] = span(c*size, size)
	}
	return groups
}

// isShare is false for NaN too.
func isShare(x float64) bool { return x >= 0 && x <= 1 }
