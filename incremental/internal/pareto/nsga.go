package pareto

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/shoal/shoal/incremental/internal/parallel"
)

// arcsPerTask is the least work that is worth handing to another core.
const arcsPerTask = 1 << 15

// evolve runs NSGA-II from a first population, and returns the last one, best
// first. Each child has its own random numbers, so any core can make it.
func (p *problem) evolve(first []*individual, generations int, rng *rand.Rand, progress func(done, total int)) []*individual {
	size, all := len(first), first
	for range size {
		all = append(all, newIndividual(p.Len()))
	}
	parents, children := all[:size], all[size:]

	evaluators := make([]*evaluator, parallel.Workers())
	each := func(work func(e *evaluator, i int)) {
		parallel.For(len(evaluators), size, 1+arcsPerTask/(p.Len()+len(p.To)), func(worker, from, to int) {
			if evaluators[worker] == nil {
				evaluators[worker] = newEvaluator(p)
			}
			for i := from; i < to; i++ {
				work(evaluators[worker], i)
			}
		})
	}
	each(func(e *evaluator, i int) { e.evaluate(parents[i]) })
	rank(parents)
	for generation := range generations {
		salt := rng.Uint64()
		each(func(e *evaluator, i int) {
			e.source.Seed(salt, uint64(i)*0x9e3779b97f4a7c15)
			p.breed(children[i], tournament(parents, e.rng), tournament(parents, e.rng), e.rng)
			e.evaluate(children[i])
		})
		rank(all)
		progress(generation+1, generations)
	}
	return parents
}

// rank sorts individuals as NSGA-II prefers them: by front, and within a front
// the least crowded first. The sort is stable, so parents outlast equal children.
//
// Clones go last. Otherwise copies of the one-community partition, which is easy
// to find and never dominated, take over the population.
func rank(all []*individual) {
	// With two objectives, and in this order, an individual can be dominated only
	// by an earlier one, and within a front only the last one need be asked.
	slices.SortStableFunc(all, func(a, b *individual) int {
		return cmp.Or(cmp.Compare(a.unfitness, b.unfitness), cmp.Compare(b.score, a.score))
	})
	var fronts [][]*individual
	for i, x := range all {
		if i > 0 && x.objectives == all[i-1].objectives {
			x.front, x.crowding = len(all), 0
			continue
		}
		x.front = slices.IndexFunc(fronts, func(front []*individual) bool {
			return !front[len(front)-1].dominates(x.objectives)
		})
		if x.front < 0 {
			x.front, fronts = len(fronts), append(fronts, nil)
		}
		fronts[x.front] = append(fronts[x.front], x)
	}
	for _, front := range fronts {
		crowd(front)
	}
	slices.SortStableFunc(all, func(a, b *individual) int {
		return cmp.Or(cmp.Compare(a.front, b.front), cmp.Compare(b.crowding, a.crowding))
	})
}

// crowd sets the crowding distances of a front that is sorted by unfitness, and
// so by score too.
func crowd(front []*individual) {
	first, last := front[0], front[len(front)-1]
	for i := 1; i+1 < len(front); i++ {
		before, after := front[i-1], front[i+1]
		front[i].crowding = (after.unfitness-before.unfitness)/(last.unfitness-first.unfitness) +
			(after.score-before.score)/(last.score-first.score)
	}
	first.crowding, last.crowding = math.Inf(1), math.Inf(1)
}

// tournament returns the better of two random members of a ranked population.
func tournament(ranked []*individual, rng *rand.Rand) *individual {
	return ranked[min(rng.IntN(len(ranked)), rng.IntN(len(ranked)))]
}
