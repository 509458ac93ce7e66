package main

import (
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// choices matches a flag's help that lists its values, as in "form: text, json".
var choices = regexp.MustCompile(`: ([a-z][a-z0-9-]*(?:(?:, | or )[a-z][a-z0-9-]*)+)(?:$| \()`)

// addCompletion adds cobra's completion command, and has it offer the values that
// each flag's help lists, so that the two cannot disagree.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	for _, cmd := range commands(root) {
		if cmd.Name() == "completion" {
			cmd.Example = "  source <(shoal completion bash)\n  shoal completion fish > ~/.config/fish/completions/shoal.fish"
		}
		cmd.LocalFlags().VisitAll(func(f *pflag.Flag) {
			if match := choices.FindStringSubmatch(f.Usage); match != nil {
				values := strings.Split(strings.ReplaceAll(match[1], " or ", ", "), ", ")
				// The only error is that the command has a completion of its own.
				_ = cmd.RegisterFlagCompletionFunc(f.Name, cobra.FixedCompletions(values, cobra.ShellCompDirectiveNoFileComp))
			}
		})
	}
}
