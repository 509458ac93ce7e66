package trial

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/shoal/shoal/internal/testkit/dataset"
)

// Case is one experiment, and gives a row for each of its figures.
type Case struct {
	Name string
	Run  func() ([]Figure, error)
	// Parallel lets it run beside other such cases. The rest run alone.
	Parallel bool
}

// ErrSkipped is what a case returns if it lacks something other than the data sets.
var ErrSkipped = errors.New("not run")

// Figure is one measured value.
type Figure struct {
	Measure string
	Value   float64
	Target  Target
	Note    string
}

// Target is a bound on a figure. The zero Target only reports.
type Target struct {
	text string
	met  func(float64) bool
}

// AtLeast is met by bound and above.
func AtLeast(bound float64) Target {
	return Target{fmt.Sprint("≥ ", bound), func(x float64) bool { return x >= bound }}
}

// Above is met by anything greater than bound.
func Above(bound float64) Target {
	return Target{fmt.Sprint("> ", bound), func(x float64) bool { return x > bound }}
}

// AtMost is met by bound and below.
func AtMost(bound float64) Target {
	return Target{fmt.Sprint("≤ ", bound), func(x float64) bool { return x <= bound }}
}

// Exactly is met by one value only.
func Exactly(want float64) Target {
	return Target{fmt.Sprint("= ", want), func(x float64) bool { return x == want }}
}

// Mean gathers an average. With no values it is NaN, which meets no target.
type Mean struct{ sum, count float64 }

// Add takes in one value.
func (m *Mean) Add(x float64) {
	m.sum += x
	m.count++
}

// Count takes in 1 for yes and 0 for no, so that the mean is a share.
func (m *Mean) Count(yes bool) {
	if yes {
		m.sum++
	}
	m.count++
}

// Value is the average so far.
func (m Mean) Value() float64 { return m.sum / m.count }

// Main runs the cases that the command line selects, prints a Markdown table,
// and exits with status 1 unless every target was met. An empty noteHeading
// leaves out the column of notes.
func Main(noteHeading string, cases []Case) {
	only := regexp.MustCompile("")
	flag.Func("only", "run just the cases whose name matches this `regexp`", func(text string) (err error) {
		only, err = regexp.Compile(text)
		return err
	})
	flag.Parse()
	if err := report(os.Stdout, noteHeading, cases, only); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

type outcome struct {
	figures []Figure
	err     error
}

// start begins the cases in order, and returns where each one's outcome will arrive.
func start(cases []Case) []chan outcome {
	outcomes := make([]chan outcome, len(cases))
	for i := range outcomes {
		outcomes[i] = make(chan outcome, 1)
	}
	cores := make(chan struct{}, runtime.GOMAXPROCS(0))
	go func() {
		var running sync.WaitGroup
		for i, c := range cases {
			run := func() {
				figures, err := c.Run()
				outcomes[i] <- outcome{figures, err}
			}
			if !c.Parallel {
				running.Wait()
				run()
				continue
			}
			cores <- struct{}{}
			running.Go(func() {
				run()
				<-cores
			})
		}
	}()
	return outcomes
}

func report(w io.Writer, noteHeading string, cases []Case, only *regexp.Regexp) error {
	row := func(name, measure, value, target, note, verdict string) {
		cells := []string{name, measure, value, target}
		if noteHeading != "" {
			cells = append(cells, note)
		}
		fmt.Fprintf(w, "| %s |\n", strings.Join(append(cells, verdict), " | "))
	}
	row("Case", "Measure", "Figure", "Target", noteHeading, "Met")
	row("---", "---", "---:", "---", "---", "---")

	var failures []error
	ran := 0
	cases = slices.DeleteFunc(slices.Clone(cases), func(c Case) bool { return !only.MatchString(c.Name) })
	outcomes := start(cases)
	for i, c := range cases {
		outcome := <-outcomes[i]
		figures, err := outcome.figures, outcome.err
		if errors.Is(err, dataset.ErrNoDir) || errors.Is(err, ErrSkipped) {
			row(c.Name, err.Error(), "", "", "", "skipped")
			continue
		}
		ran++
		if err != nil {
			row(c.Name, "", "", "", "", "**failed**")
			failures = append(failures, fmt.Errorf("%s: %w", c.Name, err))
		}
		for _, f := range figures {
			verdict := ""
			switch {
			case f.Target.met == nil:
			case f.Target.met(f.Value):
				verdict = "yes"
			default:
				verdict = "**no**"
				failures = append(failures, fmt.Errorf("%s: %s is %v, want %s", c.Name, f.Measure, f.Value, f.Target.text))
			}
			row(c.Name, f.Measure, Format(f.Value), f.Target.text, f.Note, verdict)
		}
	}
	if ran == 0 {
		return errors.New("no case ran: check -only and SHOAL_DATA")
	}
	return errors.Join(failures...)
}

// Format writes a figure as the table does.
func Format(x float64) string {
	if x == math.Trunc(x) {
		return strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strconv.FormatFloat(x, 'f', 4, 64)
}
