package config

import (
	"fmt"
	"log/slog"

	"github.com/spf13/pflag"
)

// Console holds the settings that every command has.
type Console struct {
	// File names the YAML file that Load reads.
	File string
	// Output is "text", "json", or empty for text on a terminal and JSON elsewhere.
	Output string
	// LogLevel is the lowest level that is logged.
	LogLevel slog.Level
	// LogFormat is "text" or "json".
	LogFormat string
}

// DefaultConsole returns the settings that apply when none is given.
func DefaultConsole() Console {
	return Console{LogLevel: slog.LevelInfo, LogFormat: "text"}
}

// Flags binds the settings.
func (c *Console) Flags(fs *pflag.FlagSet) {
	fs.StringVar(&c.File, fileFlag, c.File, "YAML `FILE` with settings")
	fs.StringVarP(&c.Output, "output", "o", c.Output, "`FORM` of the results: text, json (default: text on a terminal, else json)")
	fs.TextVar(&c.LogLevel, "log-level", c.LogLevel, "lowest `LEVEL` that is logged: debug, info, warn, error")
	fs.StringVar(&c.LogFormat, "log-format", c.LogFormat, "`FORM` of the log: text, json")
}

// Validate reports the first setting that is out of range.
func (c Console) Validate() error {
	switch {
	case c.Output != "" && c.Output != "text" && c.Output != "json":
		return fmt.Errorf("--output %q: want text or json", c.Output)
	case c.LogFormat != "text" && c.LogFormat != "json":
		return fmt.Errorf("--log-format %q: want text or json", c.LogFormat)
	}
	return nil
}
