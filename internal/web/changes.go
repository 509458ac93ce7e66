package web

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/sink"
)

// heartbeat keeps proxies from closing a quiet stream, and lets both ends notice
// a connection that has died.
const heartbeat = 15 * time.Second

// stepLines is a stored step, shared by all subscribers that are at it.
type stepLines struct {
	raw [][]byte
	// parsed costs nothing until a subscriber has a filter.
	parsed func() ([]sink.Line, error)
}

func (g *Graph) linesOf(step uint64) (stepLines, error) {
	return g.lines.get(step, func() (stepLines, int, error) {
		text, err := g.Store.Lines(step)
		raw := bytes.Split(bytes.TrimSuffix(text, []byte("\n")), []byte("\n"))
		return stepLines{raw, sync.OnceValues(func() (lines []sink.Line, err error) {
			lines = make([]sink.Line, len(raw))
			for i := 0; i < len(raw) && err == nil; i++ {
				lines[i], err = sink.ParseLine(raw[i])
			}
			return lines, err
		})}, 4 * len(text), err
	})
}

// filter selects changes. Step lines always pass: they say that a step is whole.
type filter struct {
	kinds, nodes []string
	communities  []uint64
}

var kinds = []incremental.Kind{
	incremental.Birth, incremental.Return, incremental.Grow, incremental.Shrink, incremental.Shift,
	incremental.Split, incremental.Merge, incremental.Death, sink.KindStep,
}

func (p *params) filter() filter {
	f := filter{kinds: p.list("kind"), nodes: p.URL.Query()["node"], communities: p.communities()}
	for _, kind := range f.kinds {
		if !slices.Contains(kinds, incremental.Kind(kind)) {
			p.reject("kind", kind, fmt.Sprint("one of ", kinds))
		}
	}
	return f
}

// passes reports whether the change at index i of a step is wanted.
func (f filter) passes(lines stepLines, i int) (bool, error) {
	if len(f.kinds)+len(f.nodes)+len(f.communities) == 0 {
		return true, nil
	}
	if len(f.kinds) == 1 && f.kinds[0] == string(sink.KindStep) {
		return false, nil
	}
	parsed, err := lines.parsed()
	if err != nil {
		return false, err
	}
	c := parsed[i].Change
	moved := func(node string) bool { return slices.Contains(c.Added, node) || slices.Contains(c.Removed, node) }
	return (len(f.kinds) == 0 || slices.Contains(f.kinds, string(c.Kind))) &&
		(len(f.communities) == 0 || slices.Contains(f.communities, c.Community)) &&
		(len(f.nodes) == 0 || slices.ContainsFunc(f.nodes, moved)), nil
}

// resume returns the step at which a subscriber starts, and how many of its lines
// it already has. The id of a step line is "STEP"; that of a change, "STEP.LINE".
func (g *Graph) resume(p *params) (step uint64, seen int, err error) {
	first, last := g.Store.Range()
	step = last + 1
	if id := p.Header.Get("Last-Event-ID"); id != "" {
		number, line, within := strings.Cut(id, ".")
		if step = p.parse("Last-Event-ID", number); step > last {
			return 0, 0, refuse(http.StatusConflict, "event %s is past the last step, %d: the graph was reset, so start afresh", id, last)
		}
		if within {
			seen = int(p.parse("Last-Event-ID", line))
		} else {
			step++
		}
	} else if from := p.text("from_step"); from != "" {
		step = p.parse("from_step", from)
	}
	if step = max(step, 1); p.err == nil && step < first {
		return 0, 0, refuse(http.StatusGone, "step %d is older than --retain: the history starts at step %d", step, first)
	}
	return step, seen, p.err
}

// changes streams lines as server-sent events. A subscriber is only a position
// in the store: nothing is queued for it, so a slow one costs neither memory nor
// the tracker's time, and catches up from disk.
func (g *Graph) changes(w http.ResponseWriter, r *http.Request) error {
	p := &params{Request: r}
	wanted := p.filter()
	step, seen, err := g.resume(p)
	if err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	if r.Method == http.MethodHead {
		return nil
	}
	out, release := newStream(r.Context(), w)
	defer release()
	// Whatever ends a stream, the client reconnects, and is then told of any
	// lasting cause with a status.
	for err = out.flush(": connected\n\n"); err == nil; step, seen = step+1, 0 {
		if err = g.awaitStep(r.Context(), out, step); err == nil {
			err = g.sendStep(out, step, seen, wanted)
		}
	}
	return nil
}

func (g *Graph) awaitStep(ctx context.Context, out *stream, step uint64) error {
	for ctx.Err() == nil {
		quiet, cancel := context.WithTimeout(ctx, heartbeat)
		err := g.Store.Wait(quiet, step)
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			return err
		}
		if err := out.flush(": quiet\n\n"); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (g *Graph) sendStep(out *stream, step uint64, seen int, wanted filter) error {
	lines, err := g.linesOf(step)
	if err != nil {
		return err
	}
	id, last := strconv.FormatUint(step, 10), len(lines.raw)-1
	for i := seen; i < last; i++ {
		send, err := wanted.passes(lines, i)
		if send {
			err = out.event(id+"."+strconv.Itoa(i+1), lines.raw[i])
		}
		if err != nil {
			return err
		}
	}
	if err := out.event(id, lines.raw[last]); err != nil {
		return err
	}
	return out.flush("")
}
