package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/internal/app/pipeline"
)

func newRunCommand(a *app) *cobra.Command {
	o := pipeline.DefaultServiceOptions()
	cmd := &cobra.Command{
		Use:   "run",
		Short: "Track a Kafka topic and publish the changes on NATS",
		Long: `Run reads edge events from a Kafka topic, stores every step, and publishes the
changes on NATS JetStream. It serves the page, the API and the metrics over HTTP.

Without --kafka or --nats, that broker runs inside this process. After a stop or
a crash, run goes on from its store in --data, and no change is lost or repeated.
A stored graph keeps its method unless --method names one. With --retune it takes
another method or resolution, and keeps its edges, ids and history.

A list of "graphs" in the file named by --config tracks several at once. Workers
with the same --group share those, and take over from each other. A worker embeds
no broker: without --kafka and --nats it uses those of "shoal brokers". On one
machine, workers can share --data, and without --http each finds a free port.`,
		Example: `  shoal run --step 1h --window 3d
  shoal run --kafka kafka:9092 --topic follows --nats nats://nats:4222 --retain 30d
  shoal run --initial follows.csv --start latest
  shoal run --step 1h --window 3d --resolution 2 --retune
  shoal run --config graphs.yaml --group trackers`,
		Annotations: commonFlags("step", "window", "repeats", "actions", "within", "kafka", "topic", "nats", "http", "data", "graph", "retain"),
		Args:        cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if o.Service.Data == "" {
				return usage(errNoData)
			}
			graphs, err := a.chosenGraphs(cmd, o.Tracking.Graph)
			if err == nil {
				err = o.List(graphs)
			}
			if err != nil {
				return usage(err)
			}
			if err := validate(o); err != nil {
				return err
			}
			o.Stdin, o.Log = a.in, a.log
			o.AnyPort = o.Group.Name != "" && !cmd.Flags().Changed("http")
			service, err := pipeline.Start(cmd.Context(), o)
			switch {
			case err == nil:
				return service.Wait()
			case cmd.Context().Err() != nil && errors.Is(err, context.Canceled):
				return nil
			}
			return err
		},
	}
	o.Flags(cmd.Flags())
	o.Group.Flags(cmd.Flags())
	return cmd
}
