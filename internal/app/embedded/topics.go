package embedded

import (
	"errors"

	"github.com/twmb/franz-go/pkg/kerr"
)

// These make the names of a topic's topic of rejects, and of the one with the copies of
// its records that wait for their step.
const rejectedSuffix, copiesSuffix = ".rejected", ".shoal-waiting"

// Topic is what a topic holds.
type Topic struct {
	ID [16]byte
	// By partition, it has the offsets from First up to End.
	First, End []int64
	// Copies says that some records from before First may be kept as copies.
	Copies bool
}

// Topic describes a topic, if there is one of that name.
func (k *Kafka) Topic(name string) (t Topic, ok bool) {
	info := k.cluster.TopicInfo(name)
	if info == nil {
		return t, false
	}
	t.ID = info.TopicID
	for _, p := range k.cluster.PartitionInfos(name) {
		t.First, t.End = append(t.First, p.LogStartOffset), append(t.End, p.HighWatermark)
	}
	// Each set of copies follows the marker of a roll.
	copies := k.cluster.PartitionInfo(name+copiesSuffix, 0)
	t.Copies = copies != nil && copies.HighWatermark-copies.LogStartOffset > 1
	return t, true
}

// Empty replaces a topic by a new one with as many partitions, and deletes its rejects
// and copies.
func (k *Kafka) Empty(name string) error {
	for _, suffix := range []string{rejectedSuffix, copiesSuffix} {
		if err := k.cluster.DeleteTopic(name + suffix); err != nil && !errors.Is(err, kerr.UnknownTopicOrPartition) {
			return err
		}
	}
	t, ok := k.Topic(name)
	if !ok {
		return nil
	}
	if err := k.cluster.DeleteTopic(name); err != nil {
		return err
	}
	return k.cluster.CreateTopic(name, int32(len(t.End)), nil)
}
