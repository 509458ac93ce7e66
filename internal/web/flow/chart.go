package flow

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"
)

const (
	maxMarks = 600
	// feedLength counts notable events and other ones apart, so that steady
	// growth does not push the last split out of the feed.
	feedLength = 40
)

// Chart is a flow chart, ready to be laid out.
type Chart struct {
	// Columns are in order of step. The first is the state before any frame.
	Columns []Column `json:"columns"`
	// Bands are the communities that are shown, in order of id.
	Bands []Band `json:"bands"`
	// Hidden counts the communities that lived in these steps and have no band.
	Hidden int `json:"hidden"`
	// Marks are the notable events of the bands, oldest first.
	Marks []Event `json:"marks"`
	// Feed has the latest events of all communities, newest first.
	Feed []Event `json:"feed"`
	// Labels is left for the caller to fill; see Mentioned.
	Labels map[uint64]string `json:"labels"`
}

// Column is a moment at which the sizes are taken.
type Column struct {
	Step uint64    `json:"step"`
	Time time.Time `json:"time,omitzero"`
}

// Band is a community's size in each column.
type Band struct {
	ID    uint64 `json:"id"`
	Sizes []int  `json:"sizes"`
}

// Choice selects the bands: the Chosen communities, and as many others as
// Largest says, by their greatest size.
type Choice struct {
	Chosen  []uint64
	Largest int
}

// Build makes the chart of consecutive frames. The sizes are those of all
// communities after the last frame; earlier ones follow by undoing frames, so a
// chart needs the communities of only one step.
func Build(frames []Frame, sizes iter.Seq2[uint64, int], choice Choice) Chart {
	chart := Chart{Columns: []Column{}, Bands: []Band{}, Marks: []Event{}, Feed: feed(frames), Labels: map[uint64]string{}}
	if len(frames) == 0 {
		return chart
	}
	chart.Columns = append(chart.Columns, Column{Step: frames[0].First - 1})
	for _, frame := range frames {
		chart.Columns = append(chart.Columns, Column{frame.Step, frame.Time})
	}

	peaks := maps.Collect(sizes)
	for _, frame := range frames {
		for _, r := range frame.Resizes {
			peaks[r.Community] = max(peaks[r.Community], r.Before)
		}
	}
	shown := choose(frames, peaks, choice)
	chart.Hidden = len(peaks) - len(shown)

	rows := make(map[uint64][]int, len(shown))
	for _, id := range slices.Sorted(maps.Keys(shown)) {
		rows[id] = make([]int, len(chart.Columns))
		chart.Bands = append(chart.Bands, Band{id, rows[id]})
	}
	for id, size := range sizes {
		if row := rows[id]; row != nil {
			row[len(frames)] = size
		}
	}
	for i, frame := range slices.Backward(frames) {
		for _, row := range rows {
			row[i] = row[i+1]
		}
		for _, r := range frame.Resizes {
			if row := rows[r.Community]; row != nil {
				row[i] = r.Before
			}
		}
		for _, e := range frame.Events {
			if e.notable() && e.touches(shown) {
				chart.Marks = append(chart.Marks, e)
			}
		}
	}
	chart.Marks = weightiest(chart.Marks, maxMarks)
	return chart
}

// choose adds to the choice the other ends of its latest splits and merges, for
// a fork needs both of its prongs. They at most double the number of bands.
func choose(frames []Frame, peaks map[uint64]int, choice Choice) map[uint64]bool {
	core := map[uint64]bool{}
	for _, id := range choice.Chosen {
		if peaks[id] > 0 {
			core[id] = true
		}
	}
	for _, id := range largest(peaks, choice.Largest) {
		core[id] = true
	}
	shown := maps.Clone(core)
	room := len(core) + max(len(core), 12)
	for _, frame := range slices.Backward(frames) {
		for _, e := range frame.Events {
			for _, link := range e.Links {
				if len(shown) < room && (core[link.From] || core[link.To]) {
					shown[link.From], shown[link.To] = true, true
				}
			}
		}
	}
	return shown
}

// largest returns the n ids with the highest peaks, without sorting them all.
func largest(peaks map[uint64]int, n int) []uint64 {
	type entry struct {
		id   uint64
		peak int
	}
	best := make([]entry, 0, n+1)
	for id, peak := range peaks {
		i, _ := slices.BinarySearchFunc(best, entry{id, peak}, func(a, b entry) int {
			return cmp.Or(b.peak-a.peak, cmp.Compare(a.id, b.id))
		})
		if i < n && peak > 0 {
			best = slices.Insert(best, i, entry{id, peak})[:min(n, len(best)+1)]
		}
	}
	ids := make([]uint64, len(best))
	for i, e := range best {
		ids[i] = e.id
	}
	return ids
}

func (e Event) touches(ids map[uint64]bool) bool {
	return ids[e.Community] || slices.ContainsFunc(e.Links, func(l Link) bool { return ids[l.From] || ids[l.To] })
}

func feed(frames []Frame) []Event {
	latest := []Event{}
	room := map[bool]int{true: feedLength, false: feedLength}
	for _, frame := range slices.Backward(frames) {
		for _, e := range slices.Backward(frame.Events) {
			if room[e.notable()] > 0 {
				room[e.notable()]--
				latest = append(latest, e)
			}
		}
	}
	return latest
}

// Mentioned returns the communities that a reader of the chart sees named,
// bands first, each with a step at which it was alive.
func (c Chart) Mentioned() iter.Seq2[uint64, uint64] {
	return func(yield func(id, step uint64) bool) {
		seen := map[uint64]bool{}
		stopped := false
		mention := func(id, step uint64) {
			if !stopped && !seen[id] {
				seen[id] = true
				stopped = !yield(id, step)
			}
		}
		for _, band := range c.Bands {
			for i, size := range slices.Backward(band.Sizes) {
				if size > 0 {
					mention(band.ID, c.Columns[i].Step)
					break
				}
			}
		}
		for _, e := range c.Feed {
			if e.Size > 0 {
				mention(e.Community, e.Step)
			} else {
				mention(e.Community, e.Step-1)
			}
			for _, link := range e.Links[:min(len(e.Links), 3)] {
				mention(link.From, e.Step-1)
				mention(link.To, e.Step)
			}
		}
	}
}
