package graphfile

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/rows"
)

// A moment is a time as it was written, which the reader of the table interprets,
// and a number by which to compare it. With no text it is infinitely far.
type moment struct {
	Text string
	At   float64
}

// A spell is a stretch of time, with both its bounds.
type spell struct {
	Start, End moment
	// Stamp marks a single moment that says nothing of an end.
	Stamp bool
}

var (
	always  = spell{Start: moment{At: math.Inf(-1)}, End: moment{At: math.Inf(1)}}
	forever = []spell{always}
)

// A clock reads the times of a file, and remembers the first.
type clock struct {
	rules        *field.Rules
	timed, ended bool
	first        moment
}

// moment reads a time, or returns open if there is none. One that cannot be read
// keeps its text, so that its row is rejected.
func (c *clock) moment(text string, open moment) moment {
	text = rows.Short(strings.TrimSpace(text))
	if n, err := strconv.ParseFloat(text, 64); err == nil {
		if math.IsInf(n, 0) || math.IsNaN(n) {
			return open
		} else if strings.ContainsAny(text, ".eE") {
			text = rows.Float(n, 64) // The year 2005.0 is 2005.
		}
		return moment{text, n}
	}
	if t, err := c.rules.Time(text); err == nil {
		return moment{text, float64(t.UnixMicro()) / 1e6}
	}
	return moment{text, open.At}
}

func (c *clock) spell(start, end string) spell {
	return spell{Start: c.moment(start, always.Start), End: c.moment(end, always.End)}
}

func (c *clock) stamp(at string) spell {
	s := c.spell(at, at)
	s.Stamp = true
	return s
}

func (c *clock) see(s spell) {
	for _, m := range [...]moment{s.Start, s.End} {
		if !math.IsInf(m.At, 0) && (c.first.Text == "" || m.At < c.first.At) {
			c.first = m
		}
		c.timed = c.timed || m.Text != ""
	}
	c.ended = c.ended || s.End.Text != "" && !s.Stamp
}

// texts returns the time of an add and its end. What was always there comes at the
// first time in the file, and what ends as it starts lasts one unit.
func (c *clock) texts(s spell) (start, end string) {
	if s.Start.Text == "" {
		s.Start = c.first
	}
	switch {
	case s.Stamp:
		return s.Start.Text, ""
	case s.End.Text == "" || s.End.At != s.Start.At:
		return s.Start.Text, s.End.Text
	}
	if n, err := strconv.ParseFloat(s.End.Text, 64); err == nil {
		return s.Start.Text, rows.Float(n+1, 64)
	}
	if day, err := time.Parse(time.DateOnly, s.End.Text); err == nil {
		return s.Start.Text, day.AddDate(0, 0, 1).Format(time.DateOnly)
	}
	t, _ := c.rules.Time(s.End.Text) // It has been read before.
	return s.Start.Text, t.Add(time.Second).Format(time.RFC3339Nano)
}

func byStart(a, b spell) int { return cmp.Compare(a.Start.At, b.Start.At) }

// joined puts spells in order, and makes one of those that overlap. No spell at all
// means always.
func joined(spells []spell) []spell {
	if len(spells) == 0 {
		return forever
	}
	slices.SortStableFunc(spells, byStart)
	all := spells[:1]
	for _, s := range spells[1:] {
		if last := all[len(all)-1]; s.Start.At >= last.End.At {
			all = append(all, s)
		} else if s.End.At > last.End.At {
			all[len(all)-1] = spell{Start: last.Start, End: s.End}
		}
	}
	return all
}

func (s spell) isMoment() bool { return s.Start.At == s.End.At }

// split cuts joined spells wherever an attribute starts or stops to hold, and calls
// visit for each piece with those that hold in it.
func split(spells []spell, changing []attribute, visit func(spell, []attribute) error) error {
	slices.SortStableFunc(changing, func(a, b attribute) int { return byStart(*a.During, *b.During) })
	var holding []attribute
	for _, rest := range spells {
		for first := true; ; first = false {
			for len(changing) > 0 && changing[0].During.Start.At <= rest.Start.At {
				holding = slices.DeleteFunc(holding, func(a attribute) bool { return a.Name == changing[0].Name })
				holding, changing = append(holding, changing[0]), changing[1:]
			}
			holding = slices.DeleteFunc(holding, func(a attribute) bool { return a.During.isOverAt(rest) })
			piece := rest
			if len(changing) > 0 && changing[0].During.Start.At < piece.End.At {
				piece.End = changing[0].During.Start
			}
			for _, a := range holding {
				if end := a.During.End; !a.During.isMoment() && end.At < piece.End.At {
					piece.End = end
				}
			}
			// An edge that states no start of its own starts with its first value.
			if !first || piece.Start.Text != "" || piece == rest || len(holding) > 0 {
				if err := visit(piece, holding); err != nil {
					return err
				}
			}
			if piece == rest {
				break
			}
			rest.Start = piece.End
		}
	}
	return nil
}

// isOverAt reports whether a value no longer holds when s starts. One that was given
// for a moment holds until the next.
func (s spell) isOverAt(later spell) bool {
	return !s.isMoment() && (s.End.At < later.Start.At || s.End.At == later.Start.At && !later.isMoment())
}
