package field

import (
	"slices"
	"strings"
)

// Condition is one value of --keep.
type Condition struct {
	// Place is the path or column that the condition is about.
	Place  string
	values []string
	negate bool
}

// Conditions parses valid values of --keep.
func Conditions(keep []string) []Condition {
	conditions := make([]Condition, len(keep))
	for i, text := range keep {
		place, list, _ := strings.Cut(text, "=")
		place, negate := strings.CutSuffix(place, "!")
		conditions[i] = Condition{strings.TrimSpace(place), List(list), negate}
	}
	return conditions
}

// Holds reports whether a value meets the condition. An absent value is empty.
func (c Condition) Holds(value string) bool {
	return slices.Contains(c.values, value) != c.negate
}

// List splits a setting at its commas.
func List(text string) []string {
	items := strings.Split(text, ",")
	for i, item := range items {
		items[i] = strings.TrimSpace(item)
	}
	return items
}
