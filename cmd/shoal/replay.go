package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/console"
	"github.com/shoal/shoal/internal/app/pipeline"
	"github.com/shoal/shoal/internal/app/replay"
	"github.com/shoal/shoal/internal/app/tables"
	"github.com/shoal/shoal/sink"
)

func newReplayCommand(a *app) *cobra.Command {
	o := pipeline.ReplayOptions{Tracking: config.DefaultTracking(), Input: config.DefaultInput()}
	var tablesDir, tablesFormat string
	var page reportFlags
	var filters filterFlags
	cmd := &cobra.Command{
		Use:   "replay FILE...",
		Short: "Print how the communities change over time, and write a report or tables",
		Long: `Replay cuts the events of the files into steps and prints what each step did to
the communities. The lines are those that "shoal run" would publish. The file
"-" is standard input.

The filters are those of "shoal watch". They choose what is printed; tables and
reports have everything.`,
		Example: `  shoal replay --step 1h --window 3d contacts.csv
  shoal replay --step 1h --window 3d --report contacts.html contacts.csv
  shoal replay --step 1h --window 3d --tables out contacts.csv > /dev/null
  shoal replay --step 1h --window 3d --moves --node-file staff.txt contacts.csv
  shoal replay --step-events 1000 --initial follows.csv new-follows.jsonl
  zcat events.jsonl.gz | shoal replay --step 1m - > changes.jsonl`,
		Annotations: commonFlags("step", "window", "repeats", "actions", "within", "report", "tables", "min-members", "min-strength", "src", "dst", "time"),
		Args:        cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			o.Format = sink.AppendText
			if !a.text() {
				o.Format = jsonLines(o.Tracking.Graph)
			}
			var chosen sink.SubscribeOptions
			if err := cmp.Or(usage(tables.CheckFormat(tablesFormat)), filters.addTo(&chosen, a.log)); err != nil {
				return err
			}
			if isFiltered(chosen) {
				o.Choice = &pipeline.Choice{SubscribeOptions: chosen, Format: console.LineFormat(a.text(), chosen.Nodes)}
			}
			track := pipeline.Replay
			if !cmd.Flags().Changed("step") && o.Tracking.StepEvents == 0 && !o.Input.Snapshots {
				track = replay.WithStepHint(track)
			}
			if tablesDir != "" {
				track = replay.WithTables(track, tablesDir, tablesFormat)
			} else if cmd.Flags().Changed("tables-as") {
				a.log.Warn("--tables-as has no effect without --tables DIR")
			}
			if page.path == "" {
				if page.names != "" {
					a.log.Warn("--names has no effect without --report: lines always hold ids")
				}
				return a.runFiles(cmd, track, paths, o)
			}
			report, err := page.open(cmd, paths, o)
			if err != nil {
				return err
			}
			o.Observe = report.Observe
			return report.Save(page.path, func() error { return a.runFiles(cmd, track, paths, o) })
		},
	}
	o.Tracking.Flags(cmd.Flags())
	o.Tracking.TimeFlags(cmd.Flags())
	o.Input.Flags(cmd.Flags())
	cmd.Flags().StringVar(&o.Initial, "initial", "", "`FILE` with the edges that the graph starts with, as its first step")
	page.bind(cmd.Flags())
	cmd.Flags().StringVar(&tablesDir, "tables", "", "also write the steps, communities, lineage and memberships as tables in `DIR`")
	cmd.Flags().StringVar(&tablesFormat, "tables-as", "csv", "`FORMAT` of the tables: csv or parquet")
	filters.bind(cmd.Flags())
	return cmd
}

// runFiles checks the settings, and runs the files between the standard streams.
func (a *app) runFiles(cmd *cobra.Command, run replay.Func, paths []string, o pipeline.ReplayOptions) error {
	if err := validate(o); err != nil {
		return err
	}
	// Only the method knows which settings it cannot honour.
	if _, err := incremental.New(o.Tracking); err != nil {
		return usage(err)
	}
	o.Stdin, o.Progress, o.Log = a.in, a.err, a.log
	return run(cmd.Context(), paths, a.out, o)
}

func jsonLines(graph string) func([]byte, incremental.Step) []byte {
	return func(dst []byte, step incremental.Step) []byte { return sink.AppendStep(dst, graph, step) }
}
