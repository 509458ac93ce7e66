package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/pipeline"
)

func newInspectCommand(a *app) *cobra.Command {
	input, tracking, kafka, sample := config.DefaultInput(), config.DefaultTracking(), localKafka(), 0
	cmd := &cobra.Command{
		Use:   "inspect [FILE]",
		Short: "Show how a file or a topic is read, and suggest a step and a window",
		Long: `Inspect reads a file (- is standard input) or, with none, the start of a topic.
It prints the first events, the counts, the span of time and the rejects. It
suggests a --step, a --window and --repeats, with its reasons, and says whether
the graph then has any communities that chance does not explain. If most of the
graph is background, it suggests --min-evidence too. It changes nothing.

It suggests --actions if the ends are named like an actor and an object, or hardly
share an id. For actions with times, it says whether actors act in concert: it
compares their ties under --within, by default 60s, with those that are left when
every time is moved at random.`,
		Example: `  shoal inspect contacts.csv
  shoal inspect --columns time,src,dst contacts.dat
  shoal inspect --within 10s reposts.csv
  shoal inspect --kafka kafka:9092 --topic follows --src user.id --dst target.id`,
		Annotations: commonFlags("src", "dst", "time", "weight", "columns", "actions", "within", "kafka", "topic", "sample"),
		Args:        cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			input.Actions = tracking.WithDefaults().Actions
			err := validate(tracking, input, kafka)
			if err != nil {
				return err
			}
			defer collectAt(20)() // The sample and the trial graph are cheap to mark.
			var found ingest.Inspection
			switch {
			case sample < 0:
				return usage(errors.New("--sample must not be negative"))
			case len(args) == 0 && input.Snapshots:
				return usage(input.ValidateForKafka())
			case len(args) == 1:
				found, err = ingest.InspectFile(cmd.Context(), args[0], a.in, input, sample)
			default:
				found, err = ingest.InspectTopic(cmd.Context(), kafka, input, sample)
			}
			if err == nil {
				err = pipeline.TrySuggestion(cmd.Context(), found, tracking)
			}
			if err != nil {
				return err
			}
			return errors.Join(a.print(found), found.Err())
		},
	}
	input.Flags(cmd.Flags())
	tracking.ActionFlags(cmd.Flags())
	kafka.Flags(cmd.Flags())
	cmd.Flags().IntVar(&sample, "sample", sample, "read only `N` rows or records (default: a whole file, or a million of a pipe or a topic)")
	return cmd
}
