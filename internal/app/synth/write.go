package synth

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"strings"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest"
)

// streamStart is far enough back for long streams not to reach the future.
var streamStart = time.Date(2000, time.January, 1, 0, 0, 0, 0, time.UTC)

// Output writes graphs and streams in forms that shoal reads.
type Output struct {
	// Events gets JSON Lines or, with Table set, "src dst" lines for a graph and
	// CSV for a stream.
	Events io.Writer
	Table  bool
	// Truth gets the groups, one on each line; for a stream, those at its end.
	Truth io.Writer
	// Rings gets the rings of a stream of actions, in the same form.
	Rings io.Writer
	// Story gets a JSON line for each step of a stream, with its groups and what
	// was planted.
	Story io.Writer
}

// WriteGraph writes the graph as events without times.
func (o Output) WriteGraph(ctx context.Context, g Graph) error {
	format := ingest.AppendEvent
	if o.Table {
		format = func(dst []byte, e incremental.Event) []byte {
			return append(append(append(dst, e.Src...), ' '), e.Dst...)
		}
	}
	if err := o.writeEvents(ctx, g.Events(), format); err != nil {
		return err
	}
	return writeGroups(o.Truth, g.Groups)
}

// WriteStream writes the frames so that each fills one step of the given length.
func (o Output) WriteStream(ctx context.Context, frames iter.Seq[Frame], step time.Duration) error {
	format := ingest.AppendEvent
	if o.Table {
		format = appendRow
		if _, err := io.WriteString(o.Events, "op,src,dst,time\n"); err != nil {
			return err
		}
	}
	var last Frame
	number, at := 0, ingest.StepEnd(streamStart, step).Add(-step)
	for f := range frames {
		if err := o.writeEvents(ctx, f.Events(at), format); err != nil {
			return err
		}
		number, at, last = number+1, at.Add(step), f
		if o.Story != nil {
			if err := json.NewEncoder(o.Story).Encode(newChapter(number, at, f)); err != nil {
				return err
			}
		}
	}
	return errors.Join(writeGroups(o.Truth, last.Groups), writeGroups(o.Rings, last.Rings))
}

func appendRow(dst []byte, e incremental.Event) []byte {
	op := "add,"
	if e.Op == incremental.Remove {
		op = "remove,"
	}
	return e.Time.AppendFormat(append(dst, op+e.Src+","+e.Dst+","...), time.RFC3339Nano)
}

func (o Output) writeEvents(ctx context.Context, events iter.Seq[incremental.Event], format func([]byte, incremental.Event) []byte) error {
	const chunk = 64 << 10
	var text []byte
	flush := func() error {
		_, err := o.Events.Write(text)
		text = text[:0]
		return errors.Join(err, ctx.Err())
	}
	for e := range events {
		text = append(format(text, e), '\n')
		if len(text) >= chunk {
			if err := flush(); err != nil {
				return err
			}
		}
	}
	return flush()
}

func writeGroups(out io.Writer, groups Groups) error {
	if out == nil {
		return nil
	}
	w := bufio.NewWriter(out)
	for _, members := range groups.Names() {
		_, _ = w.WriteString(strings.Join(members, "\t") + "\n") // Flush reports it.
	}
	return w.Flush()
}

// chapter is one line of a story. Its time is the end of the step, as in a change.
type chapter struct {
	Step    int              `json:"step"`
	Time    time.Time        `json:"time"`
	Planted []Plant          `json:"planted"`
	Groups  map[int][]string `json:"groups"`
}

func newChapter(number int, end time.Time, f Frame) chapter {
	c := chapter{number, end, append([]Plant{}, f.Planted...), map[int][]string{}}
	for label, members := range f.Groups {
		if len(members) > 0 {
			c.Groups[label] = Names(members)
		}
	}
	return c
}
