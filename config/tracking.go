package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/spf13/pflag"
)

// Tracking decides which communities are found and how they are reported. The
// same events under the same Tracking give the same output.
type Tracking struct {
	// Graph names the graph in subjects, routes and output.
	Graph string
	// Step is the length of a step in event time.
	Step time.Duration
	// Calendar, unless it is empty, is "day", "week", "month" or "year". It cuts
	// steps at midnight in TimeZone instead, and weeks begin on Monday.
	Calendar string
	// TimeZone is a name such as Europe/Paris, and empty is UTC. It has no flag here:
	// the commands give it that of Input.
	TimeZone string
	// StepEvents, if above zero, cuts steps by count instead of by time.
	StepEvents int
	// Window, if above zero, is how long an add keeps its edge alive.
	Window time.Duration
	// Repeats is what adding a live edge does: "latest", "sum" or "log".
	Repeats string
	// Directed makes a to b and b to a two edges.
	Directed bool
	// Actions makes each event an action of its Src, an actor, on its Dst, an object. Only
	// actors are then nodes, and objects tie those who act on them.
	Actions bool
	// Within, if above zero, implies Actions. It ties only actors who meet, by acting on one
	// object at most this far apart.
	Within time.Duration
	// MinShared is on how many objects two actors must meet to be tied. Zero means 3.
	MinShared int
	// Crowds lets actors meet on an object that was as busy before. It is --bursts=false.
	Crowds bool
	// Method is "evidence", "game", "codeseg", "oceo", "cdep" or "pareto". If empty, a
	// stored graph keeps its method and that method's parameters, and a new graph
	// gets the one that MethodOrDefault returns.
	Method string
	// Overlap lets a node belong to several communities.
	Overlap bool
	// Resolution gives larger communities when lower. Zero is the method's own.
	Resolution float64
	// MinSize is the size below which a group is not reported.
	MinSize int
	// MinEvidence, if above zero, is the strength in bits that a group must reach to be
	// reported. It is then reported until it falls below half of that.
	MinEvidence float64
	// Remember is how long a dead or merged community can return under its id.
	// A negative value means seven windows, or seven days if there is no window.
	Remember time.Duration
	// Seed seeds all randomness.
	Seed uint64
	// Methods holds the parameters of the published methods.
	Methods Methods
}

// DefaultTracking returns the settings that apply when none is given.
func DefaultTracking() Tracking {
	return Tracking{
		Graph:    "default",
		Step:     time.Second,
		Repeats:  "latest",
		Overlap:  true,
		MinSize:  3,
		Remember: -1,
		Seed:     1,
		Methods:  DefaultMethods(),
	}
}

// defaultMethod is the method of a new graph for which none is named.
const defaultMethod = "evidence"

// MethodOrDefault returns the method that a new graph gets under these settings.
func (t Tracking) MethodOrDefault() string { return cmp.Or(t.Method, defaultMethod) }

// Flags binds the settings that are not about time.
func (t *Tracking) Flags(fs *pflag.FlagSet) {
	fs.StringVar(&t.Method, "method", t.Method, "`NAME` of the method, which a stored graph keeps unless one is named: "+strings.Join(methods, ", "))
	fs.Lookup("method").DefValue = t.MethodOrDefault()
	fs.Float64Var(&t.Resolution, "resolution", t.Resolution, "lower gives larger communities (default: the method's own)")
	fs.IntVar(&t.MinSize, "min-size", t.MinSize, "report only communities of at least `N` members")
	fs.Float64Var(&t.MinEvidence, "min-evidence", t.MinEvidence, "report a group only from when its strength reaches `BITS`, such as 20, until it falls below half of that (default: report all)")
	fs.BoolVar(&t.Overlap, "overlap", t.Overlap, "let a node belong to several communities; --overlap=false gives it one at most")
	fs.BoolVar(&t.Directed, "directed", t.Directed, "treat a to b and b to a as two edges")
	fs.StringVar(&t.Repeats, "repeats", t.Repeats, "`RULE` for an edge that is added again, whose weight is then the latest, the sum, or log2(1 + sum): "+strings.Join(repeats, ", "))
	fs.Uint64Var(&t.Seed, "seed", t.Seed, "seed of all randomness; under evidence and game, each above 1 plays the nodes in another order, while codeseg and cdep use none")
	fs.StringVar(&t.Graph, "graph", t.Graph, "`NAME` of the graph in subjects, routes and output")
	t.ActionFlags(fs)
	t.Methods.flags(fs)
}

// TimeFlags binds the settings that are about time.
func (t *Tracking) TimeFlags(fs *pflag.FlagSet) {
	fs.Var((*step)(t), "step", "length of a step in event time, such as 10s, 1h or 1d, or else a "+calendarUnits+" of the calendar")
	fs.IntVar(&t.StepEvents, "step-events", t.StepEvents, "cut a step after `N` events instead of by time")
	fs.Var((*duration)(&t.Window), "window", "an edge expires this long after it was added (default: never)")
	fs.Var((*duration)(&t.Remember), "remember", "how long a dead or merged community can return under its id (default: 7 windows, else 7d)")
}

var (
	repeats = []string{"latest", "sum", "log"}
	methods = []string{"evidence", "game", "codeseg", "oceo", "cdep", "pareto"}

	// A graph's name goes into NATS subjects, stream names, routes and paths.
	graphName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)
)

// Validate reports the first setting that is out of range.
func (t Tracking) Validate() error {
	t = t.WithDefaults()
	switch {
	case !graphName.MatchString(t.Graph):
		return fmt.Errorf("--graph %q: want 1 to 64 letters, digits, - or _", t.Graph)
	case t.Step <= 0:
		return errors.New("--step must be above zero")
	case t.StepEvents < 0:
		return errors.New("--step-events must not be negative")
	case t.Window < 0:
		return errors.New("--window must not be negative")
	case !slices.Contains(repeats, t.Repeats):
		return fmt.Errorf("--repeats %q: want one of %s", t.Repeats, strings.Join(repeats, ", "))
	case !slices.Contains(methods, t.MethodOrDefault()):
		return fmt.Errorf("--method %q: want one of %s", t.Method, strings.Join(methods, ", "))
	case !(t.Resolution >= 0) || math.IsInf(t.Resolution, 0):
		return errors.New("--resolution must be a finite number above zero")
	case t.MinSize < 1:
		return errors.New("--min-size must be at least 1")
	case !(t.MinEvidence >= 0) || math.IsInf(t.MinEvidence, 0):
		return errors.New("--min-evidence must be a finite number of bits, or 0 to report all")
	}
	return cmp.Or(t.validateCalendar(), t.validateActions(), t.Methods.validate(t.MethodOrDefault()))
}
