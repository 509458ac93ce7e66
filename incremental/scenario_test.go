package incremental_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
)

// A scenario is a text file of events, and of the changes that they must give.
//
//	settings --window 3h    flags, before the first event
//	add a-b b-c             edges
//	clique a1..5 b          all edges among a1, a2, a3, a4, a5 and b
//	join a1..3 / b1..3      all edges from one side to the other
//	remove, unclique, part  the opposites of those three
//	drop a b                remove_node
//	wait 2h                 time passes without a step
//	restart                 a new tracker, from a checkpoint
//	step                    an hour's step, followed by exactly its changes:
//	> split 1 size=3 +a -b1..3 from=2 to=3,4
func TestScenarios(t *testing.T) {
	files, err := filepath.Glob("testdata/scenarios/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scenarios: %v", err)
	}
	for _, file := range files {
		t.Run(strings.TrimSuffix(filepath.Base(file), ".txt"), func(t *testing.T) {
			text, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			s := scenario{follower: follow(t, config.DefaultTracking()), now: time.Unix(0, 0)}
			for i, line := range strings.Split(string(text)+"\nend", "\n") {
				if words := expand(line); len(words) > 0 && words[0] != "#" {
					if err := s.run(words[0], words[1:]); err != nil {
						t.Fatalf("%s:%d: %v", file, i+1, err)
					}
				}
			}
		})
	}
}

type scenario struct {
	*follower
	now     time.Time
	events  []incremental.Event
	pending []incremental.Change // reported by the last step, and not yet expected
}

// expand splits a line into words, and writes a1..3 as a1 a2 a3.
func expand(line string) (words []string) {
	for _, word := range strings.Fields(line) {
		stem := strings.TrimRight(word, "0123456789.")
		var first, last int
		if n, _ := fmt.Sscanf(word[len(stem):], "%d..%d", &first, &last); n < 2 {
			words = append(words, word)
			continue
		}
		for i := first; i <= last; i++ {
			words = append(words, fmt.Sprint(stem, i))
		}
	}
	return words
}

func (s *scenario) run(command string, args []string) error {
	if command == ">" {
		return s.expect(args)
	}
	if len(s.pending) > 0 {
		return fmt.Errorf("the step before also gave %v", describe(s.pending[0]))
	}
	switch command {
	case "settings":
		settings, flags := config.DefaultTracking(), pflag.NewFlagSet("", pflag.ContinueOnError)
		settings.Flags(flags)
		settings.TimeFlags(flags)
		if err := flags.Parse(args); err != nil {
			return err
		}
		s.follower = follow(s.t, settings)
	case "wait":
		d, err := time.ParseDuration(args[0])
		s.now = s.now.Add(d)
		return err
	case "restart":
		s.restart()
	case "step":
		for i := range s.events {
			s.events[i].Time = s.now
		}
		s.now = s.now.Add(time.Hour)
		s.pending, s.events = s.step(s.now, s.events).Changes, nil
	case "end":
	default:
		return s.stage(command, args)
	}
	return nil
}

func (s *scenario) stage(command string, args []string) error {
	var events []incremental.Event
	switch command {
	case "add", "remove":
		for _, edge := range args {
			src, dst, _ := strings.Cut(edge, "-")
			events = append(events, incremental.Event{Src: src, Dst: dst})
		}
	case "clique", "unclique":
		events = clique(args)
	case "join", "part":
		slash := slices.Index(args, "/")
		events = join(args[:slash], args[slash+1:])
	case "drop":
		for _, node := range args {
			events = append(events, incremental.Event{Op: incremental.RemoveNode, Src: node})
		}
	default:
		return fmt.Errorf("unknown command %q", command)
	}
	for _, e := range events {
		if command == "remove" || command == "unclique" || command == "part" {
			e.Op = incremental.Remove
		}
		s.events = append(s.events, e)
	}
	return nil
}

func (s *scenario) expect(want []string) error {
	if len(s.pending) == 0 {
		return fmt.Errorf("the step did not give %v", want)
	}
	got := describe(s.pending[0])
	s.pending = s.pending[1:]
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		return fmt.Errorf("\n got %v\nwant %v", got, want)
	}
	return nil
}

func describe(c incremental.Change) []string {
	words := []string{string(c.Kind), fmt.Sprint(c.Community), fmt.Sprint("size=", c.Size)}
	for _, node := range c.Added {
		words = append(words, "+"+node)
	}
	for _, node := range c.Removed {
		words = append(words, "-"+node)
	}
	for name, ids := range map[string][]uint64{"from=": c.From, "to=": c.To} {
		if len(ids) > 0 {
			words = append(words, name+strings.ReplaceAll(strings.Trim(fmt.Sprint(ids), "[]"), " ", ","))
		}
	}
	return words
}
