package main

import (
	"path"
	"slices"

	"github.com/shoal/shoal/bench/internal/trial"
)

var realGraphs = []graph{
	"karate", "dolphins", "football", "polbooks", "polblogs", "email-eu-core", "lastfm-asia", "cora", "citeseer",
	"as-countries", "amazon-clare", "twitter-football", "twitter-politics-uk", "twitter-us-follows", "ego-facebook-1684",
}

var weightedGraphs = []graph{
	"weighted/twitter-uk-mps", "weighted/twitter-olympics-mentions", "weighted/openflights",
	"streams/workplace-2015", "streams/primary-school", "streams/high-school-2013",
}

// graph is a data set with true groups, taken as one step. It is a table in the
// directory that it names, or else a list of edges in static.
type graph string

func (g graph) String() string { return path.Base(string(g)) }

func (g graph) files() (edges, truth string) {
	name := string(g)
	if path.Dir(name) == "." {
		return "static/" + name + ".edges", "static/" + name + ".truth"
	}
	return name + ".csv", name + ".truth"
}

func (m method) graphCases(python *string) []trial.Case {
	read := func(g graph) ([]reading, error) { return m.accuracy(g, *python) }
	return slices.Concat(
		family("real: ", realGraphs, read, map[string]trial.Target{"AMI": least(0.71)}),
		family("weighted: ", weightedGraphs, read, map[string]trial.Target{"AMI": least(0.87)}),
	)
}

// accuracy scores a cold start, beside game and the peers.
func (m method) accuracy(g graph, python string) ([]reading, error) {
	edgeFile, truthFile := g.files()
	p, err := trial.Load(edgeFile, truthFile)
	if err != nil {
		return nil, err
	}
	var results []result
	for _, m := range []method{m, game} {
		settings := anySize(disjoint(m()))
		if path.Dir(edgeFile) == "streams" {
			settings.Repeats = "sum" // an edge weighs its number of contacts
		}
		found, _, err := trial.Detect(settings, p.Events)
		if err != nil {
			return nil, err
		}
		results = append(results, result{settings.Method, found})
	}

	ami := reading{measure: "AMI"}
	if python == "" {
		ami.remark = "Leiden and Infomap skipped: no -python"
	} else {
		others, err := peers(python, p.Events)
		if err != nil {
			return nil, err
		}
		results = append(results, others...)
	}
	count := reading{measure: "communities"}
	for _, r := range results {
		a, _ := agreement(p.Truth, r.Groups)
		ami.beside = append(ami.beside, rival{r.Method, a.AMI})
		count.beside = append(count.beside, rival{r.Method, float64(len(r.Groups))})
	}
	ami.value, ami.beside = ami.beside[0].value, ami.beside[1:]
	count.value, count.beside = count.beside[0].value, count.beside[1:]
	return []reading{ami, count}, nil
}
