package main

import (
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/synth"
)

const noToolkit = "toolkit skipped: no -python"

var ringSizes = []int{12, 40, 150, 500, 2000}

// concert returns the settings of --within 60s --min-size 10.
func (m method) concert() config.Tracking {
	settings := m()
	settings.Within, settings.MinSize = time.Minute, 10
	return settings
}

func (m method) concertCases(python *string) []trial.Case {
	cases := []trial.Case{
		{Name: "actions: plain rule, german-election-2021", Run: func() ([]trial.Figure, error) { return m.election(*python) }},
		{Name: "actions: plain rule, among crowds", Run: func() ([]trial.Figure, error) { return m.bystanders(*python) }},
	}
	for _, turnout := range []float64{1, 0.5} {
		for _, order := range []string{"random", "same"} {
			name := fmt.Sprintf("actions: rings, turnout %v, %s order", turnout, order)
			seed := uint64(len(cases)) * 100
			cases = append(cases, trial.Case{Name: name, Run: func() (figures []trial.Figure, err error) {
				for i, sizes := range append(slices.Collect(slices.Chunk(ringSizes, 1)), ringSizes) {
					p := amongCrowds(sizes)
					p.Turnout, p.InOrder, p.Seed = turnout, order == "same", seed+uint64(i)
					more, err := m.findRings(p)
					if err != nil {
						return nil, err
					}
					figures = append(figures, more...)
				}
				return figures, nil
			}})
		}
	}
	return cases
}

// amongCrowds returns two days of 5,000 accounts with about twenty viral posts. The
// accounts do little else, which keeps the cases short.
func amongCrowds(rings []int) synth.Activity {
	p := synth.DefaultActivity()
	p.Accounts, p.Daily, p.Viral, p.Fans, p.Rings = 5000, 4, 10, 300, rings
	return p
}

// findRings plays a stream with no window, and judges the rings at its end.
func (m method) findRings(p synth.Activity) ([]trial.Figure, error) {
	frames, err := p.Frames()
	if err != nil {
		return nil, err
	}
	settings := m.concert()
	settings.Step = p.Step
	r, err := trial.NewRun(settings)
	if err != nil {
		return nil, err
	}
	var rings [][]string
	strangers, at := map[uint64]bool{}, time.Unix(0, 0)
	for f := range frames {
		if rings == nil {
			rings = f.Rings.Names()
		}
		if _, err := r.Step(at.Add(p.Step), slices.Collect(f.Events(at))...); err != nil {
			return nil, err
		}
		at = at.Add(p.Step)
		maps.Copy(strangers, noRings(r, rings))
	}
	worst, others := judgeRings(r, rings)
	maps.Copy(others, strangers)
	name := fmt.Sprintf("rings of %v, seed %d: ", p.Rings, p.Seed)
	return []trial.Figure{
		{Measure: name + "lowest F1", Value: worst, Target: least(0.95)},
		{Measure: name + "other communities", Value: float64(len(others)), Target: most(0), Note: fmt.Sprint(len(strangers), " of ordinary accounts")},
	}, nil
}

// noRings returns the communities in which at most half of the members belong to a ring.
func noRings(r *trial.Run, rings [][]string) map[uint64]bool {
	ids, ringed := map[uint64]bool{}, slices.Concat(rings...)
	for id, members := range r.Communities {
		count := 0
		for _, name := range ringed {
			if members[name] {
				count++
			}
		}
		if 2*count <= len(members) {
			ids[id] = true
		}
	}
	return ids
}

// judgeRings returns the lowest F1 of a ring with its best match, and the communities
// that are no ring's best match.
func judgeRings(r *trial.Run, rings [][]string) (worst float64, others map[uint64]bool) {
	worst, others = 1, map[uint64]bool{}
	for id := range r.Communities {
		others[id] = true
	}
	of := memberships(r)
	for _, ring := range rings {
		id, f1 := bestMatch(r, of, ring)
		worst = min(worst, f1)
		delete(others, id)
	}
	return worst, others
}

// ties returns the pairs that are tied after all actions.
func ties(settings config.Tracking, actions []incremental.Event) (pairs []pair, err error) {
	r, err := trial.NewRun(settings)
	if err != nil {
		return nil, err
	}
	if _, err := r.Step(time.Time{}, actions...); err != nil {
		return nil, err
	}
	for u := range r.Tracker.Nodes() {
		for v := range r.Tracker.Neighbors(u) {
			if u < v {
				pairs = append(pairs, pair{u, v})
			}
		}
	}
	return pairs, nil
}

// election holds the plain rule to known counts, and to the toolkit's pairs.
func (m method) election(python string) (figures []trial.Figure, err error) {
	actions, err := trial.Events("actions/german-election-2021.csv")
	if err != nil {
		return nil, err
	}
	settings := m.concert()
	settings.Crowds = true
	var own [][]pair
	for _, c := range []struct{ minShared, ties int }{{1, 7234}, {3, 1767}} {
		settings.MinShared = c.minShared
		pairs, err := ties(settings, actions)
		if err != nil {
			return nil, err
		}
		own = append(own, pairs)
		figures = append(figures, trial.Figure{
			Measure: fmt.Sprint("ties at --min-shared ", c.minShared), Value: float64(len(pairs)), Target: trial.Exactly(float64(c.ties)), Note: noToolkit,
		})
	}
	if python == "" {
		return figures, nil
	}
	theirs, err := toolkitTies(python, actions, settings.Within, 1, 3)
	if err != nil {
		return nil, err
	}
	figures[0].Note = fmt.Sprint("toolkit ", len(theirs[0]))
	figures[1].Note = fmt.Sprint("toolkit ", len(theirs[1]), ", which counts actions and not different objects")
	return append(figures, trial.Figure{
		Measure: "pairs that only one of the two ties at 1", Value: float64(unshared(own[0], theirs[0])), Target: most(0),
	}), nil
}

// unshared counts the pairs that are in only one of two lists, neither of which repeats a pair.
func unshared(a, b []pair) int {
	union := map[pair]bool{}
	for _, p := range slices.Concat(a, b) {
		union[p] = true
	}
	return 2*len(union) - len(a) - len(b)
}

// bystanders counts the ordinary accounts that each rule ties on one simulated stream.
func (m method) bystanders(python string) ([]trial.Figure, error) {
	p := amongCrowds(ringSizes[:3])
	frames, err := p.Frames()
	if err != nil {
		return nil, err
	}
	var (
		actions []incremental.Event
		ringed  []string
	)
	at := time.Unix(0, 0)
	for f := range frames {
		actions, ringed, at = slices.AppendSeq(actions, f.Events(at)), slices.Concat(f.Rings.Names()...), at.Add(p.Step)
	}
	ordinary := func(pairs []pair) float64 {
		tied := map[string]bool{}
		for _, p := range pairs {
			tied[p[0]], tied[p[1]] = true, true
		}
		for _, name := range ringed {
			delete(tied, name)
		}
		return float64(len(tied))
	}
	settings := m.concert()
	own, err := ties(settings, actions)
	if err != nil {
		return nil, err
	}
	settings.Crowds = true
	plain, err := ties(settings, actions)
	if err != nil {
		return nil, err
	}
	tied := reading{measure: "ordinary accounts with a tie", value: ordinary(own), beside: []rival{{"--bursts=false", ordinary(plain)}}, remark: noToolkit}
	if python != "" {
		theirs, err := toolkitTies(python, actions, settings.Within, 3)
		if err != nil {
			return nil, err
		}
		tied.beside, tied.remark = append(tied.beside, rival{"toolkit", ordinary(theirs[0])}), ""
	}
	return []trial.Figure{tied.figure(noTarget)}, nil
}
