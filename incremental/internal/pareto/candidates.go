package pareto

import (
	"cmp"
	"encoding/binary"
	"slices"
)

// candidate is a community of some partition of the last population.
type candidate struct {
	members []int32 // rising
	objectives
}

// merit is the score per member. It falls when a community is cut, as members
// lose links, and when two are fused, as density drops.
func (c candidate) merit() float64 { return c.score / float64(len(c.members)) }

// candidates returns the distinct communities of a population, best first.
func (p *problem) candidates(population []*individual) []candidate {
	var all []candidate
	var key []byte
	seen := map[string]bool{}
	labels := make([]int32, p.Len())
	scratch := newUnion(p)
	for _, x := range population {
		decode(x.genes, labels)
		groups := make([][]int32, p.Len())
		for u, label := range labels {
			groups[label] = append(groups[label], int32(u))
		}
		for _, members := range groups {
			key = key[:0]
			for _, u := range members {
				key = binary.AppendUvarint(key, uint64(u))
			}
			if len(members) > 0 && !seen[string(key)] {
				seen[string(key)] = true
				all = append(all, candidate{members, scratch.measure(members)})
			}
		}
	}
	slices.SortFunc(all, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.merit(), a.merit()), slices.Compare(a.members, b.members))
	})
	return all
}

// holders lists, for each of n nodes, the candidates that hold it.
func holders(n int, all []candidate) [][]int32 {
	of := make([][]int32, n)
	for i, c := range all {
		for _, u := range c.members {
			of[u] = append(of[u], int32(i))
		}
	}
	return of
}

// undominated drops each candidate that has a subset among the others that is as
// good on both counts (Definition 1).
func undominated(n int, all []candidate) []candidate {
	of := holders(n, all)
	dominated := make([]bool, len(all))
	for _, part := range all {
		for _, i := range of[part.members[0]] {
			whole := all[i]
			if !dominated[i] && part.dominates(whole.objectives) && contains(whole.members, part.members) {
				dominated[i] = true
			}
		}
	}
	var kept []candidate
	for i, c := range all {
		if !dominated[i] {
			kept = append(kept, c)
		}
	}
	return kept
}

func contains(whole, part []int32) bool {
	for _, u := range part {
		i, found := slices.BinarySearch(whole, u)
		if !found {
			return false
		}
		whole = whole[i+1:]
	}
	return true
}
