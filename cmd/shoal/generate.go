package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"iter"
	"os"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/internal/app/synth"
)

func newGenerateCommand(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "generate KIND",
		Short: "Make a benchmark graph or stream whose true groups are known",
		Long: `Generate prints edges or actions as events, and writes their true groups to the
file named by --truth-out. With --output text it prints a table instead of JSON
Lines. The same flags always give the same output.`,
		Example: `  shoal generate lfr --nodes 5000 --mixing 0.4 --truth-out truth.tsv > graph.jsonl
  shoal generate planted | shoal replay -`,
		RunE: func(*cobra.Command, []string) error {
			return usage(errors.New("want one KIND: lfr, girvan-newman, ring, planted, changing-lfr or actions"))
		},
	}
	lfr, gn, ring := synth.DefaultLFR(), synth.DefaultGirvanNewman(), synth.Ring{Cliques: 50, Size: 4}
	planted, steps, moving := synth.DefaultPlanted(), 4, 0.05
	cmd.AddCommand(
		a.generateGraph(&cobra.Command{
			Use:         "lfr",
			Short:       "A graph with power-law degrees and group sizes, and optional overlap",
			Example:     "  shoal generate lfr --nodes 5000 --overlapping 500 --truth-out truth.tsv > graph.jsonl",
			Annotations: commonFlags("nodes", "degree", "mixing", "overlapping", "truth-out"),
		}, &lfr),
		a.generateGraph(&cobra.Command{
			Use:     "girvan-newman",
			Aliases: []string{"gn"},
			Short:   "A graph of equal groups with independent edges",
			Example: "  shoal generate girvan-newman --mixing 0.3 --truth-out truth.tsv > graph.jsonl",
		}, &gn),
		a.generateGraph(&cobra.Command{
			Use:     "ring",
			Short:   "A ring of cliques",
			Example: "  shoal generate ring --cliques 30 --size 5 | shoal detect -",
		}, &ring),
		a.generateStream(&cobra.Command{
			Use:         "planted",
			Short:       "A stream with planted births, deaths, splits and merges",
			Example:     "  shoal generate planted --mixing 0.4 --story-out story.jsonl | shoal replay -",
			Annotations: commonFlags("groups", "steps", "mixing", "truth-out", "story-out"),
		}, streamModel{flags: planted.Flags, frames: func(time.Duration) (iter.Seq[synth.Frame], error) { return planted.Frames() }}),
		a.generateStream(&cobra.Command{
			Use:         "changing-lfr",
			Short:       "A stream in which the nodes of an LFR graph change groups",
			Example:     "  shoal generate changing-lfr --steps 10 --moving 0.02 | shoal replay -",
			Annotations: commonFlags("nodes", "steps", "moving", "mixing", "truth-out", "story-out"),
		}, streamModel{flags: func(fs *pflag.FlagSet) {
			lfr.Flags(fs)
			fs.IntVar(&steps, "steps", steps, "number of steps")
			fs.Float64Var(&moving, "moving", moving, "share of the nodes that trade places in each step")
		}, frames: func(time.Duration) (iter.Seq[synth.Frame], error) { return lfr.Changing(steps, moving) }}),
		a.generateActions(),
	)
	return cmd
}

func (a *app) generateActions() *cobra.Command {
	activity := synth.DefaultActivity()
	return a.generateStream(&cobra.Command{
		Use:   "actions",
		Short: "A stream of actions, with topics that evolve, viral posts, fans and rings",
		Long: `Actions simulates accounts that act on hashtags and posts. Most actions go to an
account's topic, and the topics are the true groups, which --actions looks for.
Viral posts and idols draw crowds over hours. Rings act on the same posts within
seconds, and are what --within looks for.`,
		Example: `  shoal generate actions --truth-out topics.tsv | shoal replay --actions --step 1h --window 12h -
  shoal generate actions --rings 15,200 --turnout 0.5 --rings-out rings.tsv > actions.jsonl`,
		Annotations: commonFlags("accounts", "steps", "rings", "turnout", "truth-out", "rings-out"),
	}, streamModel{flags: activity.Flags, step: activity.Step, hasRings: true, frames: func(step time.Duration) (iter.Seq[synth.Frame], error) {
		activity.Step = step
		return activity.Frames()
	}})
}

type graphModel interface {
	Flags(*pflag.FlagSet)
	Graph() (synth.Graph, error)
}

func (a *app) generateGraph(cmd *cobra.Command, model graphModel) *cobra.Command {
	model.Flags(cmd.Flags())
	truth := cmd.Flags().String("truth-out", "", "write the true groups to this `FILE`")
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		g, err := model.Graph()
		if err != nil {
			return usage(err)
		}
		return withOptionalFile(*truth, func(truth io.Writer) error {
			return synth.Output{Events: a.out, Table: a.text(), Truth: truth}.WriteGraph(cmd.Context(), g)
		})
	}
	return cmd
}

type streamModel struct {
	flags  func(*pflag.FlagSet)
	frames func(step time.Duration) (iter.Seq[synth.Frame], error)
	// step is the default of --step, if that is not the tracker's.
	step     time.Duration
	hasRings bool
}

func (a *app) generateStream(cmd *cobra.Command, model streamModel) *cobra.Command {
	tracking := config.DefaultTracking()
	tracking.Step = cmp.Or(model.step, tracking.Step)
	borrowFlags(cmd, tracking.TimeFlags, "step")
	model.flags(cmd.Flags())
	truth := cmd.Flags().String("truth-out", "", "write the true groups after the last step to this `FILE`")
	story := cmd.Flags().String("story-out", "", "write each step's true groups and planted events to this `FILE`")
	var rings string
	if model.hasRings {
		cmd.Flags().StringVar(&rings, "rings-out", "", "write the members of each ring to this `FILE`")
	}
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		frames, err := model.frames(tracking.Step)
		if tracking.Calendar != "" {
			err = fmt.Errorf("--step %s: generated streams have no calendar, so give a duration such as 1d", tracking.Calendar)
		}
		if err = errors.Join(err, tracking.Validate()); err != nil {
			return usage(err)
		}
		return withOptionalFile(*truth, func(truth io.Writer) error {
			return withOptionalFile(*story, func(story io.Writer) error {
				return withOptionalFile(rings, func(rings io.Writer) error {
					o := synth.Output{Events: a.out, Table: a.text(), Truth: truth, Rings: rings, Story: story}
					return o.WriteStream(cmd.Context(), frames, tracking.Step)
				})
			})
		})
	}
	return cmd
}

// withOptionalFile passes write a new file, or nil if path is empty.
func withOptionalFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return write(nil)
	}
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}
