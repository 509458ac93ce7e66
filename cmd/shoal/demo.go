package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/internal/app/pipeline"
)

func newDemoCommand(a *app) *cobra.Command {
	o := pipeline.DemoOptions{ServiceOptions: pipeline.DefaultServiceOptions(), Watch: a.watch}
	o.AnyPort, o.Service.Data = true, ""
	cmd := &cobra.Command{
		Use:   "demo [FILE]",
		Short: "See it all work on a simulated social network, with nothing to set up",
		Long: `Demo starts Kafka, NATS and the service inside this process, feeds them, prints
the changes and serves the page, until Ctrl-C.

Without FILE it plays a simulated social network, at a pace that a person can
follow. With --actions or --within it plays accounts that act on hashtags and
posts, at an hour a second, and the defaults are --step 1h and --window 12h.
--actions shows their topics, and --within 60s the rings among them.

A file is played as fast as it can be read; choose --step and --window to suit
it. Ports that are taken are replaced by free ones, and nothing is kept unless
--data is given.`,
		Example: `  shoal demo
  shoal demo --actions
  shoal demo --within 60s
  shoal demo --step 1h --window 3d contacts.csv`,
		Annotations: commonFlags("actions", "within", "step", "window", "http", "data"),
		Args:        cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				o.File = args[0]
			}
			if given := cmd.Flags().Changed; o.SimulatesActions() {
				if !given("step") && !given("step-events") {
					o.Tracking.Step = pipeline.DemoStep
				}
				if !given("window") {
					o.Tracking.Window = max(pipeline.DemoWindow, o.Tracking.Within)
				}
			}
			if err := validate(o); err != nil {
				return err
			}
			o.Stdin, o.Log, o.Greeting = a.in, a.log, a.err
			if a.console.LogFormat == "json" {
				o.Greeting = io.Discard
			}
			return pipeline.Demo(cmd.Context(), o)
		},
	}
	fs := cmd.Flags()
	o.Tracking.Flags(fs)
	o.Tracking.TimeFlags(fs)
	o.Input.Flags(fs)
	o.Brokers.Flags(fs)
	o.HTTP.Flags(fs)
	o.Service.Flags(fs)
	// There is no --kafka or --nats, so that made-up events cannot reach real
	// brokers that the environment happens to name.
	borrowFlags(cmd, o.Flags, "topic", "partitions", "idle", "lateness", "names")
	return cmd
}
