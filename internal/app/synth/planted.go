package synth

import (
	"errors"
	"iter"

	"github.com/shoal/shoal/incremental"
)

// Planted is a stream over disjoint groups to which known things happen. Its
// first frame is the whole graph. Each later one redraws a few edges, and at
// regular steps one group splits in half, two merge, one dies with its nodes, and
// one is born of new nodes. Each of these is complete within its step.
type Planted struct {
	// Groups is the number of groups, and sizes at birth are drawn evenly from
	// MinSize to MaxSize. Splits and merges take them up to a factor of two beyond.
	Groups, MinSize, MaxSize int
	// Degree is the mean degree, and Mixing the share of edges between groups.
	Degree, Mixing float64
	// Churn is the share of edges redrawn in each step.
	Churn float64
	// Every is the number of steps from one set of planted events to the next.
	// Zero plants none.
	Every int
	Steps int
	Seed  uint64
}

// DefaultPlanted returns a stream of about 2,500 nodes, with seven planted events
// of each kind.
func DefaultPlanted() Planted {
	return Planted{Groups: 60, MinSize: 24, MaxSize: 60, Degree: 12, Mixing: 0.2, Churn: 0.03, Every: 3, Steps: 24, Seed: 1}
}

func (p Planted) validate() error {
	switch {
	case p.Steps < 1:
		return errSteps
	case p.Every < 0:
		return errEvery
	case p.Groups < 2 || p.Every > 0 && p.Groups < 5:
		return errors.New("--groups must be at least 5, or 2 with --every 0")
	case p.MinSize < 4 || p.MinSize > p.MaxSize:
		return errors.New("want 4 <= --min-group <= --max-group")
	case max(p.Groups, p.Steps) > maxNodes/2/p.MaxSize:
		return errTooLarge
	case !isShare(p.Mixing):
		return errMixing
	case !isShare(p.Churn):
		return errors.New("--churn must be between 0 and 1")
	case !(p.Degree > 0):
		return errDegree
	case !(p.Degree*(1-p.Mixing) <= float64(p.MinSize-1) && p.Degree*p.Mixing <= float64((p.Groups-1)*p.MinSize)):
		return errors.New("--degree is more than the smallest group can hold: lower it, or raise --min-group")
	}
	return nil
}

// Frames returns the stream. An event for which no group has a fitting size is
// left out, so the frames' own lists are the record of what was planted.
func (p Planted) Frames() (iter.Seq[Frame], error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	return func(yield func(Frame) bool) {
		w := newWorld(newRand(p.Seed, 0), p.Degree, p.Mixing)
		w.populate(p.Groups, func(int) []int32 { return w.newcomers(w.size(p.MinSize, p.MaxSize)) })
		for step := 1; yield(w.frame()) && step < p.Steps; step++ {
			w.churn(p.Churn)
			if p.Every > 0 && step%p.Every == 0 {
				p.plantEvents(w)
			}
		}
	}, nil
}

// plantEvents plants a split, a merge, a death and a birth.
func (p Planted) plantEvents(w *world) {
	if c, ok := w.choose(p.MinSize, maxNodes); ok {
		w.split(c)
	}
	w.mergeAny(2 * p.MaxSize)
	if c, ok := w.choose(1, maxNodes); ok {
		w.death(c)
		w.birth(incremental.Birth, w.newLabel(), w.newcomers(w.size(p.MinSize, p.MaxSize)))
	}
}
