package main

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/internal/app/synth"
)

// alarmBits is the strength at which the manual tells users to trust a community.
const alarmBits = 20

// randomActionCases are actions in which there is nothing to find.
func (m method) randomActionCases() (cases []trial.Case) {
	for _, size := range []struct {
		actors, seeds int
		each          []int // mean actions of an actor
	}{{100, 10, []int{2, 5, 20, 100}}, {300, 3, []int{2, 5, 20, 100}}, {2000, 1, []int{2, 5, 20, 100}}, {20_000, 1, []int{2, 5}}} {
		cases = append(cases, trial.Case{Name: fmt.Sprintf("actions: random, %d actors", size.actors), Run: func() (figures []trial.Figure, err error) {
			for _, each := range size.each {
				figure, err := m.falseAlarms(size.actors, each, size.seeds)
				if err != nil {
					return nil, err
				}
				figures = append(figures, figure)
			}
			return figures, nil
		}})
	}
	return cases
}

// falseAlarms counts the strong communities over few and many objects, two tails and several seeds.
func (m method) falseAlarms(actors, each, seeds int) (trial.Figure, error) {
	alarms, tables, strongest := 0, 0, math.Inf(-1)
	for _, objects := range []int{actors / 5, 5 * actors} {
		for _, exponent := range []float64{0.6, 1} {
			for range seeds {
				tables++
				frame := synth.Frame{Actions: synth.RandomActions(actors, objects, actors*each, exponent, uint64(tables))}
				_, step, err := trial.Detect(chains(m(), 0), slices.Collect(frame.Events(time.Time{})))
				if err != nil {
					return trial.Figure{}, err
				}
				if len(step.Changes) == 0 {
					return trial.Figure{}, fmt.Errorf("table %d of %d actions each has no community to judge", tables, each)
				}
				for _, c := range step.Changes {
					if strongest = max(strongest, c.Strength); c.Strength >= alarmBits {
						alarms++
					}
				}
			}
		}
	}
	return trial.Figure{
		Measure: fmt.Sprintf("communities of %d bits, %d actions each", alarmBits, each), Value: float64(alarms), Target: most(0),
		Note: fmt.Sprintf("the strongest in %d tables has %.1f bits", tables, strongest),
	}, nil
}
