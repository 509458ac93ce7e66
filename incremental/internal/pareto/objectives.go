package pareto

import (
	"math"
	"math/rand/v2"
)

// objectives are the two measures of section 3.1, for one community or summed
// over a partition.
type objectives struct {
	// unfitness, to be lowered, is Eq. 3.1: the sum of out(i) / degree(i)^α.
	unfitness float64
	// score, to be raised, is Eq. 3.3: the inner weight times the mean of
	// (in(i) / (size-1))^β.
	score float64
}

// dominates reports whether a is as good as b on both counts, and better on one.
func (a objectives) dominates(b objectives) bool {
	return a.unfitness <= b.unfitness && a.score >= b.score && a != b
}

// tally sums what the objectives of one community need from its members.
type tally struct {
	size                     int
	unfitness, inner, raised float64
}

// count adds node u, which has the weight in to the other members.
func (p *problem) count(t *tally, u int32, in float64) {
	t.size++
	t.unfitness += max(p.degree[u]-in, 0) * p.damping[u]
	t.inner += in / 2
	t.raised += p.power(in)
}

// power is x^β, and zero for a node with no link even if β is.
func (p *problem) power(x float64) float64 {
	if x < float64(len(p.powers)) && x == float64(int(x)) {
		return p.powers[int(x)]
	}
	return math.Exp(p.Beta * math.Log(x))
}

func (p *problem) total(t tally) objectives {
	if t.size < 2 {
		return objectives{unfitness: t.unfitness}
	}
	n := float64(t.size)
	return objectives{t.unfitness, t.inner * t.raised / (n * p.power(n-1))}
}

// evaluator is one core's scratch space.
type evaluator struct {
	*problem
	labels  []int32
	tallies []tally // by label; zero between calls
	source  rand.PCG
	rng     *rand.Rand
}

func newEvaluator(p *problem) *evaluator {
	e := &evaluator{problem: p, labels: make([]int32, p.Len()), tallies: make([]tally, p.Len())}
	e.rng = rand.New(&e.source)
	return e
}

// evaluate sets an individual's objectives (Eq. 3.2 and 3.4) and misfits.
func (e *evaluator) evaluate(x *individual) {
	labels := e.labels
	decode(x.genes, labels)
	for u, label := range labels {
		in := e.inner(int32(u))
		e.count(&e.tallies[label], int32(u), in)
		x.misfit[u] = float32(1 - in/e.degree[u])
	}
	x.objectives = objectives{}
	for u, label := range labels {
		if label == int32(u) {
			o := e.total(e.tallies[u])
			x.unfitness += o.unfitness
			x.score += o.score
			e.tallies[u] = tally{}
		}
	}
}

// inner returns the weight from u into its community. This is where the time
// goes, and since no predictor can guess the labels it does without branches.
func (e *evaluator) inner(u int32) float64 {
	labels, label := e.labels, e.labels[u]
	if e.unweighted {
		links := 0
		for _, v := range e.Neighbors(u) {
			links += oneIf(labels[v] == label)
		}
		return float64(links)
	}
	var in float64
	weights := e.Weight[e.Start[u]:]
	for i, v := range e.Neighbors(u) {
		in += weights[i] * float64(oneIf(labels[v] == label))
	}
	return in
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
