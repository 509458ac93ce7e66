package main

import (
	"fmt"
	"slices"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

var (
	actionFiles   = []string{"congress-hashtags", "ira-hashtags", "ira-same-text", "senate-votes", "uk-mps-hashtags", "classic3"}
	actionStreams = []stream{
		{"congress-hashtags", 7 * day, 90 * day}, {"ira-hashtags", 7 * day, 60 * day},
		{"ira-same-text", 7 * day, 60 * day}, {"senate-votes", 30 * day, 360 * day},
	}
)

const (
	// The seed decides the order of each chain. The targets bind the default seed, and
	// the next ones stand beside it to show the spread.
	chainSeeds = 3
	// A step counts toward a stream's AMI if it has this many nodes to judge.
	leastJudged = 30
	noLeiden    = "Leiden skipped: no -python"
)

// actionCases are all that run under --actions or --within.
func (m method) actionCases(python *string) []trial.Case {
	return slices.Concat(
		family("actions: file, ", actionFiles, func(name string) ([]reading, error) { return m.interests(name, *python) },
			map[string]trial.Target{"AMI": least(0.73)}),
		family("actions: stream, ", actionStreams, func(s stream) ([]reading, error) { return m.followInterests(s, *python) },
			map[string]trial.Target{"AMI": least(0.78), movedShare: most(0.03)}),
		m.randomActionCases(), m.tableCases(python), m.concertCases(python),
	)
}

// chains returns the settings of --actions under the nth seed from the default on.
func chains(settings config.Tracking, n int) config.Tracking {
	settings.Actions = true
	settings.Seed += uint64(n)
	return settings
}

// addSeed takes in the value of the nth seed from the default on.
func (r *reading) addSeed(n int, value float64) {
	if n == 0 {
		r.value = value
	} else {
		r.beside = append(r.beside, rival{fmt.Sprint("seed ", config.DefaultTracking().Seed+uint64(n), ":"), value})
	}
}

func loadActions(name string) (trial.Problem, error) {
	return trial.Load("actions/"+name+".csv", "actions/"+name+".truth")
}

// interests scores a whole file of actions as one step.
func (m method) interests(name, python string) ([]reading, error) {
	p, err := loadActions(name)
	if err != nil {
		return nil, err
	}
	ami := reading{measure: "AMI", remark: noLeiden}
	for n := range chainSeeds {
		found, _, err := trial.Detect(chains(anySize(disjoint(m())), n), p.Events)
		if err != nil {
			return nil, err
		}
		a, _ := agreement(p.Truth, found)
		ami.addSeed(n, a.AMI)
	}
	if python != "" {
		found, err := twoSidedLeiden(python, p.Events)
		if err != nil {
			return nil, err
		}
		a, _ := agreement(p.Truth, found[0])
		ami.beside, ami.remark = append(ami.beside, rival{"Leiden", a.AMI}), ""
	}
	return []reading{ami}, nil
}

// followInterests scores each step of a stream of actions. Leiden starts afresh on the
// window of each step that counts under the default seed.
func (m method) followInterests(s stream, python string) ([]reading, error) {
	p, err := loadActions(s.name)
	if err != nil {
		return nil, err
	}
	var (
		ami, moved = reading{measure: "AMI"}, reading{measure: movedShare}
		windows    [][]incremental.Event
	)
	for n := range chainSeeds {
		var (
			own   trial.Mean
			moves movement
		)
		err := trial.Replay(chains(disjoint(s.settings(m)), n), "actions/"+s.name+".csv", func(r *trial.Run, step incremental.Step) error {
			moves.follow(memberships(r))
			if a, judged := agreement(p.Truth, r.Groups()); judged >= leastJudged {
				own.Add(a.AMI)
				if n == 0 {
					windows = append(windows, before(p.Events, step.Time, s.window))
				}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
		ami.addSeed(n, own.Value())
		moved.addSeed(n, moves.share.Value())
	}
	if python == "" {
		ami.remark = noLeiden
		return []reading{ami, moved}, nil
	}
	found, err := twoSidedLeiden(python, windows...)
	if err != nil {
		return nil, err
	}
	var leiden trial.Mean
	for _, groups := range found {
		a, _ := agreement(p.Truth, groups)
		leiden.Add(a.AMI)
	}
	ami.beside = append(ami.beside, rival{"Leiden afresh", leiden.Value()})
	return []reading{ami, moved}, nil
}
