package pipeline

import (
	"cmp"
	"context"
	"fmt"
	"io"

	"golang.org/x/sync/errgroup"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/base/terminal"
	"github.com/shoal/shoal/sink"
)

// DemoOptions are the settings and the ends of a demo.
type DemoOptions struct {
	// Log must be set.
	ServiceOptions
	// File is what to play. If it is empty, a social network is simulated.
	File string
	// Greeting gets a few lines that say what is running and where.
	Greeting io.Writer
	// Watch prints a subscription until ctx ends.
	Watch func(ctx context.Context, server config.NATS, o sink.SubscribeOptions) error
}

// Demo runs the brokers, the service, a feed and a subscriber in one process. They
// talk over real ports, so other clients can join in.
//
// It goes on until ctx ends, even after the end of a file, since the page and
// the history are still worth a look. Rows that the file had rejected make it
// return an error then.
func Demo(ctx context.Context, o DemoOptions) error {
	var files *ingest.Files
	if o.File != "" {
		var err error
		if files, err = ingest.OpenFiles([]string{o.File}, ingest.FileOptions{Input: inputFor(o.Tracking, o.Input), Directed: o.Tracking.Directed, Stdin: o.Stdin, Log: o.Log}); err != nil {
			return err
		}
		defer files.Close()
	}

	// The service outlives its clients, so that they do not see an outage.
	serving, stopService := context.WithCancel(context.WithoutCancel(ctx))
	defer stopService()
	starting := context.AfterFunc(ctx, stopService)
	service, err := Start(serving, o.ServiceOptions)
	starting()
	if err != nil {
		return unlessEnded(ctx, err)
	}
	o.greet(service)

	running, stopClients := context.WithCancel(ctx)
	go func() {
		_ = service.Wait() // It is reported below.
		stopClients()
	}()
	clients, running := errgroup.WithContext(running)
	clients.Go(func() error {
		return unlessEnded(running, o.Watch(running, service.NATS, sink.SubscribeOptions{Graph: o.Tracking.Graph, FromStep: 1, SkipExpired: true}))
	})
	clients.Go(func() error { return unlessEnded(running, o.feed(running, service, files)) })
	err = clients.Wait()
	stopService()
	if err = cmp.Or(service.Wait(), err); err != nil || files == nil {
		return err
	}
	return files.Err()
}

func (o DemoOptions) greet(service *Service) {
	playing, kept := "a simulated social network. The people and their ties are made up", "Nothing is kept"
	if o.File != "" {
		playing = terminal.Escape(o.File)
	} else if o.SimulatesActions() {
		playing = "simulated actions, at an hour a second. The accounts, topics and rings are made up"
	}
	if o.Service.Data != "" {
		kept = "The history is kept in " + terminal.Escape(o.Service.Data)
	}
	fmt.Fprintf(o.Greeting, `
Playing %s.

  Page   http://%s
  Kafka  %s, topic %s
  NATS   %s, subjects shoal.%s.>

%s. Press Ctrl-C to stop.

`, playing, service.HTTP, service.Kafka.Brokers[0], service.Kafka.Topic, service.NATS.URL, o.Tracking.Graph, kept)
}

func (o DemoOptions) feed(ctx context.Context, service *Service, files *ingest.Files) error {
	producer, err := ingest.NewProducer(ctx, service.Kafka)
	if err != nil {
		return err
	}
	defer producer.Close()
	if files == nil {
		return o.simulate(ctx, service, producer)
	}
	sent, err := sendAll(ctx, files, producer)
	if err == nil {
		o.Log.Info("the whole file is sent; the page stays up", "events", sent, "rejected", files.Counts().Rejected)
	}
	return err
}
