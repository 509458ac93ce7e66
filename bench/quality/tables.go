package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/score"
)

const tableSeeds = 20

// smallTables are invented. Each lists the authors of its papers, and then the cores:
// the authors who must be together, in a community of their own. The others may go anywhere.
var smallTables = []struct{ name, papers, cores string }{
	{"one paper", "a b c d e", "a b c d e"},
	{"three papers", "a b c | d e f | g h i j", "a b c | d e f | g h i j"},
	{"three papers, one author on two", "a b c x | d e f x | g h i j", "a b c | d e f | g h i j"},
	{"three papers in a row", "a b c x | x d e f y | y g h i", "a b c | d e f | g h i"},
	{"three papers, one author on all", "a b c x | d e f x | g h i x", "a b c | d e f | g h i"},
	{"two teams and a joint paper", "a b c | a b d | b c d | a c d | e f g | e f h | f g h | e g h | d e", "a b c d | e f g h"},
}

// groups reads "a b | c d".
func groups(text string) (all [][]string) {
	for group := range strings.SplitSeq(text, "|") {
		all = append(all, strings.Fields(group))
	}
	return all
}

func (m method) tableCases(python *string) (cases []trial.Case) {
	for _, t := range smallTables {
		cases = append(cases, trial.Case{Name: "actions: table, " + t.name, Run: func() ([]trial.Figure, error) {
			return m.smallTable(groups(t.papers), groups(t.cores))
		}})
	}
	return append(cases, trial.Case{Name: "actions: table, Southern Women", Run: func() ([]trial.Figure, error) {
		if *python == "" {
			return nil, fmt.Errorf("%w: it takes the table from networkx, under -python", trial.ErrSkipped)
		}
		davis, err := ask[struct {
			Women  []string
			Guests [][]string
		}](*python, new(bytes.Buffer), "davis")
		if err != nil {
			return nil, err
		}
		// Analyses of this table differ over women 8 and 9, and over the last three.
		return m.smallTable(davis.Guests, [][]string{davis.Women[:7], davis.Women[9:15]})
	}})
}

// smallTable takes the actors of each object.
func (m method) smallTable(objects, cores [][]string) ([]trial.Figure, error) {
	var events []incremental.Event
	for i, actors := range objects {
		for _, actor := range actors {
			events = append(events, incremental.Event{Src: actor, Dst: fmt.Sprint("object", i+1)})
		}
	}
	figure := trial.Figure{Measure: fmt.Sprintf("seeds of %d that come out right", tableSeeds), Target: least(tableSeeds)}
	for n := range tableSeeds {
		settings := chains(m(), n)
		found, _, err := trial.Detect(settings, events)
		if err != nil {
			return nil, err
		}
		if keepsApart(cores, found) {
			figure.Value++
		} else if figure.Note == "" {
			figure.Note = fmt.Sprintf("seed %d gives %d communities, which hold %s of the cores", settings.Seed, len(found), canonical(score.Restrict(found, cores)))
		}
	}
	return []trial.Figure{figure}, nil
}

// keepsApart tells whether there is one community for each core, with all of that core and none of another.
func keepsApart(cores, found [][]string) bool {
	return len(found) == len(cores) && slices.EqualFunc(canonical(cores), canonical(score.Restrict(found, cores)), slices.Equal)
}

func canonical(groups [][]string) (sorted [][]string) {
	for _, group := range groups {
		sorted = append(sorted, slices.Sorted(slices.Values(group)))
	}
	slices.SortFunc(sorted, slices.Compare)
	return sorted
}
