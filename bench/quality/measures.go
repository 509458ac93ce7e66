package main

import (
	"slices"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/internal/app/score"
)

// agreement compares disjoint communities with true groups, among the nodes that
// are in a community and in exactly one true group. It also says how many those are.
func agreement(truth, found [][]string) (score.Agreement, int) {
	groups := map[string]int{}
	for _, group := range truth {
		for _, name := range slices.Compact(slices.Sorted(slices.Values(group))) {
			groups[name]++
		}
	}
	var single []string
	for name, count := range groups {
		if count == 1 {
			single = append(single, name)
		}
	}
	found = score.Restrict(found, [][]string{single})
	return score.Compare(score.Restrict(truth, found), found), len(slices.Concat(found...))
}

// memberships lists the communities of each node that is in any.
func memberships(r *trial.Run) map[string][]uint64 {
	of := map[string][]uint64{}
	for id, members := range r.Communities {
		for name := range members {
			of[name] = append(of[name], id)
		}
	}
	return of
}

// movement follows how many nodes change community from step to step.
type movement struct {
	// share is among the nodes that are in a community before and after a step.
	share   trial.Mean
	earlier map[string][]uint64
}

// follow takes the memberships after the next step, in a run without overlap.
func (m *movement) follow(now map[string][]uint64) {
	var changed trial.Mean
	for name, ids := range now {
		if was, ok := m.earlier[name]; ok {
			changed.Count(was[0] != ids[0])
		}
	}
	if changed != (trial.Mean{}) {
		m.share.Add(changed.Value())
	}
	m.earlier = now
}

// bestMatch finds the community that has the greatest F1 with a group, given the
// run's memberships. Ties go to the lower id.
func bestMatch(r *trial.Run, of map[string][]uint64, group []string) (best uint64, bestF1 float64) {
	shared := map[uint64]int{}
	for _, name := range group {
		for _, id := range of[name] {
			shared[id]++
		}
	}
	for id, count := range shared {
		if f1 := 2 * float64(count) / float64(len(group)+len(r.Communities[id])); f1 > bestF1 || f1 == bestF1 && id < best {
			best, bestF1 = id, f1
		}
	}
	return best, bestF1
}

// standsAlone tells whether some community has an F1 of 0.8 with the group.
func standsAlone(r *trial.Run, group []string) bool {
	_, f1 := bestMatch(r, memberships(r), group)
	return f1 >= 0.8
}
