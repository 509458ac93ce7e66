// Package keep parses the conditions of --keep, for the settings that check them
// and for the readers that apply them.
package keep

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Condition is one value of --keep. It lists values, or compares with a number.
type Condition struct {
	// Path is the path or column that the condition is about.
	Path string

	values []string
	negate bool

	below, equal, above bool // Where a number may stand to the bound.
	bound               float64
}

// comparison takes only a number for a bound, so that a path in a list's
// condition may have < and > in its name.
var comparison = regexp.MustCompile(`^([^=]*?[^=\s<>!])\s*([<>])(=?)\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*$`)

// Parse reads PATH=A,B or PATH!=A,B, or PATH>N with any of <, <=, > and >=.
func Parse(text string) (Condition, error) {
	if m := comparison.FindStringSubmatch(text); m != nil {
		bound, err := strconv.ParseFloat(m[4], 64)
		if err != nil {
			return Condition{}, fmt.Errorf("--keep %q: the number is too large", text)
		}
		return Condition{Path: strings.TrimSpace(m[1]), below: m[2] == "<", above: m[2] == ">", equal: m[3] != "", bound: bound}, nil
	}
	path, list, ok := strings.Cut(text, "=")
	path, negate := strings.CutSuffix(path, "!")
	bare := strings.TrimRight(path, "<>")
	if !ok || path == "" || bare != path && !strings.Contains(bare, "<") {
		return Condition{}, fmt.Errorf("--keep %q: want PATH=A,B or PATH!=A,B, or a comparison with a number, as in PATH>=2.5", text)
	}
	c := Condition{Path: strings.TrimSpace(path), negate: negate}
	for value := range strings.SplitSeq(list, ",") {
		c.values = append(c.values, strings.TrimSpace(value))
	}
	return c, nil
}

// Compares reports whether the condition is about numbers.
func (c *Condition) Compares() bool { return c.below || c.above }

// Lists reports whether the condition names a value, to allow it or to rule it out.
func (c *Condition) Lists(value string) bool { return slices.Contains(c.values, value) }

// Allows reports whether a text meets a condition that lists values.
func (c *Condition) Allows(value string) bool { return c.Lists(value) != c.negate }

// AllowsNumber reports whether a number meets a comparison.
func (c *Condition) AllowsNumber(n float64) bool {
	return c.below && n < c.bound || c.equal && n == c.bound || c.above && n > c.bound
}
