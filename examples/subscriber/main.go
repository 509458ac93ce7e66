// Subscriber keeps a live copy of the communities that a shoal service tracks,
// and prints them after every step.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"os/signal"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/sink"
)

func main() {
	url := flag.String("nats", config.DefaultNATSURL, "URL of the NATS server")
	graph := flag.String("graph", "default", "name of the graph")
	until := flag.Uint64("until-step", 0, "exit at this step")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := follow(ctx, *url, *graph, *until); err != nil && ctx.Err() == nil {
		log.Fatal(err)
	}
}

func follow(ctx context.Context, url, graph string, until uint64) error {
	nc, err := sink.Connect(config.NATS{URL: url}, nil)
	if err != nil {
		return err
	}
	defer nc.Close()

	for local, err := range sink.Follow(ctx, nc, graph, nil) {
		if err != nil {
			return err
		}
		for _, id := range local.Communities() {
			fmt.Printf("step %d: community %d has %q\n", local.Step(), id, local.Members(id))
		}
		if until > 0 && local.Step() >= until {
			break
		}
	}
	return nil
}
