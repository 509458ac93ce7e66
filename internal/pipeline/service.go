package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"sync/atomic"

	"github.com/nats-io/nats.go"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/embedded"
	"github.com/shoal/shoal/internal/metrics"
	"github.com/shoal/shoal/internal/web"
	"github.com/shoal/shoal/sink"
)

// Service is a running service: what the graphs of one process share.
type Service struct {
	// Kafka and NATS are ready for clients, whether embedded or not.
	Kafka config.Kafka
	NATS  config.NATS
	// HTTP is the host and port of the API.
	HTTP string

	// reach fills in the brokers of a graph's Kafka settings.
	reach   func(config.Kafka) config.Kafka
	serving atomic.Pointer[work] // nil while starting and stopping
	closers closers
	done    chan struct{}
	err     error
}

// work is what a service runs: one graph, or a fleet of them.
type work interface {
	run(context.Context) error
	// graphs returns those that are open here.
	graphs() map[string]*web.Graph
	ready() error
}

var errBetween = errors.New("starting or stopping")

// Start returns once the service can take events, or is about to join its
// group. It then runs until ctx ends or something fails.
func Start(ctx context.Context, o ServiceOptions) (*Service, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	o.Log = cmp.Or(o.Log, slog.Default())
	s := &Service{Kafka: o.Kafka, NATS: o.NATS, done: make(chan struct{})}
	w, err := s.open(ctx, o)
	if err != nil {
		_ = s.closers.close()
		return nil, err
	}
	s.serving.Store(&w)
	if o.alone() {
		o.Log.Info("ready", "http", "http://"+s.HTTP, "graph", o.Tracking.Graph, "topic", o.Kafka.Topic)
	} else {
		o.Log.Info("ready", "http", "http://"+s.HTTP, "graphs", len(o.each()))
	}
	go func() {
		defer close(s.done)
		err := w.run(ctx)
		s.serving.Store(nil)
		s.err = cmp.Or(err, s.closers.close())
	}()
	return s, nil
}

// Wait returns when the service has stopped and closed everything. It returns
// nil if it stopped because its context ended.
func (s *Service) Wait() error {
	<-s.done
	return s.err
}

func (s *Service) open(ctx context.Context, o ServiceOptions) (work, error) {
	// HTTP comes first, so that /healthz answers during a long recovery. It also
	// ends first, since requests use all the rest.
	registry := metrics.New()
	options := web.Options{HTTP: o.HTTP, AnyPort: o.AnyPort, Graphs: s.graphs, Ready: s.ready, Metrics: registry.Handler(), Log: o.Log}
	if !o.alone() {
		options.Locate = s.locate
		for _, own := range o.each() {
			options.Names = append(options.Names, own.Tracking.Graph)
		}
	}
	if o.Group.Advertise != "" {
		options.HTTP.Hosts = append(slices.Clone(o.HTTP.Hosts), o.Group.Advertise)
	}
	server, err := web.Listen(options)
	if err != nil {
		return nil, err
	}
	defer s.closers.add(server.Close)
	s.HTTP = server.Addr()

	if o.Service.Data == "" {
		if o.Service.Data, err = os.MkdirTemp("", "shoal-"); err != nil {
			return nil, fmt.Errorf("%w; name a directory with --data", err)
		}
		s.closers.add(func() error { return os.RemoveAll(o.Service.Data) })
	}
	if !o.alone() {
		return s.openFleet(ctx, o, registry)
	}
	g, err := openGraph(o, nil)
	if err != nil {
		return nil, err
	}
	defer s.closers.add(g.close)
	conn, err := s.connect(o)
	if err != nil {
		return nil, err
	}
	return g, g.connect(ctx, s.Kafka, conn, registry)
}

func (s *Service) openFleet(ctx context.Context, o ServiceOptions, registry metrics.Registry) (work, error) {
	conn, err := s.connect(o)
	if o.Group.Name != "" && o.NATS.URL == "" && errors.Is(err, nats.ErrNoServers) {
		return nil, fmt.Errorf(`a worker embeds no brokers, and there is no NATS at %s; start "shoal brokers" first, or give --kafka and --nats`, s.NATS.URL)
	} else if err != nil {
		return nil, err
	}
	var w *worker
	if o.Group.Name != "" {
		if w, err = newWorker(ctx, o, s.Kafka, conn, s.HTTP, &s.closers); err != nil {
			return nil, err
		}
	}
	f := newFleet(o, s.reach, conn, registry, w)
	// The first graphs are served while the others recover.
	s.serving.Store(new(work(f)))
	return f, f.start(ctx)
}

// connect starts the brokers that have no address, and connects to NATS.
func (s *Service) connect(o ServiceOptions) (*nats.Conn, error) {
	s.reach = func(k config.Kafka) config.Kafka {
		k.Brokers = s.Kafka.Brokers
		return k
	}
	// Brokers inside one worker would stop with it.
	if o.Group.Name != "" {
		if len(o.Kafka.Brokers) == 0 {
			s.Kafka.Brokers = []string{config.LocalKafka}
		}
		s.NATS.URL = cmp.Or(o.NATS.URL, config.DefaultNATSURL)
	}
	brokers := embedded.Options{
		Brokers: o.Brokers, Dir: o.Service.Data, AnyPort: o.AnyPort,
		AllowUnauthenticated: o.HTTP.AllowUnauthenticated, Log: o.Log,
	}
	if len(s.Kafka.Brokers) == 0 {
		kafka, err := embedded.StartKafka(brokers)
		if err != nil {
			return nil, err
		}
		s.closers.always(kafka.Close)
		s.Kafka, s.reach = kafka.Client(o.Kafka), kafka.Client
		o.Log.Info("embedded Kafka is listening", "kafka", kafka.Addr())
	}
	if s.NATS.URL == "" {
		server, err := embedded.StartNATS(brokers)
		if err != nil {
			return nil, err
		}
		s.closers.always(server.Close)
		s.NATS = config.NATS{URL: server.URL(), User: o.Brokers.User, Password: o.Brokers.Password}
		o.Log.Info("embedded NATS is listening", "nats", server.URL())
	}
	conn, err := sink.Connect(s.NATS, o.Log)
	if err == nil {
		s.closers.always(conn.Close)
	}
	return conn, err
}

func (s *Service) graphs() map[string]*web.Graph {
	if w := s.serving.Load(); w != nil {
		return (*w).graphs()
	}
	return nil
}

func (s *Service) ready() error {
	if w := s.serving.Load(); w != nil {
		return (*w).ready()
	}
	return errBetween
}

func (s *Service) locate(ctx context.Context, graph string) (string, error) {
	if w := s.serving.Load(); w != nil {
		if f, ok := (*w).(*fleet); ok {
			return f.locate(ctx, graph)
		}
	}
	return "", errBetween
}

// closers closes things in the reverse of the order in which they were added.
type closers []func() error

func (c *closers) add(closer func() error) { *c = append(*c, closer) }

func (c *closers) always(closer func()) {
	c.add(func() error {
		closer()
		return nil
	})
}

func (c *closers) close() (first error) {
	for _, closer := range slices.Backward(*c) {
		first = cmp.Or(first, closer())
	}
	return first
}
