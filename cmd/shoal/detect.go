package main

import (
	"github.com/spf13/cobra"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/pipeline"
	"github.com/shoal/shoal/internal/terminal"
)

func newDetectCommand(a *app) *cobra.Command {
	o := pipeline.ReplayOptions{Tracking: config.DefaultTracking(), Input: config.DefaultInput(), OneStep: true}
	cmd := &cobra.Command{
		Use:   "detect FILE",
		Short: "Print the communities of a whole file",
		Long: `Detect takes all events of the file as one step, and prints one community on each
line, with tabs between its members. With --output json it prints the lines of
that step instead, as "shoal replay" does. The file "-" is standard input.`,
		Example: `  shoal detect friends.csv
  shoal detect --overlap=false --min-size 1 graph.edges.gz > groups.tsv`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			o.Format = appendMembers
			if a.console.Output == "json" {
				o.Format = jsonLines(o.Tracking.Graph)
			}
			return a.replay(cmd, paths, o)
		},
	}
	o.Tracking.Flags(cmd.Flags())
	o.Input.Flags(cmd.Flags())
	return cmd
}

// appendMembers appends the communities of a first step, in which every change
// is a birth. Escaping keeps a tab or a line end in an id from splitting it.
func appendMembers(dst []byte, step incremental.Step) []byte {
	for _, change := range step.Changes {
		for _, member := range change.Added {
			dst = append(append(dst, terminal.Escape(member)...), '\t')
		}
		dst[len(dst)-1] = '\n'
	}
	return dst
}
