package config

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/pflag"
)

// Group says how workers share graphs.
type Group struct {
	// Name is that of the Kafka consumer group. Without one, the service works alone.
	Name string
	// Timeout is how long a worker may be silent before it loses its graphs.
	Timeout time.Duration
	// Replicas is how many NATS servers hold each stream that a worker makes.
	// Zero means three on a cluster, and otherwise one.
	Replicas int
	// Advertise is the host and port at which other workers reach this one's
	// HTTP. If it is empty, the worker finds that out by itself.
	Advertise string
}

// DefaultGroup returns the settings that apply when none is given.
func DefaultGroup() Group { return Group{Timeout: 10 * time.Second} }

// NameFlag binds the name alone.
func (g *Group) NameFlag(fs *pflag.FlagSet) {
	fs.StringVar(&g.Name, "group", g.Name, "`NAME` of the group of workers that share the graphs")
}

// Flags binds the settings.
func (g *Group) Flags(fs *pflag.FlagSet) {
	g.NameFlag(fs)
	fs.Var((*duration)(&g.Timeout), "group-timeout", "a worker that is silent for this long loses its graphs")
	fs.IntVar(&g.Replicas, "replicas", g.Replicas, "copies of each NATS stream that a worker makes (default: 3 on a NATS cluster, else 1)")
	fs.StringVar(&g.Advertise, "http-advertise", g.Advertise, "`HOST:PORT` at which other workers reach this one (default: found from --http)")
}

// Validate reports the first setting that is out of range.
func (g Group) Validate() error {
	switch {
	case g.Name != "" && !topicName.MatchString(g.Name):
		return fmt.Errorf("--group %q: want 1 to 240 letters, digits, dots, - or _", g.Name)
	case g.Timeout < time.Second || g.Timeout > time.Hour:
		return errors.New("--group-timeout must be from 1s to 1h")
	case g.Replicas < 0 || g.Replicas > 5:
		return errors.New("--replicas must be from 1 to 5")
	case g.Advertise != "" && !isHostPort(g.Advertise):
		return errors.New("--http-advertise: want HOST:PORT, such as worker-1:8080")
	}
	return nil
}
