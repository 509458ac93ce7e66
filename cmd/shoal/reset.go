package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/pipeline"
)

func newResetCommand(a *app) *cobra.Command {
	var (
		tracking = config.DefaultTracking()
		service  = config.DefaultService()
		nats     = config.DefaultNATS()
		group    config.Group
		yes      bool
	)
	cmd := &cobra.Command{
		Use:   "reset",
		Short: "Forget a graph's store and NATS stream",
		Long: `Reset deletes a graph's store and its NATS stream, after asking, so that the
graph can be rebuilt with other settings. Stop the service first.

For a graph that workers share, it also deletes what they keep in JetStream, and
refuses while one of them is tracking the graph.

The Kafka topic is left as it is, and the next run reads it anew from --start.
Step numbers and community ids then begin again at 1.`,
		Example: `  shoal reset
  shoal reset --graph follows --data /var/lib/shoal --nats nats://nats:4222 --yes
  shoal reset --graph follows --group trackers`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if service.Data == "" {
				return usage(errNoData)
			}
			if err := validate(tracking, nats); err != nil {
				return err
			}
			if len(a.graphs) > 0 && !cmd.Flags().Changed("graph") {
				return usage(errors.New("--config lists graphs; name the one to reset with --graph"))
			}
			if group.Name != "" {
				nats.URL = cmp.Or(nats.URL, config.DefaultNATSURL)
			}
			question := fmt.Sprintf("Delete all steps of graph %q, from %s and from NATS?", tracking.Graph, service.Data)
			if !yes && !a.confirm(cmd.Context(), question) {
				return errors.New("nothing was deleted; answer yes, or pass --yes")
			}
			if err := pipeline.Reset(cmd.Context(), service.Data, tracking.Graph, nats, a.log); err != nil {
				return err
			}
			a.log.Info("the graph has been reset", "graph", tracking.Graph)
			return nil
		},
	}
	cmd.Flags().StringVar(&tracking.Graph, "graph", tracking.Graph, "name of the graph")
	cmd.Flags().BoolVarP(&yes, "yes", "y", false, "do not ask")
	service.DataFlag(cmd.Flags())
	group.NameFlag(cmd.Flags())
	nats.Flags(cmd.Flags())
	return cmd
}

// confirm asks a question. Ctrl-C and the end of the input both mean no.
func (a *app) confirm(ctx context.Context, question string) bool {
	fmt.Fprintf(a.err, "%s [y/N] ", question)
	answers := make(chan string, 1)
	go func() {
		line, _ := bufio.NewReader(a.in).ReadString('\n')
		answers <- strings.ToLower(strings.TrimSpace(line))
	}()
	select {
	case answer := <-answers:
		return answer == "y" || answer == "yes"
	case <-ctx.Done():
		return false
	}
}
