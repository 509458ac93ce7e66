package inspect

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/base/cut"
)

const (
	usualWithin = time.Minute
	// Times are moved by up to mostReach times --within, but by no more than usualReach unless
	// that is under leastReach times it. Less would part few meetings. More would also undo
	// the rise and fall of attention to an object, which is no concert.
	leastReach, mostReach = 10, 60
	usualReach            = time.Hour
	// Actors act in concert if they have concertFactor times the ties of chance, and
	// concertMargin more, which are the ties of a group of four.
	concertFactor, concertMargin = 2, 6
	// onGrid is the share of the gaps between times that must be multiples of their resolution.
	onGrid = 0.9
)

// Concert says whether actors meet more than they do with their times disturbed.
type Concert struct {
	// Verdict is "yes", "no", or "unknown" for too short a time or too few ties.
	Verdict string `json:"verdict"`
	// Flags are the settings under which there are Ties, and DisturbedTies by chance. Neither
	// is counted if the times cannot show concert.
	Flags         string `json:"flags"`
	Ties          int    `json:"ties"`
	DisturbedTies int    `json:"disturbed_ties"`
	Reason        string `json:"reason"`
	// Command finds those who act in concert, if any do.
	Command string `json:"command,omitempty"`
}

// tryConcert counts the ties of the earliest actions, with their times and with moved ones.
func (s *Summary) tryConcert(given config.Tracking, trial Trial) error {
	settings := config.DefaultTracking()
	settings.Overlap, settings.Within, settings.MinShared, settings.Crowds = false, given.Within, given.MinShared, given.Crowds
	if settings.Within == 0 {
		settings.Within = usualWithin
	}
	events := s.sample.firstActions(trialEvents)
	if len(events) == 0 {
		return nil
	}
	c := &Concert{Verdict: "no", Flags: withinFlags(settings)}
	span, grain := cut.Between(events[0].at, events[len(events)-1].at), resolution(events)
	least := scale(settings.Within, leastReach)
	reach := min(span, max(least, min(usualReach, scale(settings.Within, mostReach))))
	switch {
	case grain >= day:
		c.Reason = "the times have only a day, so all who act on that day would seem to act at once"
	case grain > settings.Within:
		c.Reason = fmt.Sprintf("the times are in steps of %s, which is too coarse to show it under %s", formatLength(grain), c.Flags)
	case reach < least:
		c.Verdict, c.Reason = "unknown", fmt.Sprintf("the actions span %s, which is too short to tell it from chance under %s", formatLength(span), c.Flags)
	default:
		actual, err := trial(settings, asEvents(events))
		if err != nil {
			return err
		}
		disturb(events, reach, grain)
		disturbed, err := trial(settings, asEvents(events))
		if err != nil {
			return err
		}
		c.Ties, c.DisturbedTies = actual.Edges, disturbed.Edges
		c.Reason = fmt.Sprintf("%s gives %d ties, against %d with every time moved by up to %s", c.Flags, c.Ties, c.DisturbedTies, formatLength(reach))
		if int64(len(events)) < s.Adds {
			c.Reason += fmt.Sprintf(", in the first %d actions", len(events))
		}
		if c.Ties >= concertFactor*c.DisturbedTies+concertMargin {
			c.Verdict, c.Command = "yes", s.command+" "+c.Flags
		} else if c.Ties > 0 && c.DisturbedTies == 0 {
			c.Verdict, c.Reason = "unknown", c.Reason+", which are too few to tell"
		}
	}
	s.Concert = c
	return nil
}

// firstActions returns copies of the earliest adds that have a time. They are never taken
// back, since what counts is who has met, and not who still does at the end.
func (s *sample) firstActions(most int) []sampled {
	actions := make([]sampled, 0, min(most, len(s.events)))
	for _, e := range s.events {
		if e.op == incremental.Add && e.at != cut.NoTime && len(actions) < most {
			e.id, e.end = 0, cut.NoTime
			actions = append(actions, e)
		}
	}
	return actions
}

// resolution returns the longest round length, up to a day, that divides nearly all gaps
// between times. Gaps do not depend on the time zone, and the few others are daylight saving.
func resolution(events []sampled) time.Duration {
	gaps := gapsOf(events)
	for _, length := range slices.Backward(roundLengths[:slices.Index(roundLengths, day)+1]) {
		multiples := 0
		for _, gap := range gaps {
			if gap%length == 0 {
				multiples++
			}
		}
		if multiples > 0 && float64(multiples) >= onGrid*float64(len(gaps)) {
			return length
		}
	}
	return time.Nanosecond
}

// disturb moves each time by a random multiple of grain, up to reach either way, and sorts
// the events again. A time that would leave their span is mirrored back into it, since events
// that were spread over more time would meet less for that reason alone.
func disturb(events []sampled, reach, grain time.Duration) {
	random, first, last := rand.New(rand.NewPCG(1, 0)), events[0].at, events[len(events)-1].at
	for i := range events {
		e, most := &events[i], int64(reach/grain)
		at := cut.Add(e.at, time.Duration(random.Int64N(2*most+1)-most)*grain)
		if at < first {
			at = first + (first - at)
		} else if at > last {
			at = last - (at - last)
		}
		e.at = at
	}
	sortByTime(events)
}

// withinFlags returns the flags that say who meets.
func withinFlags(t config.Tracking) string {
	flags := "--within " + t.Within.String()
	if t.Within%time.Hour == 0 {
		flags = fmt.Sprintf("--within %dh", t.Within/time.Hour)
	} else if t.Within%time.Second == 0 {
		flags = fmt.Sprintf("--within %ds", t.Within/time.Second)
	}
	if t.MinShared > 0 {
		flags += fmt.Sprint(" --min-shared ", t.MinShared)
	}
	if t.Crowds {
		flags += " --bursts=false"
	}
	return flags
}
