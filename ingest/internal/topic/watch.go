package topic

import (
	"context"
	"errors"
	"time"

	"github.com/shoal/shoal/ingest/internal/broker"
	"github.com/shoal/shoal/ingest/internal/merge"
)

const (
	watchEvery  = 500 * time.Millisecond
	commitEvery = time.Second
	warnEvery   = time.Minute

	// manyLate is how many late events are worth a warning.
	manyLate = 10
)

// throttle lets a warning through once in warnEvery.
type throttle struct{ last time.Time }

func (t *throttle) allow() bool {
	if time.Since(t.last) < warnEvery {
		return false
	}
	t.last = time.Now()
	return true
}

// watch looks out for what no fetch shows: new partitions, a new topic under
// the old name, and settings that do not suit the stream.
func (s *Source) watch(ctx context.Context) {
	var warned merge.Counts
	var late, forced throttle
	for broker.Sleep(ctx, watchEvery) {
		s.mu.Lock()
		counts, followed := s.cutter.Counts, len(s.readers)
		s.mu.Unlock()
		if counts.Late-warned.Late >= manyLate && late.allow() {
			s.Log.Warn("many events are late and went into a later step; raise --lateness, or --idle if producers pause, or lower --max-skew if one has a wrong clock",
				"late", counts.Late, "events", counts.Events, "latest_by", counts.Latest)
			warned.Late = counts.Late
		}
		if counts.Forced > warned.Forced && forced.allow() {
			s.Log.Warn("steps were closed early to bound memory; raise --max-buffered or lower --lateness", "times", counts.Forced)
			warned.Forced = counts.Forced
		}

		switch topic, err := s.client.Describe(ctx, s.Kafka.Topic); {
		case err != nil: // The readers report outages.
		case differ(topic.ID, s.id):
			s.stop(s.errRecreated())
		case topic.Partitions() > followed:
			s.Log.Info("the topic has new partitions", "partitions", topic.Partitions())
			if err := s.follow(ctx, make([]merge.Mark, topic.Partitions()-followed)); err != nil {
				s.stop(err)
			}
		}
	}
}

func (s *Source) logJump(partition int, e *merge.Entry, gap time.Duration) {
	// Old data can have a gap every night, and those must not hide a wrong clock.
	if s.jumps.allow() || gap/2 > s.longestJump {
		s.longestJump = max(s.longestJump, gap)
		s.Log.Warn("event time jumps by more than the window, which expires the whole graph",
			"jump", gap, "partition", partition, "offset", e.Place.Offset(), "event_time", e.Time.UTC(), "src", e.Src, "dst", e.Dst)
	}
}

// commit shows stored positions to lag monitors. shoal never reads them back,
// so a failure here loses nothing.
func (s *Source) commit(ctx context.Context) {
	group := "shoal-" + s.Tracking.Graph
	var done *[]byte
	var denied throttle
	for running := true; running; {
		running = broker.Sleep(ctx, commitEvery)
		stored := s.stored.Load()
		if stored == done {
			continue
		}
		position, err := merge.DecodePosition(*stored)
		if err != nil {
			continue
		}
		offsets := make([]int64, len(position.Marks))
		for i, mark := range position.Marks {
			offsets[i] = mark.First()
		}
		// The last round comes after ctx has ended, and may hold up Close only briefly.
		brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
		err = s.client.Commit(brief, group, position.Topic, offsets)
		cancel()
		switch {
		case err == nil:
			done = stored
		case errors.Is(err, broker.ErrGroupDenied) && denied.allow():
			s.Log.Warn("not authorized to commit offsets, so lag monitors see nothing", "group", group)
		default:
			s.Log.Debug("cannot commit offsets", "group", group, "error", err)
		}
	}
}
