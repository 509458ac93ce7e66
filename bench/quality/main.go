// Quality measures how right and how steady a method is, and prints each figure
// beside its target. It exits with status 1 on a miss.
//
//	SHOAL_DATA=DIR go run ./bench/quality [-only REGEXP] [-method NAME] [-python INTERPRETER]
//
// The cases named "game" hold that method to targets of its own. All others run
// the default method, or the one that -method names. Those named "other" have no
// targets: they show whether a change that helps the rest holds up on different data.
// Those named "actions" run under --actions or --within.
package main

import (
	"flag"
	"slices"
	"time"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/app/synth"
)

var (
	noTarget = trial.Target{}
	least    = trial.AtLeast
	most     = trial.AtMost

	lfrGraphs = []string{"lfr-small", "lfr-overlap", "lfr-5k", "lfr-10k"}
)

func main() {
	m := named(flag.String("method", config.DefaultTracking().MethodOrDefault(), "`name` of the method that is held to the targets, if not the default"))
	python := flag.String("python", "", "compare with Leiden, Infomap and coordination-network-toolkit, as installed for this `interpreter`")

	cases := slices.Concat(
		m.graphCases(python), m.contactCases(), m.noiseCases(), m.botCases(), m.plantedCases(),
		m.cliqueCases(), m.denseCases(), m.driftCases(), m.topicCases(), m.connectedCases(""),
		m.actionCases(python), m.otherCases(), gameCases(),
	)
	for i := range cases {
		cases[i].Parallel = true
	}
	// These set GOMAXPROCS, and so run alone.
	trial.Main("Note", append(cases,
		trial.Case{Name: "same output", Run: m.sameOutput},
		trial.Case{Name: "game: same output", Run: game.sameOutput},
	))
}

// method gives the default settings under one detection method. It is a function
// because the cases are listed before the flags are parsed.
type method func() config.Tracking

var game = named(new("game"))

func named(name *string) method {
	return func() config.Tracking {
		settings := config.DefaultTracking()
		settings.Method = *name
		return settings
	}
}

func disjoint(settings config.Tracking) config.Tracking {
	settings.Overlap = false
	return settings
}

func anySize(settings config.Tracking) config.Tracking {
	settings.MinSize = 1
	return settings
}

func (m method) otherCases() []trial.Case {
	return []trial.Case{
		m.detect("other: ", "dblp", noTarget),
		m.detectLFR("other: LFR, sparse", func(p *synth.LFR) { p.Degree, p.MaxDegree, p.MinSize, p.MaxSize, p.Mixing = 8, 30, 10, 50, 0.3 }),
		m.detectLFR("other: LFR, mixing 0.6", func(p *synth.LFR) { p.Mixing = 0.6 }),
		m.detectLFR("other: LFR, large groups", func(p *synth.LFR) { p.MinSize, p.MaxSize, p.Mixing = 200, 1000, 0.3 }),
		m.detectLFR("other: LFR, 10% in three groups", func(p *synth.LFR) { p.Overlapping, p.Memberships = p.Nodes/10, 3 }),
		{Name: "other: planted, small groups", Run: planted{method: m, stream: synth.Planted{
			Groups: 150, MinSize: 12, MaxSize: 24, Degree: 8, Mixing: 0.25, Churn: 0.05, Every: 2, Steps: 20,
		}}.run},
		{Name: "other: planted, large groups", Run: planted{method: m, stream: synth.Planted{
			Groups: 12, MinSize: 100, MaxSize: 250, Degree: 16, Mixing: 0.3, Churn: 0.01, Every: 4, Steps: 22,
		}}.run},
		m.contactsByNMI("other: ", stream{workplace.name, 4 * time.Hour, 5 * day}, noTarget, noTarget, noTarget),
	}
}

func gameCases() []trial.Case {
	const prefix = "game: "
	cases := []trial.Case{
		{Name: prefix + "planted, mixing 0.2", Run: planted{game, mixed(0.2), least(0.99), least(0.9), least(0.99)}.run},
		{Name: prefix + "planted, mixing 0.4", Run: planted{method: game, stream: mixed(0.4), f1: least(0.96)}.run},
		game.contactsByNMI(prefix, workplace, least(0.76), least(0.85), most(0.035)),
		game.contactsByNMI(prefix, primarySchool, least(0.87), least(0.85), most(0.035)),
		game.contactsByNMI(prefix, highSchool2013, least(0.94), least(0.85), most(0.035)),
		game.entropyDrift(prefix, collegeMsg, 1, least(0.98)),
		game.entropyDrift(prefix, mathOverflow, 10, noTarget),
		game.detect(prefix, "dblp", trial.Above(0.0734)),
	}
	for _, name := range lfrGraphs {
		cases = append(cases, game.detect(prefix, name, least(0.98)))
	}
	for _, name := range []string{"karate", "dolphins", "football", "polbooks", "polblogs", "email-eu-core"} {
		cases = append(cases, game.detect(prefix, name, noTarget))
	}
	return append(cases, game.connectedCases(prefix)...)
}
