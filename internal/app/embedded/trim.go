package embedded

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/kmsg"
	"github.com/twmb/franz-go/pkg/sasl/plain"
)

// kfake keeps a partition in files that are named after their first offset, and removes
// a file with its last record. A partition with no file starts again at offset 0 after a
// restart, so the last file always stays.

const (
	segmentSetting = "log.segment.bytes"
	segmentSize    = "16777216"
	// markerSize is more than a file has with only the marker of roll, and less than with a reject.
	markerSize = 100
	// rejectFiles is over how many files the rejects of one --retain are spread.
	rejectFiles = 8
	// copySize admits the copy of any record that a source can read.
	copySize = "134217728"
)

func (k *Kafka) partitionDir(topic string, partition int) string {
	return filepath.Join(k.options.Dir, "kafka", "partitions", fmt.Sprintf("%s-%d", url.PathEscape(topic), partition))
}

// numbered lists, in order, the numbers of the files in dir that have the suffix.
func numbered(dir, suffix string) (numbers []int64, err error) {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	for _, entry := range entries {
		if n, err := strconv.ParseInt(strings.TrimSuffix(entry.Name(), suffix), 10, 64); err == nil {
			numbers = append(numbers, n)
		}
	}
	slices.Sort(numbers)
	return numbers, err
}

// Trim deletes a partition's records before an offset, but for the very last.
func (k *Kafka) Trim(topic string, partition int, before int64) error {
	info := k.cluster.PartitionInfo(topic, int32(partition))
	if info == nil || min(before, info.HighWatermark-1) <= info.LogStartOffset {
		return nil
	}
	return k.cluster.DeleteRecords(topic, int32(partition), min(before, info.HighWatermark-1))
}

// FileEnd returns how far a partition must be trimmed for its records before an offset to
// leave the disk. It closes the file that has the last of them, if that is still open.
// It returns 0 until that is done, and while a transaction in the file is open.
func (k *Kafka) FileEnd(ctx context.Context, topic string, partition int, offset int64) (int64, error) {
	dir := k.partitionDir(topic, partition)
	firsts, err := numbered(dir, ".dat")
	info := k.cluster.PartitionInfo(topic, int32(partition))
	if err != nil || info == nil || len(firsts) == 0 || offset == 0 {
		return 0, err
	}
	i, _ := slices.BinarySearch(firsts, min(offset, info.HighWatermark))
	for _, first := range firsts[i:] {
		// A crash can leave an empty file, and kfake then goes on with the one before.
		if file, err := os.Stat(filepath.Join(dir, fmt.Sprint(first, ".dat"))); err != nil || first > info.LastStableOffset {
			return 0, err
		} else if file.Size() > 0 {
			return first, nil
		}
	}
	return 0, k.roll(ctx, topic, partition) // The next call finds the new file.
}

// ReplaceCopies calls write to append to the topic that has a topic's copies, and then
// removes from the disk all that was there before. Wherever a crash falls, one of the
// two sets is whole.
func (k *Kafka) ReplaceCopies(ctx context.Context, topic string, write func() error) error {
	topic += copiesSuffix
	err := k.cluster.CreateTopic(topic, 1, map[string]string{"max.message.bytes": copySize})
	if err != nil && !errors.Is(err, kerr.TopicAlreadyExists) {
		return err
	}
	earlier, _ := k.Topic(topic)
	if err := k.roll(ctx, topic, 0); err != nil {
		return err
	}
	if err := write(); err != nil || len(earlier.End) == 0 {
		return err
	}
	return k.Trim(topic, 0, earlier.End[0])
}

// TrimRejects removes a topic's rejects from the disk before they are older than
// retain, and within the last eighth of that. Only one goroutine may call it.
func (k *Kafka) TrimRejects(ctx context.Context, topic string, retain time.Duration) error {
	topic += rejectedSuffix
	dir, span := k.partitionDir(topic, 0), retain/rejectFiles
	stat := func(first int64) (fs.FileInfo, error) { return os.Stat(filepath.Join(dir, fmt.Sprint(first, ".dat"))) }
	firsts, err := numbered(dir, ".dat")
	if err != nil || len(firsts) == 0 {
		return err
	}
	last, err := stat(firsts[len(firsts)-1])
	if err != nil {
		return err
	}
	if last.Size() > markerSize && time.Since(k.rolled[topic]) >= span {
		if err := k.roll(ctx, topic, 0); err != nil {
			return err
		}
		k.rolled[topic] = time.Now()
		if firsts, err = numbered(dir, ".dat"); err != nil {
			return err
		}
	}
	for ; len(firsts) > 1; firsts = firsts[1:] {
		info, err := stat(firsts[0])
		if err != nil || time.Since(info.ModTime()) < retain-span {
			return err
		}
		if err := k.cluster.DeleteRecords(topic, 0, firsts[1]); err != nil {
			return err
		}
	}
	return nil
}

// roll starts a new file. kfake does that only for a write that finds the last file
// full, so files are made tiny for the moment of one write that no consumer is shown:
// the end of a transaction that never began.
func (k *Kafka) roll(ctx context.Context, topic string, partition int) error {
	if info := k.cluster.TopicInfo(topic); info != nil && info.Configs["segment.bytes"] != nil {
		return fmt.Errorf("topic %q has its own segment.bytes; delete that setting", topic)
	}
	options := []kgo.Opt{kgo.SeedBrokers(k.address)}
	if o := k.options; o.User != "" {
		options = append(options, kgo.SASL(plain.Auth{User: o.User, Pass: o.Password}.AsMechanism()))
	}
	client, err := kgo.NewClient(options...)
	if err != nil {
		return err
	}
	defer client.Close()
	// The advertised address may be one that only other machines reach.
	broker := client.SeedBrokers()[0]
	setSize := func(ctx context.Context, size string) error {
		request := kmsg.NewPtrIncrementalAlterConfigsRequest()
		request.Resources = []kmsg.IncrementalAlterConfigsRequestResource{{
			ResourceType: kmsg.ConfigResourceTypeBroker,
			Configs:      []kmsg.IncrementalAlterConfigsRequestResourceConfig{{Name: segmentSetting, Value: &size}},
		}}
		response, err := request.RequestWith(ctx, broker)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(response.Resources[0].ErrorCode)
	}
	write := func() error {
		request := kmsg.NewPtrWriteTxnMarkersRequest()
		request.Markers = []kmsg.WriteTxnMarkersRequestMarker{{
			ProducerID: math.MaxInt64, Committed: true,
			Topics: []kmsg.WriteTxnMarkersRequestMarkerTopic{{Topic: topic, Partitions: []int32{int32(partition)}}},
		}}
		response, err := request.RequestWith(ctx, broker)
		if err != nil {
			return err
		}
		return kerr.ErrorForCode(response.Markers[0].Topics[0].Partitions[0].ErrorCode)
	}
	if err = setSize(ctx, "1"); err == nil {
		err = write()
	}
	return cmp.Or(err, setSize(context.WithoutCancel(ctx), segmentSize))
}
