package ingest

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"strings"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/incremental"
	"github.com/shoal/shoal/ingest/internal/doubt"
	"github.com/shoal/shoal/ingest/internal/field"
	"github.com/shoal/shoal/ingest/internal/file"
	"github.com/shoal/shoal/ingest/internal/inspect"
	"github.com/shoal/shoal/ingest/internal/message"
)

// streamSample is how much is inspected, by default, of what may have no end.
const streamSample = 1_000_000

// Inspection says how a file or a topic is read: its first events, its counts,
// its span of time, its rejects, and settings to start with.
type Inspection struct{ summary *inspect.Summary }

// String returns lines for a person to read.
func (in Inspection) String() string { return in.summary.String() }

// MarshalJSON returns the same as one object.
func (in Inspection) MarshalJSON() ([]byte, error) { return json.Marshal(in.summary) }

// Err returns an error if anything was rejected.
func (in Inspection) Err() error { return rejected(in.summary.Rejected) }

// Try tests the suggested settings, and adds whether the graph has structure under
// them and, for actions, whether actors act in concert. It may lengthen the window. step must
// give a new tracker the events, which come in order of time, and return its step that ends
// with the last of them.
func (in Inspection) Try(step func(config.Tracking, iter.Seq[[]incremental.Event]) (incremental.Step, error)) error {
	return in.TryWith(config.Tracking{}, step)
}

// TryWith is Try under the Within, MinShared and Crowds of the given settings. They decide who
// meets, if the events are actions, and are part of the suggestion.
func (in Inspection) TryWith(given config.Tracking, step func(config.Tracking, iter.Seq[[]incremental.Event]) (incremental.Step, error)) error {
	return in.summary.Try(given, step)
}

// InspectFile reads sample rows of a file, or of stdin if path is "-". With
// a sample of zero it reads a whole file, or a million rows of a pipe. If ctx
// ends first, the result covers what was read. Ends that can be found only as an actor
// and an object are read as actions, here and in InspectTopic.
func InspectFile(ctx context.Context, path string, stdin io.Reader, in config.Input, sample int) (Inspection, error) {
	set, err := file.Find([]string{path}, stdin, in.WithDefaults())
	if err != nil {
		return Inspection{}, err
	}
	defer set.Close()
	set.MayBeActions = true
	set.Report.WatchOverwrites(in.WithDefaults(), config.DefaultTracking().Repeats, false)
	if sample == 0 && set.HasPipe() {
		sample = streamSample
	}
	summary, stream := inspect.New(path, "shoal detect "+field.Argument(path)), set.AsWritten(ctx, int64(sample))
	endTimes := doubt.WatchEndTimes(in.End)
	var events []incremental.Event
	for err == nil {
		events, err = stream(events)
		endTimes.See(events)
		summary.Add(0, events)
	}
	summary.Partial = errors.Is(err, file.ErrEnough) || ctx.Err() != nil
	if !summary.Partial && !errors.Is(err, io.EOF) {
		return Inspection{}, err
	}
	set.Report.Note(path, endTimes.Note(set.Report.SawEnd))
	summary.Finish(in, &set.Report)
	return Inspection{summary}, nil
}

// InspectTopic reads up to sample records, or a million if that is zero, from the
// start of a topic's partitions. It writes nothing to Kafka.
func InspectTopic(ctx context.Context, k config.Kafka, in config.Input, sample int) (Inspection, error) {
	k, in = k.WithDefaults(), in.WithDefaults()
	report := file.Report{Actions: in.Actions}
	note := func(note string) { report.Note(k.Topic, note) }
	decoder, err := newDecoder(in, k.Topic, note)
	if err != nil {
		return Inspection{}, err
	}
	if sample == 0 {
		sample = streamSample
	}
	var (
		summary         = inspect.New("topic "+k.Topic, "shoal run --kafka "+strings.Join(k.Brokers, ",")+" --topic "+k.Topic)
		endTimes        = doubt.WatchEndTimes(in.End)
		events          []incremental.Event
		records, marked int
	)
	err = Sample(ctx, k, sample, func(partition int, offset int64, m Message) (err error) {
		records++
		if m.Marked {
			marked++
		} else if records == marked+1 {
			if value, _, err := asJSON(ctx, decoder.values, m.ValueSchema, m.Value); err == nil {
				report.Note(k.Topic, message.Suggest(value, in))
			}
		}
		events, err = decoder.Decode(ctx, events[:0], m)
		if errors.Is(err, field.ErrActions) && !m.Marked && records == marked+1 {
			actions := in
			actions.Actions, report.Actions = true, true
			if decoder, err = newDecoder(actions, k.Topic, note); err != nil {
				return err
			}
			events, err = decoder.Decode(ctx, events[:0], m)
		}
		switch {
		case errors.Is(err, ErrRegistry):
			return err
		case err != nil:
			report.Reject(fmt.Sprintf("%s/%d", k.Topic, partition), offset, err)
		case len(events) == 0:
			report.Skipped.Add(1)
		}
		endTimes.See(events)
		summary.Add(partition, events)
		return nil
	})
	if err != nil {
		return Inspection{}, err
	}
	decoder.guard.End()
	report.Note(k.Topic, endTimes.Note(decoder.mapped.SawEnd() || decoder.own.SawEnd()))
	report.Layout = fmt.Sprintf("%d records written by shoal, and %d others in the %s format", marked, records-marked, in.Format)
	summary.Partial = records >= sample
	summary.Finish(in, &report)
	return Inspection{summary}, nil
}
