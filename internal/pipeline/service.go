package pipeline

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync/atomic"

	"github.com/nats-io/nats.go"
	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/embedded"
	"github.com/shoal/shoal/internal/metrics"
	"github.com/shoal/shoal/internal/web"
	"github.com/shoal/shoal/sink"
)

// ServiceOptions are the settings of the service. Without an address, Kafka or
// NATS is embedded. Without a data directory, a temporary one is used.
type ServiceOptions struct {
	Tracking config.Tracking
	Input    config.Input
	Kafka    config.Kafka
	NATS     config.NATS
	Brokers  config.Brokers
	HTTP     config.HTTP
	Service  config.Service
	// AnyPort takes a free port wherever the one asked for is in use.
	AnyPort bool
	// Stdin is what --initial - reads.
	Stdin io.Reader
	// Log defaults to slog.Default.
	Log *slog.Logger
}

// DefaultServiceOptions returns the settings that apply when none is given.
func DefaultServiceOptions() ServiceOptions {
	return ServiceOptions{
		Tracking: config.DefaultTracking(),
		Input:    config.DefaultInput(),
		Kafka:    config.DefaultKafka(),
		NATS:     config.DefaultNATS(),
		Brokers:  config.DefaultBrokers(),
		HTTP:     config.DefaultHTTP(),
		Service:  config.DefaultService(),
	}
}

// Flags binds all settings.
func (o *ServiceOptions) Flags(fs *pflag.FlagSet) {
	for _, bind := range []func(*pflag.FlagSet){
		o.Tracking.Flags, o.Tracking.TimeFlags, o.Input.Flags, o.Kafka.Flags, o.Kafka.CreateFlags, o.Kafka.SourceFlags,
		o.NATS.Flags, o.Brokers.Flags, o.HTTP.Flags, o.Service.Flags,
	} {
		bind(fs)
	}
}

// Validate reports the first setting that is out of range, or that the method
// cannot honour.
func (o ServiceOptions) Validate() error {
	_, refused := incremental.New(o.Tracking)
	return cmp.Or(refused, o.Input.Validate(), o.Kafka.Validate(), o.NATS.Validate(),
		o.Brokers.Validate(), o.HTTP.Validate(), o.Service.Validate())
}

// Service is a running service: what the graphs of one process share.
type Service struct {
	// Kafka and NATS are ready for clients, whether embedded or not.
	Kafka config.Kafka
	NATS  config.NATS
	// HTTP is the host and port of the API.
	HTTP string

	graph   atomic.Pointer[graph] // nil while starting and stopping
	closers closers
	done    chan struct{}
	err     error
}

// Start returns once the service can take events. It then runs until ctx ends
// or something fails.
func Start(ctx context.Context, o ServiceOptions) (*Service, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	o.Log = cmp.Or(o.Log, slog.Default())
	s := &Service{Kafka: o.Kafka, NATS: o.NATS, done: make(chan struct{})}
	g, err := s.open(ctx, o)
	if err != nil {
		_ = s.closers.close()
		return nil, err
	}
	s.graph.Store(g)
	o.Log.Info("ready", "http", "http://"+s.HTTP, "graph", o.Tracking.Graph, "topic", o.Kafka.Topic)
	go func() {
		defer close(s.done)
		err := g.run(ctx)
		s.graph.Store(nil)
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

func (s *Service) open(ctx context.Context, o ServiceOptions) (*graph, error) {
	// HTTP comes first, so that /healthz answers during a long recovery. It also
	// ends first, since requests use all the rest.
	registry := metrics.New()
	server, err := web.Listen(web.Options{
		HTTP: o.HTTP, AnyPort: o.AnyPort, Graphs: s.graphs, Ready: s.ready, Metrics: registry.Handler(), Log: o.Log,
	})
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
	g, err := openGraph(o)
	if err != nil {
		return nil, err
	}
	defer s.closers.add(g.closers.close)
	conn, err := s.connect(o)
	if err != nil {
		return nil, err
	}
	return g, g.connect(ctx, s.Kafka, conn, registry)
}

// connect starts the brokers that have no address, and connects to NATS.
func (s *Service) connect(o ServiceOptions) (*nats.Conn, error) {
	brokers := embedded.Options{
		Brokers: o.Brokers, Dir: o.Service.Data, AnyPort: o.AnyPort,
		AllowUnauthenticated: o.HTTP.AllowUnauthenticated, Log: o.Log,
	}
	if len(o.Kafka.Brokers) == 0 {
		kafka, err := embedded.StartKafka(brokers)
		if err != nil {
			return nil, err
		}
		s.closers.always(kafka.Close)
		s.Kafka = kafka.Client(o.Kafka)
		o.Log.Info("embedded Kafka is listening", "kafka", kafka.Addr())
	}
	if o.NATS.URL == "" {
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
	if g := s.graph.Load(); g != nil {
		return map[string]*web.Graph{g.options.Tracking.Graph: g.web}
	}
	return nil
}

func (s *Service) ready() error {
	if g := s.graph.Load(); g != nil {
		return g.source.Health()
	}
	return errors.New("starting or stopping")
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
