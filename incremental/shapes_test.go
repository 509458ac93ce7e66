package incremental_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/shoal/shoal/incremental"
)

// This file has a family of graphs, and of ways in which they come and go. Promises that
// should hold on any stream are tested on all of them.

// shape draws a graph with about so many edges, and no more nodes than that.
type shape struct {
	name string
	draw func(rng *rand.Rand, edges int) [][2]int
}

var plainShapes = []shape{
	{"star", func(_ *rand.Rand, edges int) [][2]int { return block(1, edges) }},
	{"stars", func(rng *rand.Rand, edges int) [][2]int {
		return each(edges, func(i int) [2]int { return [2]int{rng.IntN(10), 10 + i} })
	}},
	{"clique", func(rng *rand.Rand, edges int) [][2]int { return dense(rng, 0, side(2*edges), 1) }},
	{"near-clique", func(rng *rand.Rand, edges int) [][2]int { return dense(rng, 0, side(2*edges), 0.8) }},
	{"cliques", func(rng *rand.Rand, edges int) [][2]int { return ring(rng, edges, 1) }},
	{"near-cliques", func(rng *rand.Rand, edges int) [][2]int { return ring(rng, edges, 0.9) }},
	{"narrow-block", func(_ *rand.Rand, edges int) [][2]int { return block(3, edges/3) }},
	{"square-block", func(_ *rand.Rand, edges int) [][2]int { return block(side(edges), side(edges)) }},
	{"chain", func(_ *rand.Rand, edges int) [][2]int {
		return each(edges, func(i int) [2]int { return [2]int{i, i + 1} })
	}},
	{"tree", func(rng *rand.Rand, edges int) [][2]int {
		return each(edges, func(i int) [2]int { return [2]int{rng.IntN(i + 1), i + 1} })
	}},
	{"pairs", func(_ *rand.Rand, edges int) [][2]int {
		return each(edges/2, func(i int) [2]int { return [2]int{2 * i, 2*i + 1} })
	}},
	{"sparse-noise", func(rng *rand.Rand, edges int) [][2]int { return noise(rng, edges, edges) }},
	{"dense-noise", func(rng *rand.Rand, edges int) [][2]int { return noise(rng, edges, edges/10) }},
}

// mixtures name shapes that come one after the other, on the same nodes.
var mixtures = [][]string{
	{"sparse-noise", "star"},
	{"pairs", "star"},
	{"chain", "narrow-block"},
	{"cliques", "star"},
	{"star", "near-cliques"},
	{"tree", "clique", "stars"},
	{"dense-noise", "square-block", "chain"},
}

func side(area int) int { return int(math.Sqrt(float64(area))) }

func each(count int, edge func(i int) [2]int) (edges [][2]int) {
	for i := range count {
		edges = append(edges, edge(i))
	}
	return edges
}

func block(left, right int) [][2]int {
	return each(left*right, func(i int) [2]int { return [2]int{i % left, left + i/left} })
}

func dense(rng *rand.Rand, first, nodes int, density float64) (edges [][2]int) {
	for u := range nodes {
		for v := range u {
			if rng.Float64() < density {
				edges = append(edges, [2]int{first + v, first + u})
			}
		}
	}
	return edges
}

// ring ties groups of four to seven to the next, each by two edges from one node.
func ring(rng *rand.Rand, count int, density float64) (edges [][2]int) {
	for first := 0; len(edges) < count; {
		next := first + 4 + rng.IntN(4)
		edges = append(edges, dense(rng, first, next-first, density)...)
		from := next - 1
		if first = next; len(edges)+2 >= count {
			next = 0
		}
		edges = append(edges, [2]int{from, next}, [2]int{from, next + 1})
	}
	return edges
}

func noise(rng *rand.Rand, edges, nodes int) [][2]int {
	return each(edges, func(int) [2]int { return [2]int{rng.IntN(nodes), rng.IntN(nodes)} })
}

// layers is a graph as the shapes that it is made of.
type layers []shape

func (l layers) String() (name string) {
	for _, s := range l {
		name += "+" + s.name
	}
	return name[1:]
}

func mixture(names ...string) (l layers) {
	for _, name := range names {
		l = append(l, plainShapes[slices.IndexFunc(plainShapes, func(s shape) bool { return s.name == name })])
	}
	return l
}

func allShapes() (all []layers) {
	for _, s := range plainShapes {
		all = append(all, layers{s})
	}
	for _, names := range mixtures {
		all = append(all, mixture(names...))
	}
	return all
}

// pace is how a shape comes and goes.
type pace struct {
	name string
	// steps is how many steps so many edges take.
	steps    func(edges int) int
	shuffled bool
	// beside is set if some other edges come first and stay, so that no step starts from nothing.
	beside bool
	// heavy gives the edges weights with a heavy tail.
	heavy bool
}

var (
	fromNothing    = pace{name: "from-nothing", steps: func(int) int { return 1 }}
	atOnce         = pace{name: "at-once", steps: fromNothing.steps, beside: true}
	gradually      = pace{name: "gradually", steps: func(int) int { return 25 }, shuffled: true}
	heavyGradually = pace{name: "heavy-gradually", steps: gradually.steps, shuffled: true, heavy: true}
	// The steps of a trickle stay small as the graph grows.
	trickle         = pace{name: "trickle", steps: func(edges int) int { return 1 + edges/20 }}
	shuffledTrickle = pace{name: "shuffled-trickle", steps: trickle.steps, shuffled: true}
	heavyTrickle    = pace{name: "heavy-trickle", steps: trickle.steps, shuffled: true, heavy: true}
)

// stream returns steps in which the layers come in turn, and then go in the same order.
func (l layers) stream(seed uint64, edges int, p pace) (steps [][]incremental.Event) {
	rng := rand.New(rand.NewPCG(seed, 0))
	if p.beside {
		steps = append(steps, slices.Concat(clique(numbered("a", 20)), clique(numbered("b", 20))))
	}
	var drawn [][][2]int
	for _, s := range l {
		drawn = append(drawn, s.draw(rng, edges))
	}
	for _, op := range []incremental.Op{incremental.Add, incremental.Remove} {
		for _, layer := range drawn {
			events := make([]incremental.Event, len(layer))
			for i, e := range layer {
				events[i] = incremental.Event{Op: op, Src: strconv.Itoa(e[0]), Dst: strconv.Itoa(e[1])}
				if p.heavy {
					events[i].Weight = math.Exp(3 * rng.NormFloat64())
				}
			}
			if p.shuffled {
				rng.Shuffle(len(events), func(i, j int) { events[i], events[j] = events[j], events[i] })
			}
			count := p.steps(len(events))
			steps = slices.AppendSeq(steps, slices.Chunk(events, (len(events)+count-1)/count))
		}
	}
	return steps
}
