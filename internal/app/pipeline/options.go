package pipeline

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"

	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/internal/app/backup"
)

// ServiceOptions are the settings of the service. Without an address, Kafka or
// NATS is embedded or, in a group, expected where `shoal brokers` listens.
// Without a data directory, a temporary one is used.
type ServiceOptions struct {
	Tracking config.Tracking
	Input    config.Input
	Kafka    config.Kafka
	NATS     config.NATS
	Brokers  config.Brokers
	HTTP     config.HTTP
	Service  config.Service
	Group    config.Group
	// Names, if set, is the file of the display names that the page shows.
	Names string
	// AnyPort takes a free port wherever the one asked for is in use.
	AnyPort bool
	// Stdin is what --initial - reads.
	Stdin io.Reader
	// Log defaults to slog.Default.
	Log *slog.Logger

	// listed holds the settings of each graph, if there is a list of them.
	listed []ServiceOptions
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
		Group:    config.DefaultGroup(),
	}
}

// Flags binds all settings but those of the group.
func (o *ServiceOptions) Flags(fs *pflag.FlagSet) {
	for _, bind := range []func(*pflag.FlagSet){
		o.graphFlags, o.Kafka.ConnectionFlags, o.NATS.Flags, o.NATS.StreamFlags, o.Brokers.Flags, o.HTTP.Flags, o.Service.DataFlag,
	} {
		bind(fs)
	}
}

// graphFlags binds the settings that can differ between the graphs of a service.
func (o *ServiceOptions) graphFlags(fs *pflag.FlagSet) {
	for _, bind := range []func(*pflag.FlagSet){
		o.Tracking.Flags, o.Tracking.TimeFlags, o.Input.Flags,
		o.Kafka.TopicFlag, o.Kafka.CreateFlags, o.Kafka.SourceFlags, o.Service.GraphFlags,
	} {
		bind(fs)
	}
	fs.StringVar(&o.Names, "names", o.Names, "`FILE` of node ids and the names that the page shows for them")
}

// List makes the service track the given graphs. Each starts from the settings
// that o has now.
func (o *ServiceOptions) List(graphs []config.Graph) error {
	var listed []ServiceOptions
	for _, g := range graphs {
		own, flags := *o, pflag.NewFlagSet(g.Name, pflag.ContinueOnError)
		own.graphFlags(flags)
		if err := g.Apply(flags); err != nil {
			return err
		}
		listed = append(listed, own)
	}
	o.listed = listed
	return nil
}

// each returns the settings of every graph.
func (o ServiceOptions) each() (graphs []ServiceOptions) {
	if len(o.listed) == 0 {
		return []ServiceOptions{o}
	}
	for _, own := range o.listed {
		own.Service.Data, own.Log = o.Service.Data, o.Log
		graphs = append(graphs, own)
	}
	return graphs
}

// alone reports whether the service is one graph that no other process shares.
// Its failure is then the failure of the service.
func (o ServiceOptions) alone() bool { return len(o.listed) == 0 && o.Group.Name == "" }

// Validate reports the first setting that is out of range, or that the method
// cannot honour.
func (o ServiceOptions) Validate() error {
	if err := cmp.Or(o.NATS.Validate(), o.Brokers.Validate(), o.HTTP.Validate(), o.Group.Validate()); err != nil {
		return err
	}
	names := map[string]string{} // by their lower case
	for _, own := range o.each() {
		name := own.Tracking.Graph
		_, refused := incremental.New(own.Tracking)
		err := cmp.Or(refused, inputFor(own.Tracking, own.Input).ValidateForKafka(), own.Kafka.Validate(), own.Service.Validate())
		switch twin := names[strings.ToLower(name)]; {
		case err != nil:
		case own.Service.Initial == "-" && !o.alone():
			err = errors.New("--initial must name a file, since the graph may be opened more than once")
		case twin != "":
			err = fmt.Errorf("its name differs from %q only in case, which some file systems ignore", twin)
		}
		if err != nil && len(o.listed) > 0 {
			return fmt.Errorf("graph %q: %w", name, err)
		} else if err != nil {
			return err
		}
		names[strings.ToLower(name)] = name
	}
	return nil
}

// label says which brokers the service embeds.
func (o ServiceOptions) label() backup.Label {
	own := o.Group.Name == "" // a worker embeds no brokers
	return backup.Label{EmbeddedKafka: own && len(o.Kafka.Brokers) == 0, EmbeddedNATS: own && o.NATS.URL == ""}
}
