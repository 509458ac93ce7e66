package inspect

import (
	"fmt"
	"strings"
	"time"

	"github.com/shoal/shoal/internal/base/terminal"
)

// String returns the summary as lines for a person to read.
func (s *Summary) String() string {
	var b strings.Builder
	previous := ""
	row := func(label, format string, args ...any) {
		shown := label
		if label == previous {
			shown = ""
		}
		previous = label
		fmt.Fprintf(&b, "%-10s %s\n", shown, terminal.Escape(fmt.Sprintf(format, args...)))
	}
	row("Source", "%s", s.Source)
	if s.Partial {
		row("Source", "only the start was read; --sample sets how much")
	}
	row("Read as", "%s", s.Layout)
	for _, event := range s.First {
		row("First", "%s", event)
	}
	loops := fmt.Sprintf(" (%d of them self-loops)", s.SelfLoops)
	if s.readAsActions {
		loops = ""
	}
	row("Events", "%d: %d add%s, %d remove, %d remove_node", s.Events, s.Adds, loops, s.Removes, s.NodeRemoves)
	if s.Ends > 0 {
		row("Events", "%d adds have an end", s.Ends)
	}
	if !s.readAsActions {
		row("Nodes", "%s", about(s.Nodes, s.NodesInexact))
	}
	if s.sample.actions {
		row("Actors", "%s", about(s.Actors, s.Actors > maxExact))
		row("Objects", "%s", about(s.Objects, s.Objects > maxExact))
	}
	if s.From.IsZero() {
		row("Time", "none")
	} else {
		row("Time", "%s to %s; events out of order: %d", s.From.Format(time.RFC3339), s.To.Format(time.RFC3339), s.OutOfOrder)
	}
	row("Skipped", "%d", s.Skipped)
	row("Rejected", "%d", s.Rejected)
	for _, k := range s.Rejects {
		row("Rejected", "%d like %s: %s", k.Count, k.At, k.Reason)
	}
	for _, note := range s.Notes {
		row("Notes", "%s", note)
	}
	if s.Suggested.Flags != "" {
		row("Suggested", "%s", s.Suggested.Flags)
	}
	for _, reason := range s.Suggested.reasons {
		row("Because", "%s", reason)
	}
	if s.Structure != nil {
		row("Structure", "%s: %s", s.Structure.Verdict, s.Structure.Reason)
	}
	if c := s.Concert; c != nil {
		row("Concert", "%s: %s", c.Verdict, c.Reason)
		if c.Command != "" {
			row("Concert", "to see who, run this with the same input flags: %s", c.Command)
		}
	}
	return b.String()
}

func about(count int64, estimated bool) string {
	if estimated {
		return fmt.Sprint("about ", count)
	}
	return fmt.Sprint(count)
}
