package synth

import (
	"math"
	"slices"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func within(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4f, want %v ± %v", what, got, want, tolerance)
	}
}

// shape is what can be told of a graph by counting.
type shape struct {
	nodes, edges, maxDegree, overlapping int
	degree, mixing                       float64
}

// measure also checks that the graph is simple and that every end has a group.
func measure(t *testing.T, edges []Edge, groups Groups) shape {
	t.Helper()
	of := map[int32][]int{}
	for c, members := range groups {
		for _, v := range members {
			if slices.Contains(of[v], c) {
				t.Fatalf("node %d is twice in group %d", v, c)
			}
			of[v] = append(of[v], c)
		}
	}
	s := shape{nodes: len(of), edges: len(edges), degree: 2 * float64(len(edges)) / float64(len(of))}
	seen, degree := map[Edge]bool{}, map[int32]int{}
	for _, e := range edges {
		if e.U >= e.V || seen[e] || of[e.U] == nil || of[e.V] == nil {
			t.Fatalf("edge %v is a loop, a repeat, or has an end in no group", e)
		}
		seen[e] = true
		degree[e.U]++
		degree[e.V]++
		if !slices.ContainsFunc(of[e.U], func(c int) bool { return slices.Contains(of[e.V], c) }) {
			s.mixing += 1 / float64(len(edges))
		}
	}
	for v, groups := range of {
		s.maxDegree = max(s.maxDegree, degree[v])
		s.overlapping += min(len(groups)-1, 1)
	}
	return s
}

func TestLFRHasItsParameters(t *testing.T) {
	for name, vary := range map[string]func(*LFR){
		"default":      func(*LFR) {},
		"no mixing":    func(p *LFR) { p.Mixing = 0 },
		"high mixing":  func(p *LFR) { p.Mixing = 0.7 },
		"overlap":      func(p *LFR) { p.Overlapping, p.Memberships = 500, 3 },
		"dense groups": func(p *LFR) { p.Degree, p.MaxDegree, p.MinSize, p.MaxSize, p.Mixing = 10, 10, 10, 10, 0.3 },
		"exponents":    func(p *LFR) { p.DegreeExponent, p.SizeExponent = 3, 2 },
	} {
		t.Run(name, func(t *testing.T) {
			p := DefaultLFR()
			p.Nodes = 4000
			vary(&p)
			g := must(p.Graph())
			s := measure(t, slices.Collect(g.Edges), g.Groups)
			if s.nodes != p.Nodes || s.maxDegree > p.MaxDegree || s.overlapping != p.Overlapping {
				t.Errorf("got %+v from %+v", s, p)
			}
			within(t, "degree", s.degree, p.Degree, 0.03*p.Degree)
			within(t, "mixing", s.mixing, p.Mixing, 0.01)
			for _, members := range g.Groups {
				if len(members) < p.MinSize || len(members) > p.MaxSize {
					t.Errorf("a group has %d members", len(members))
				}
			}
		})
	}
}

func TestPowerLaw(t *testing.T) {
	r := newRand(1, 0)
	// The shares below 10 come from integrating each density from 1 to 100.
	for exponent, share := range map[float64]float64{0: 9.0 / 99, 1: 0.5, 2: 0.9 / 0.99} {
		const draws = 50_000
		law := powerLaw{1, 100, exponent}
		var below, sum float64
		for range draws {
			x := law.draw(r)
			if sum += x; x < 10 {
				below++
			}
		}
		within(t, "share below 10", below/draws, share, 0.01)
		within(t, "mean", sum/draws, law.mean(), 0.03*law.mean())
	}
}

// Whatever passes validation must give a simple graph, however cramped.
func TestLFRSurvivesOddParameters(t *testing.T) {
	r, made := newRand(1, 0), 0
	for seed := range uint64(1500) {
		n := 2 + r.IntN(40)
		g, err := LFR{
			Nodes: n, Degree: 1 + 6*r.Float64(), MaxDegree: r.IntN(12), Mixing: float64(r.IntN(5)) / 4,
			MinSize: r.IntN(8), MaxSize: r.IntN(n + 1), DegreeExponent: float64(r.IntN(4)), SizeExponent: float64(r.IntN(3)),
			Overlapping: r.IntN(2) * r.IntN(n), Memberships: r.IntN(5), Seed: seed,
		}.Graph()
		if err == nil {
			made++
			measure(t, slices.Collect(g.Edges), g.Groups)
		}
	}
	if made < 100 {
		t.Errorf("only %d sets of parameters were valid", made)
	}
}

func TestGirvanNewmanHasItsParameters(t *testing.T) {
	for _, mixing := range []float64{0, 0.3, 1} {
		g := must(GirvanNewman{Groups: 40, Size: 32, Degree: 16, Mixing: mixing, Seed: 1}.Graph())
		s := measure(t, slices.Collect(g.Edges), g.Groups)
		within(t, "degree", s.degree, 16, 0.5)
		within(t, "mixing", s.mixing, mixing, 0.015)
	}
}

func TestRing(t *testing.T) {
	for ring, edges := range map[Ring]int{{1, 4}: 6, {2, 2}: 4, {50, 4}: 350} {
		g := must(ring.Graph())
		if s := measure(t, slices.Collect(g.Edges), g.Groups); s.edges != edges || s.maxDegree > ring.Size {
			t.Errorf("%+v gives %+v, want %d edges", ring, s, edges)
		}
	}
}

func TestGraphsFollowTheirSeed(t *testing.T) {
	lfr, gn := DefaultLFR(), DefaultGirvanNewman()
	for seed, model := range map[*uint64]interface{ Graph() (Graph, error) }{&lfr.Seed: &lfr, &gn.Seed: &gn} {
		g := must(model.Graph())
		for range g.Edges {
			break // Reading a part must not disturb the next reading.
		}
		edges := slices.Collect(g.Edges)
		if !slices.Equal(edges, slices.Collect(must(model.Graph()).Edges)) {
			t.Errorf("%T: one seed gave two graphs", model)
		}
		*seed++
		if slices.Equal(edges, slices.Collect(must(model.Graph()).Edges)) {
			t.Errorf("%T: two seeds gave one graph", model)
		}
	}
}

func TestImpossibleParametersNameAFlag(t *testing.T) {
	lfr := func(vary func(*LFR)) error {
		p := DefaultLFR()
		vary(&p)
		return errorOf(p.Graph())
	}
	planted := func(vary func(*Planted)) error {
		p := DefaultPlanted()
		vary(&p)
		return errorOf(p.Frames())
	}
	activity := func(vary func(*Activity)) error {
		p := DefaultActivity()
		vary(&p)
		return errorOf(p.Frames())
	}
	for want, err := range map[string]error{
		"--rings":         activity(func(p *Activity) { p.Rings = []int{1500, 1500} }),
		"12 --accounts":   activity(func(p *Activity) { p.Topics = math.MaxInt }),
		"--turnout":       activity(func(p *Activity) { p.Turnout = math.NaN() }),
		"--fans":          activity(func(p *Activity) { p.Fans = p.Accounts + 1 }),
		"--spread":        activity(func(p *Activity) { p.Spread = -1 }),
		"100 years":       activity(func(p *Activity) { p.Steps = math.MaxInt }),
		"at once":         activity(func(p *Activity) { p.Viral = math.Inf(1) }),
		"--mixing":        lfr(func(p *LFR) { p.Mixing = math.NaN() }),
		"fits no group":   lfr(func(p *LFR) { p.MaxSize = 30 }),
		"cannot be below": lfr(func(p *LFR) { p.Degree = 2 }),
		"widen":           lfr(func(p *LFR) { p.MinSize, p.MaxSize = 300, 310 }),
		"--memberships":   lfr(func(p *LFR) { p.Overlapping, p.Memberships = 1, 1 }),
		"--moving":        errorOf(DefaultLFR().Changing(2, 1.5)),
		"--steps":         errorOf(DefaultLFR().Growing(0)),
		"--size":          errorOf(GirvanNewman{Groups: 4, Size: 8, Degree: 16}.Graph()),
		"--cliques":       errorOf(Ring{0, 4}.Graph()),
		"too many":        errorOf(Ring{math.MaxInt, 4}.Graph()),
		"--churn":         planted(func(p *Planted) { p.Churn = -1 }),
		"--min-group":     planted(func(p *Planted) { p.Degree = 40 }),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a mention of %s", err, want)
		}
	}
}

func errorOf[T any](_ T, err error) error { return err }

// BenchmarkLFR makes ten million edges.
func BenchmarkLFR(b *testing.B) {
	p := DefaultLFR()
	p.Nodes = 1_000_000
	b.ReportAllocs()
	for b.Loop() {
		edges := 0
		for range must(p.Graph()).Edges {
			edges++
		}
		b.ReportMetric(float64(edges), "edges")
	}
}
