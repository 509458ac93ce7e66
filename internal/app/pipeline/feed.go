package pipeline

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/shoal/shoal/config"
	"github.com/shoal/shoal/ingest"
	"github.com/shoal/shoal/internal/app/progress"
)

// Feed sends files to a topic, which it creates if need be. It shows a progress
// bar if screen is a terminal. o.Log must be set.
func Feed(ctx context.Context, paths []string, kafka config.Kafka, o ingest.FileOptions, screen io.Writer) error {
	o.MayBeActions = true // Only the service knows how it tracks the topic.
	files, err := ingest.OpenFiles(paths, o)
	if err != nil {
		return err
	}
	defer files.Close()
	producer, err := ingest.NewProducer(ctx, kafka)
	if err != nil {
		return err
	}
	defer producer.Close()
	partitions, err := producer.CreateTopic(ctx)
	if err != nil {
		return err
	}
	if partitions < kafka.Partitions {
		o.Log.Warn("the topic exists, so --partitions has no effect", "topic", kafka.Topic, "partitions", partitions)
	}

	stop := progress.Watch(screen, "feeding", files.Progress)
	sent, err := sendAll(ctx, files, producer)
	stop()
	if err != nil && sent == 0 {
		return err
	}
	if err != nil {
		return fmt.Errorf("after %d events were sent: %w", sent, err)
	}
	counts := files.Counts()
	o.Log.Info("sent", "events", sent, "skipped", counts.Skipped, "rejected", counts.Rejected, "topic", kafka.Topic, "partitions", partitions)
	return files.Err()
}

func sendAll(ctx context.Context, files *ingest.Files, producer *ingest.Producer) (sent int, err error) {
	for {
		events, err := files.Events(ctx)
		if errors.Is(err, io.EOF) {
			return sent, nil
		}
		if err == nil {
			err = producer.Send(ctx, events)
		}
		if err != nil {
			return sent, err
		}
		sent += len(events)
	}
}
