package graphfile

import (
	"slices"
	"strconv"
	"testing"

	"pgregory.net/rapid"
)

// walk intersects two lists one spell at a time.
func walk(a, b []spell) (common []spell) {
	for len(a) > 0 && len(b) > 0 {
		if s, ok := overlap(a[0], b[0]); ok {
			common = append(common, s)
		}
		if a[0].End.At < b[0].End.At {
			a = a[1:]
		} else {
			b = b[1:]
		}
	}
	return common
}

// The spells include moments, open bounds, and some that end before they start.
func TestLeapsMissNoSpell(t *testing.T) {
	one := rapid.Custom(func(t *rapid.T) spell {
		start := rapid.IntRange(0, 24).Draw(t, "start")
		end := start + rapid.IntRange(-2, 5).Draw(t, "length")
		s := spell{Start: moment{strconv.Itoa(start), float64(start)}, End: moment{strconv.Itoa(end), float64(end)}}
		if start == 0 {
			s.Start = always.Start
		} else if end > 26 {
			s.End = always.End
		}
		return s
	})
	list := rapid.Map(rapid.SliceOfN(one, 0, 20), joined)
	rapid.Check(t, func(t *rapid.T) {
		a, b, c := list.Draw(t, "a"), list.Draw(t, "b"), list.Draw(t, "c")
		got, _ := intersect(a, b, c)
		if want := walk(walk(a, b), c); !slices.Equal(got, want) {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}
