package metrics

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promauto"
)

// Keeper holds the metrics that a listed or shared graph has even while it is
// not open in this process.
type Keeper struct {
	open     prometheus.Gauge
	failures prometheus.Counter
}

// Keeper adds those metrics for a graph.
func (r Registry) Keeper(name string) Keeper {
	with := promauto.With(r.labelled(name))
	return Keeper{
		open:     with.NewGauge(prometheus.GaugeOpts{Name: "shoal_graph_open", Help: "1 if this process is tracking the graph."}),
		failures: with.NewCounter(prometheus.CounterOpts{Name: "shoal_graph_failures_total", Help: "Times that the graph failed to open, or failed while running."}),
	}
}

// Open says whether the graph is open.
func (k Keeper) Open(open bool) {
	if open {
		k.open.Set(1)
	} else {
		k.open.Set(0)
	}
}

// Failed counts a failure.
func (k Keeper) Failed() { k.failures.Inc() }
