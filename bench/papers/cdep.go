package main

import (
	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
)

func cdepCases() []trial.Case {
	return []trial.Case{
		cdepCase("karate", "NMI", nmi, 1, "1.0000"),
		cdepCase("dolphins", "NMI", nmi, 0.57, "0.5996"),
		cdepCase("football", "NMI", nmi, 0.84, "0.8691"),
		cdepCase("polbooks", "NMI", nmi, 0.5136, "0.5436"),
		cdepCase("polblogs", "NMI", nmi, 0.4103, "0.4403"),
		cdepCase("email-urv", "modularity", modularity, 0.3537, "0.3837"),
		cdepCase("pgp", "modularity", modularity, 0.76, "0.7865"),
		cdepCase("ca-condmat", "modularity", modularity, 0.4414, "0.4714"),
		cdepCase("email-enron", "modularity", modularity, 0.4238, "0.4538"),
	}
}

func cdepCase(name, measure string, run func(string, config.Tracking) (float64, error), least float64, paper string) trial.Case {
	return trial.Case{Name: "cdep " + name, Run: func() ([]trial.Figure, error) {
		value, err := run(name, settings("cdep", disjoint))
		return []trial.Figure{{Measure: measure, Value: value, Target: trial.AtLeast(least), Note: paper}}, err
	}}
}
