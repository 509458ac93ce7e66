// Package metrics names and serves shoal's Prometheus metrics.
package metrics

import (
	"net/http"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/shoal/shoal/incremental"
)

// Registry holds the metrics of one process.
type Registry struct{ registry *prometheus.Registry }

// New returns a registry with the metrics of the Go runtime and the process.
func New() Registry {
	r := prometheus.NewRegistry()
	r.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return Registry{r}
}

// Handler serves the metrics.
func (r Registry) Handler() http.Handler {
	return promhttp.HandlerFor(r.registry, promhttp.HandlerOpts{})
}

// Graph holds the metrics of one graph.
type Graph struct {
	registerer *tracked

	applied, selfLoops, absent, expired, slow prometheus.Counter
	changes                                   map[incremental.Kind]prometheus.Counter
	duration                                  prometheus.Histogram
	phaseEdges, phaseSeconds                  *prometheus.CounterVec

	step, eventTime, nodes, edges, communities, modularity, entropy prometheus.Gauge
}

const eventsName, eventsHelp = "shoal_events_total", "Events by what became of them."

func (r Registry) labelled(graph string) prometheus.Registerer {
	return prometheus.WrapRegistererWith(prometheus.Labels{"graph": graph}, r.registry)
}

// tracked remembers what was registered.
type tracked struct {
	prometheus.Registerer
	collectors []prometheus.Collector
}

func (t *tracked) MustRegister(collectors ...prometheus.Collector) {
	t.Registerer.MustRegister(collectors...)
	t.collectors = append(t.collectors, collectors...)
}

// Remove takes the graph's metrics away, so that it can be opened again.
func (g *Graph) Remove() {
	for _, c := range g.registerer.collectors {
		g.registerer.Unregister(c)
	}
}

// Graph adds the metrics of a graph's steps.
func (r Registry) Graph(name string) *Graph {
	registerer := &tracked{Registerer: r.labelled(name)}
	with := promauto.With(registerer)
	counter := func(name, help string, labels prometheus.Labels) prometheus.Counter {
		return with.NewCounter(prometheus.CounterOpts{Name: name, Help: help, ConstLabels: labels})
	}
	gauge := func(name, help string) prometheus.Gauge {
		return with.NewGauge(prometheus.GaugeOpts{Name: name, Help: help})
	}
	g := &Graph{
		registerer: registerer,
		applied:    counter(eventsName, eventsHelp, outcome("applied")),
		selfLoops:  counter(eventsName, eventsHelp, outcome("self_loop")),
		absent:     counter(eventsName, eventsHelp, outcome("absent")),
		expired:    counter("shoal_expired_adds_total", "Adds that left the window.", nil),
		slow:       counter("shoal_slow_steps_total", "Steps that took longer to compute than the event time they cover.", nil),
		changes:    map[incremental.Kind]prometheus.Counter{},
		duration: with.NewHistogram(prometheus.HistogramOpts{
			Name: "shoal_step_duration_seconds", Help: "Time that the tracker took for a step.",
			Buckets: prometheus.ExponentialBuckets(100e-6, 2, 21),
		}),
		phaseEdges: with.NewCounterVec(prometheus.CounterOpts{
			Name: "shoal_phase_edges_total", Help: "Edges and members that each phase of a step has read.",
		}, []string{"phase"}),
		phaseSeconds: with.NewCounterVec(prometheus.CounterOpts{
			Name: "shoal_phase_seconds_total", Help: "Time that each phase of a step has taken.",
		}, []string{"phase"}),
		step:        gauge("shoal_step", "Number of the last step."),
		eventTime:   gauge("shoal_event_time_seconds", "Unix time at which the last step ended."),
		nodes:       gauge("shoal_nodes", "Nodes in the graph."),
		edges:       gauge("shoal_edges", "Edges in the graph."),
		communities: gauge("shoal_communities", "Communities that are large enough to report."),
		modularity:  gauge("shoal_modularity", "Modularity of the home groups."),
		entropy:     gauge("shoal_entropy_bits", "Structural entropy of the home groups."),
	}
	// Every kind is there from the start, so that rate() sees its first change.
	for _, kind := range []incremental.Kind{
		incremental.Birth, incremental.Return, incremental.Grow, incremental.Shrink,
		incremental.Shift, incremental.Split, incremental.Merge, incremental.Death,
	} {
		g.changes[kind] = counter("shoal_changes_total", "Changes to communities by kind.", prometheus.Labels{"kind": string(kind)})
	}
	return g
}

func outcome(name string) prometheus.Labels { return prometheus.Labels{"outcome": name} }

// Observe counts a step that has just been made.
func (g *Graph) Observe(step incremental.Step, took time.Duration, slow bool) {
	g.applied.Add(float64(max(step.Events-step.SelfLoops-step.Absent, 0)))
	g.selfLoops.Add(float64(step.SelfLoops))
	g.absent.Add(float64(step.Absent))
	g.expired.Add(float64(step.Expired))
	for i := range step.Changes {
		g.changes[step.Changes[i].Kind].Inc()
	}
	g.duration.Observe(took.Seconds())
	if slow {
		g.slow.Inc()
	}
	g.Show(step)
}

// Phase counts a phase of a step that has just ended.
func (g *Graph) Phase(name string, edges int, took time.Duration) {
	g.phaseEdges.WithLabelValues(name).Add(float64(edges))
	g.phaseSeconds.WithLabelValues(name).Add(took.Seconds())
}

// Show sets the gauges from a step, and counts nothing.
func (g *Graph) Show(step incremental.Step) {
	g.step.Set(float64(step.Number))
	if !step.Time.IsZero() {
		g.eventTime.Set(float64(step.Time.UnixMilli()) / 1e3)
	}
	g.nodes.Set(float64(step.Nodes))
	g.edges.Set(float64(step.Edges))
	g.communities.Set(float64(step.Communities))
	g.modularity.Set(step.Modularity)
	g.entropy.Set(step.Entropy)
}
