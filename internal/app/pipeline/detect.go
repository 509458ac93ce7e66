package pipeline

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/base/terminal"
)

// DetectOptions are the settings and the ends of a detection.
type DetectOptions struct {
	// Tracking's step and window do not apply.
	Tracking config.Tracking
	Input    config.Input
	// Stdin is what the path "-" reads.
	Stdin io.Reader
	// Progress gets a progress bar if it is a terminal.
	Progress io.Writer
	Log      *slog.Logger
}

// Detect writes the communities of some files to out, one on each line with tabs
// between its members. Rejected rows do not stop it, but make it return an error
// at the end.
func Detect(ctx context.Context, paths []string, out io.Writer, o DetectOptions) error {
	detector, err := incremental.NewDetector(o.Tracking)
	if err != nil {
		return err
	}
	files, err := ingest.OpenFiles(paths, filesFor(o.Tracking, o.Input, o.Stdin, o.Log))
	if err != nil {
		return err
	}
	defer files.Close()
	stopBar := watchProgress(o.Progress, files, detector.OnProgress, func() uint64 { return 1 })
	defer stopBar()

	log, times := cmp.Or(o.Log, slog.Default()), grainCheck{within: o.Tracking.Within}
	err = readAhead(ctx, files, func(b ingest.Batch) error {
		times.see(b.Events)
		return detector.Add(b.Events...)
	})
	if err != nil {
		return err
	}
	communities := detector.Detect()
	stopBar()
	times.warn(log)
	if times.last.IsZero() && files.Counts().Events > 0 {
		warnOfNoTimes(config.Tracking{Within: o.Tracking.Within}, log)
	}

	w := bufio.NewWriterSize(out, 64<<10)
	for members := range communities {
		line := w.AvailableBuffer()
		for _, member := range members {
			// Escaping keeps a tab or a line end in an id from splitting it.
			line = append(append(line, terminal.Escape(member)...), '\t')
		}
		line[len(line)-1] = '\n'
		_, _ = w.Write(line) // Flush reports the error
	}
	if err := w.Flush(); err != nil {
		return fmt.Errorf("writing the results: %w", err)
	}
	return files.Err()
}
