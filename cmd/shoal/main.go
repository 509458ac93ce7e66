// Shoal tracks the communities of a changing graph: it reads edge events from
// Kafka or from files, and reports what happens to each community on NATS or on
// standard output. Run "shoal help" for its commands.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean stop, and a later one kills. Some
	// supervisors signal a process and then its group, which counts as once.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(run(ctx, os.Args[1:], stdio{in: os.Stdin, out: os.Stdout, err: os.Stderr}))
}
