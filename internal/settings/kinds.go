package settings

import (
	"strings"

	"github.com/shoal/shoal/config"
)

// These tests sort flags by what a change of them means, for use with [Values.Only].

// IsParameter reports whether a flag is a method's own, and so is named after it.
func IsParameter(name string) bool {
	t := config.DefaultTracking()
	t.Method, _, _ = strings.Cut(name, "-")
	return t.Method != "" && t.Validate() == nil
}

// OfMethod reports whether a flag chooses the method or is one of its parameters.
func OfMethod(name string) bool { return name == "method" || IsParameter(name) }

// Steers reports whether a flag decides which groups the method finds in a graph.
func Steers(name string) bool {
	return OfMethod(name) || name == "resolution" || name == "overlap" || name == "seed" || name == "min-shared"
}

// Retunable reports whether a flag can change while the graph stays as it is.
func Retunable(name string) bool {
	return Steers(name) || name == "min-size" || name == "min-evidence" || name == "remember"
}

// Fixed is the opposite of Retunable.
func Fixed(name string) bool { return !Retunable(name) }

// OfTracker reports whether a tracker reads a flag. The others are for its caller.
func OfTracker(name string) bool {
	return name != "graph" && name != "step" && name != "step-events" && name != zoneFlag
}
