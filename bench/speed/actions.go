package main

import (
	"fmt"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/shoal/shoal/bench/internal/trial"
	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/testkit/dataset"
)

// actionRule is one of the two ways to tie actors.
type actionRule struct {
	flag   string
	within time.Duration
}

var actionRules = []actionRule{{"--actions", 0}, {"--within=60s", time.Minute}}

func (b *bench) actionTracking(rule actionRule, window time.Duration) config.Tracking {
	settings := b.tracking()
	settings.Actions, settings.Within, settings.Window = true, rule.within, window
	return settings
}

// viral times a post on which many accounts act within a minute, until all that has expired.
func (b *bench) viral() (figures []trial.Figure, err error) {
	large := b.scaled(200_000, 6000)
	for _, rule := range actionRules {
		var seconds [2][]float64
		for run := range 2 * b.runs {
			took, err := b.playViral(rule, []int{large / 10, large}[run%2])
			if err != nil {
				return nil, err
			}
			seconds[run%2] = append(seconds[run%2], took.Seconds())
		}
		small, big := median(seconds[0]), median(seconds[1])
		figures = append(figures, trial.Figure{
			Measure: rule.flag + ", times a tenth of the actions", Value: big / small, Target: trial.AtMost(15),
			Note: fmt.Sprintf("%.2f s for %d actions, and %.2f s for %d", big, large, small, large/10),
		})
	}
	return figures, nil
}

func (b *bench) playViral(rule actionRule, count int) (time.Duration, error) {
	tracker, err := incremental.New(b.actionTracking(rule, time.Hour))
	if err != nil {
		return 0, err
	}
	start, events := time.Unix(1_700_000_000, 0), make([]incremental.Event, count)
	for i, account := range newRand().Perm(count) {
		events[i] = incremental.Event{Src: strconv.Itoa(account), Dst: "post", Time: start.Add(time.Minute / time.Duration(count) * time.Duration(i))}
	}
	runtime.GC()
	began := time.Now()
	for second := range slices.Chunk(events, count/60) {
		if err := tracker.Add(second...); err != nil {
			return 0, err
		}
		tracker.Step(second[len(second)-1].Time)
	}
	tracker.Step(start.Add(2 * time.Hour))
	return time.Since(began), nil
}

const (
	hashtags       = "actions/ira-hashtags.csv.gz"
	hashtagsStep   = 24 * time.Hour
	hashtagsWindow = 60 * hashtagsStep
)

// hashtags times a replay of a real stream of actions, and weighs its tracker.
func (b *bench) hashtags() (figures []trial.Figure, err error) {
	path, err := dataset.Find(hashtags)
	if err != nil {
		return nil, err
	}
	events, err := trial.Events(hashtags)
	if err != nil {
		return nil, err
	}
	for _, rule := range actionRules {
		c, err := b.measureShoal(b.cores, "replay", rule.flag, "--step=1d", "--window=60d", path)
		if err != nil {
			return nil, err
		}
		heap, live, err := b.heapAtMostActions(rule, events)
		if err != nil {
			return nil, err
		}
		figures = append(figures,
			trial.Figure{Measure: rule.flag + ", actions a second", Value: float64(len(events)) / c.seconds, Target: trial.AtLeast(150_000)},
			trial.Figure{
				Measure: rule.flag + ", bytes of live heap per live action", Value: heap / float64(live), Target: trial.AtMost(200),
				Note: fmt.Sprintf("%d actions", live),
			})
	}
	return figures, nil
}

// heapAtMostActions weighs a tracker after the step that leaves it the most live actions.
func (b *bench) heapAtMostActions(rule actionRule, events []incremental.Event) (heap float64, most int, err error) {
	before := liveHeap()
	tracker, err := incremental.New(b.actionTracking(rule, hashtagsWindow))
	for rest := events; len(rest) > 0 && err == nil; {
		end := rest[0].Time.Truncate(hashtagsStep).Add(hashtagsStep)
		count, _ := slices.BinarySearchFunc(rest, end, func(e incremental.Event, end time.Time) int { return e.Time.Compare(end) })
		err, rest = tracker.Add(rest[:count]...), rest[count:]
		tracker.Step(end)
		live := 0
		for range tracker.Adds() {
			live++
		}
		if live > most {
			heap, most = liveHeap()-before, live
		}
	}
	runtime.KeepAlive(events)
	return heap, most, err
}
