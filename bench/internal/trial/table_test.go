package trial

import (
	"errors"
	"regexp"
	"strings"
	"testing"
)

func TestReportFailsUnlessEveryTargetIsMet(t *testing.T) {
	gives := func(value float64, target Target) func() ([]Figure, error) {
		return func() ([]Figure, error) { return []Figure{{"F1", value, target, "0.4"}}, nil }
	}
	fails := func(err error) func() ([]Figure, error) { return func() ([]Figure, error) { return nil, err } }
	cases := []Case{
		{"level", gives(0.5, AtLeast(0.5))},
		{"free", gives(3, Target{})},
		{"short", gives(0.5, Above(0.5))},
		{"empty", gives(Mean{}.Value(), AtMost(1))},
		{"broken", fails(errors.New("no luck"))},
		{"absent", fails(errNoData)},
	}
	for _, c := range []struct{ only, row, failure string }{
		{"level", "| level | F1 | 0.5000 | ≥ 0.5 | 0.4 | yes |", ""},
		{"free", "| free | F1 | 3 |  | 0.4 |  |", ""},
		{"short", "**no**", "short: F1 is 0.5, want > 0.5"},
		{"empty", "**no**", "NaN"},
		{"broken|level", "**failed**", "broken: no luck"},
		{"absent|level", "skipped", ""},
		{"absent", "skipped", "no case ran"},
	} {
		var table strings.Builder
		err := report(&table, "Paper", cases, regexp.MustCompile(c.only))
		if !strings.Contains(table.String(), c.row) || (err == nil) != (c.failure == "") || err != nil && !strings.Contains(err.Error(), c.failure) {
			t.Errorf("-only %s: got %v and\n%s", c.only, err, &table)
		}
	}
}
