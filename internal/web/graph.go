package web

import (
	"context"

	"github.com/shoal/shoal/incremental"
)

// Graph is one graph as the service offers it.
type Graph struct {
	// Send returns once the events are written to the graph's topic.
	Send func(context.Context, []incremental.Event) error
}
