// Quality measures how right and how steady the default method is, and prints
// each figure beside its target. It exits with status 1 on a miss.
//
//	SHOAL_DATA=DIR go run ./bench/quality [-only REGEXP]
//
// Every case runs with the default settings, apart from those in its name. The
// cases named "other" have no targets. They are there to show whether a change
// that helps the rest holds up on different data.
package main

import (
	"time"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/synth"
)

const day = 24 * time.Hour

func main() {
	var (
		report = trial.Target{}
		least  = trial.AtLeast

		workplace     = stream{"workplace-2015", time.Hour, 3 * day}
		primarySchool = stream{"primary-school", 10 * time.Minute, day}
		highSchool    = stream{"high-school-2013", time.Hour, day}
		collegeMsg    = stream{"collegemsg", day, 30 * day}
	)
	trial.Main("", []trial.Case{
		{Name: "planted, mixing 0.2", Run: planted{synth.DefaultPlanted(), least(0.99), least(0.9), least(0.99)}.run},
		{Name: "planted, mixing 0.4", Run: planted{stream: mixed(0.4), f1: least(0.96)}.run},

		{Name: "contacts: " + workplace.String(), Run: contacts{workplace, least(0.76), least(0.85), trial.AtMost(0.035)}.run},
		{Name: "contacts: " + primarySchool.String(), Run: contacts{primarySchool, least(0.87), least(0.85), trial.AtMost(0.035)}.run},
		{Name: "contacts: " + highSchool.String(), Run: contacts{highSchool, least(0.94), least(0.85), trial.AtMost(0.035)}.run},

		{Name: "drift: " + collegeMsg.String(), Run: drift{collegeMsg, 1, least(0.98)}.run},

		{Name: "connected: " + collegeMsg.String(), Run: collegeMsg.connected},
		{Name: "connected: as-733, step 1d", Run: stream{"as-733", day, 0}.connected},

		detect("detect: ", "lfr-small", least(0.98)),
		detect("detect: ", "lfr-overlap", least(0.98)),
		detect("detect: ", "lfr-5k", least(0.98)),
		detect("detect: ", "lfr-10k", least(0.98)),
		detect("detect: ", "dblp", trial.Above(0.0734)),

		{Name: "same output", Run: sameOutput},

		detect("other: ", "karate", report),
		detect("other: ", "dolphins", report),
		detect("other: ", "football", report),
		detect("other: ", "polbooks", report),
		detect("other: ", "polblogs", report),
		detect("other: ", "email-eu-core", report),
		detectLFR("other: LFR, sparse", func(p *synth.LFR) { p.Degree, p.MaxDegree, p.MinSize, p.MaxSize, p.Mixing = 8, 30, 10, 50, 0.3 }),
		detectLFR("other: LFR, mixing 0.6", func(p *synth.LFR) { p.Mixing = 0.6 }),
		detectLFR("other: LFR, large groups", func(p *synth.LFR) { p.MinSize, p.MaxSize, p.Mixing = 200, 1000, 0.3 }),
		detectLFR("other: LFR, 10% in three groups", func(p *synth.LFR) { p.Overlapping, p.Memberships = p.Nodes/10, 3 }),
		{Name: "other: planted, small groups", Run: planted{stream: synth.Planted{
			Groups: 150, MinSize: 12, MaxSize: 24, Degree: 8, Mixing: 0.25, Churn: 0.05, Every: 2, Steps: 20,
		}}.run},
		{Name: "other: planted, large groups", Run: planted{stream: synth.Planted{
			Groups: 12, MinSize: 100, MaxSize: 250, Degree: 16, Mixing: 0.3, Churn: 0.01, Every: 4, Steps: 22,
		}}.run},
		{Name: "other: contacts, workplace-2015, step 4h, window 5d", Run: contacts{stream: stream{"workplace-2015", 4 * time.Hour, 5 * day}}.run},
		{Name: "other: drift, sx-mathoverflow, step 7d, window 90d", Run: drift{stream{"sx-mathoverflow", 7 * day, 90 * day}, 10, report}.run},
	})
}

func mixed(mixing float64) synth.Planted {
	p := synth.DefaultPlanted()
	p.Mixing = mixing
	return p
}

func disjoint(settings config.Tracking) config.Tracking {
	settings.Overlap = false
	return settings
}
