package config

import (
	"errors"
	"time"

	"github.com/spf13/pflag"
)

// Service says what the service keeps, and what a new graph starts with.
type Service struct {
	// Data is the directory of the stores and of the embedded brokers. If it is
	// empty, nothing is kept.
	Data string
	// Initial names a file whose edges are the first step of a new graph.
	Initial string
	// Retain, if above zero, is how much history is kept, in event time.
	Retain time.Duration
	// Retune lets a stored graph take other settings for finding and reporting
	// its communities.
	Retune bool
}

// DefaultService returns the settings that apply when none is given.
func DefaultService() Service { return Service{Data: "./shoal-data"} }

// DataFlag binds the directory alone.
func (s *Service) DataFlag(fs *pflag.FlagSet) {
	fs.StringVar(&s.Data, "data", s.Data, "`DIR` for everything that is stored")
}

// Flags binds the settings.
func (s *Service) Flags(fs *pflag.FlagSet) {
	s.DataFlag(fs)
	s.GraphFlags(fs)
}

// GraphFlags binds the settings that each graph has for itself.
func (s *Service) GraphFlags(fs *pflag.FlagSet) {
	fs.StringVar(&s.Initial, "initial", s.Initial, "`FILE` of edges that a new graph starts with, as its first step")
	fs.Var((*duration)(&s.Retain), "retain", "how much history is kept, in event time (default: all)")
	fs.BoolVar(&s.Retune, "retune", s.Retune, "let a stored graph take another --method, --resolution, --overlap, --min-size, --min-evidence, --remember, --seed or --min-shared")
}

// Validate reports the first setting that is out of range.
func (s Service) Validate() error {
	if s.Retain < 0 {
		return errors.New("--retain must not be negative")
	}
	return nil
}
