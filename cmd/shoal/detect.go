package main

import (
	"context"
	"io"
	"os"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/app/pipeline"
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
		Annotations: commonFlags("method", "resolution", "min-size", "overlap", "directed", "actions", "within", "src", "dst", "weight"),
		Args:        cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if a.console.Output != "json" {
				// The heap only grows here, and is cheap to mark, so collecting sooner
				// lowers the peak by a tenth at little cost in time.
				defer collectAt(50)()
				return a.runFiles(cmd, printCommunities, paths, o)
			}
			o.Format = jsonLines(o.Tracking.Graph)
			return a.runFiles(cmd, pipeline.Replay, paths, o)
		},
	}
	o.Tracking.Flags(cmd.Flags())
	o.Input.Flags(cmd.Flags())
	return cmd
}

func printCommunities(ctx context.Context, paths []string, out io.Writer, o pipeline.ReplayOptions) error {
	return pipeline.Detect(ctx, paths, out, pipeline.DetectOptions{Tracking: o.Tracking, Input: o.Input, Stdin: o.Stdin, Progress: o.Progress, Log: o.Log})
}

// collectAt has garbage collected whenever the heap has grown by percent, unless the
// user has set GOGC.
func collectAt(percent int) (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	before := debug.SetGCPercent(percent)
	return func() { debug.SetGCPercent(before) }
}
