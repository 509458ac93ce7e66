package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/shoal/shoal/internal/export"
	"github.com/shoal/shoal/internal/web/api"
)

func newExportCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export",
		Short: "Write all communities of a running service as CSV, JSON Lines or GraphML",
		Example: `  shoal export > communities.jsonl
  shoal export --as csv > members.csv
  shoal export --as graphml --at-step 12 > step-12.graphml`,
		Args: cobra.NoArgs,
	}
	q := newQuestion(cmd)
	formats := strings.Join(export.Names(), ", ")
	format := cmd.Flags().String("as", "jsonl", "format to write: "+formats)
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if _, known := export.Formats[*format]; !known {
			return usage(fmt.Errorf("--as %q: want one of %s", *format, formats))
		}
		return q.ask(func(c *api.Client) error { return c.Export(cmd.Context(), *format, a.out) })
	}
	return cmd
}
