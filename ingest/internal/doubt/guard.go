// Package doubt watches events for signs that their input was misread, or that it
// does not mean what its author thinks. It only speaks, and never changes an event.
//
// Its work is bounded: most signs are judged by the first events, and the others are
// dropped at the first event that speaks against them.
package doubt

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/field"
)

const (
	// minAdds is how many adds it takes for a pattern to be more than chance.
	minAdds = 5
	// sampleSize is how many adds are kept to be judged together.
	sampleSize = 512
	// maxAdds is after how many adds a sign that still holds is told, as a stream has no end.
	maxAdds = 1 << 17
)

// checkEnds is the advice for ends that are in the wrong columns.
const checkEnds = "if the ends are elsewhere, set --src and --dst or, with no header, --columns"

// Guard looks for absurd readings in the events of one input.
type Guard struct {
	note    func(string)
	adds    int
	sample  []incremental.Event
	first   incremental.Event
	done    bool
	actions bool

	// Each of these is set while all adds so far agree with it.
	sameSrc, sameDst, loops bool
	nearEpoch               nearEpoch
	sides                   sides
}

// NewGuard returns a guard for an input whose ends have the given names, which may be
// empty. An actor and an object are different things even if their ids are alike.
func NewGuard(src, dst string, in config.Input, note func(string)) *Guard {
	g := &Guard{note: note, actions: in.Actions, sameSrc: true, sameDst: true, loops: !in.Actions, nearEpoch: nearEpoch{possible: in.TimeFormat != "s"}}
	if !in.Actions && field.DifferInKind(src, dst) {
		g.sides = sides{names: [2]string{src, dst}, known: field.NamesKind(src) && field.NamesKind(dst), seen: map[string]uint8{}}
	}
	return g
}

// See takes the next events.
func (g *Guard) See(events []incremental.Event) {
	for i := 0; i < len(events) && !g.done; i++ {
		if events[i].Op == incremental.Add {
			g.add(&events[i])
		}
	}
}

func (g *Guard) add(e *incremental.Event) {
	if g.adds == 0 {
		g.first = *e
	}
	g.adds++
	g.sameSrc, g.sameDst = g.sameSrc && e.Src == g.first.Src, g.sameDst && e.Dst == g.first.Dst
	g.loops = g.loops && e.Src == e.Dst
	g.nearEpoch.see(e.Time)
	if note := g.sides.see(e); note != "" {
		g.note(note)
	}
	if g.adds <= sampleSize {
		g.sample = append(g.sample, *e)
	}
	if g.adds == sampleSize {
		g.judgeSample()
	}
	if open := g.sameSrc || g.sameDst || g.loops || g.nearEpoch.possible || g.sides.seen != nil; g.adds == maxAdds || g.adds >= sampleSize && !open {
		g.End()
	}
}

// End says what remains to be said, when there are no more events.
func (g *Guard) End() {
	if g.done {
		return
	}
	if g.adds >= minAdds {
		g.judgeSample()
		g.judgeEnds()
	}
	// Even one time is seldom like a year by chance.
	if note := g.nearEpoch.judge(); note != "" && (g.adds >= minAdds || g.nearEpoch.isCalendar()) {
		g.note(note)
	}
	*g = Guard{done: true}
}

func (g *Guard) judgeEnds() {
	unvaried := "every edge has the %s %s, so the graph is a star: " + checkEnds
	if g.actions {
		unvaried = "every action has the %s %s, so nothing tells one group from another: " + checkEnds
	}
	switch {
	case g.loops:
		g.note("every edge is a self-loop, so the graph is empty: " + checkEnds)
	case g.sameSrc && g.sameDst: // One edge, again and again, is no sign of a wrong column.
	case g.sameSrc:
		g.note(fmt.Sprintf(unvaried, "src", field.Quote(g.first.Src)))
	case g.sameDst:
		g.note(fmt.Sprintf(unvaried, "dst", field.Quote(g.first.Dst)))
	}
}

func (g *Guard) judgeSample() {
	if g.sample == nil {
		return
	}
	var ends [2][]string
	for _, e := range g.sample {
		ends[field.Src], ends[field.Dst] = append(ends[field.Src], e.Src), append(ends[field.Dst], e.Dst)
	}
	for f, ids := range ends {
		if what := oddity(ids, ends[1-f]); what != "" {
			g.note(fmt.Sprintf("the ids of %s, such as %s, %s: "+checkEnds, field.Names[f], field.Quote(ids[0]), what))
		}
	}
	kinds := ends[:]
	if !g.actions {
		kinds = [][]string{slices.Concat(kinds...)}
	}
	for _, ids := range kinds {
		if a, b := lookalikes(ids); a != "" {
			g.note(fmt.Sprintf("the ids %+q and %+q are two nodes: if they are one, write them alike", a, b))
		}
	}
	if field.All(ends[field.Src], opensBracket) {
		g.note(fmt.Sprintf("ids such as %s seem cut in two: put quotes around each id, and write nothing else in the row", field.Quote(g.sample[0].Src)))
	}
	if field.All(g.sample, func(e incremental.Event) bool {
		return e.Time.IsZero() && e.Weight >= 1e9 && field.IsRecentUnixTime(strconv.FormatFloat(e.Weight, 'f', 0, 64))
	}) {
		g.note("the weights look like Unix times: if they are, name their column with --time or, with no header, --columns")
	}
	g.sample = nil
}
