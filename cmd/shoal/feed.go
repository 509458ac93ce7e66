package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/pipeline"
)

func newFeedCommand(a *app) *cobra.Command {
	kafka, input := localKafka(), config.DefaultInput()
	cmd := &cobra.Command{
		Use:   "feed FILE...",
		Short: "Send files to Kafka",
		Long: `Feed converts files to edge events and writes them to the topic, in order of time.
The topic is created if it is missing. The file "-" is standard input, which is
sent as it comes.

A file whose header names an actor and an object, such as time,account,object, is
sent with the actor as src. With --actions, every file is read as it is by
"shoal replay --actions".`,
		Example: `  shoal feed contacts.csv
  shoal feed --kafka kafka:9092 --topic follows --partitions 4 2025.csv.gz 2026.csv.gz
  shoal feed --actions --topic likes likes.csv
  tail -f events.jsonl | shoal feed -`,
		Annotations: commonFlags("kafka", "topic", "actions", "src", "dst", "time", "weight"),
		Args:        cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			if err := cmp.Or(validate(kafka), usage(input.ValidateForKafka())); err != nil {
				return err
			}
			return pipeline.Feed(cmd.Context(), paths, kafka, ingest.FileOptions{Input: input, Stdin: a.in, Log: a.log}, a.err)
		},
	}
	kafka.Flags(cmd.Flags())
	kafka.CreateFlags(cmd.Flags())
	input.Flags(cmd.Flags())
	cmd.Flags().BoolVar(&input.Actions, "actions", false, "each event is an action of an actor (src) on an object (dst), for a service that has --actions or --within")
	return cmd
}
